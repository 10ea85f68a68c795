from django.conf import settings
from django.db import models

from forecastapp.catalog.models import Node, Plan


class AboutScope(models.Model):
    """The scope is one series, or the group of an adjustment."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="+")
    product = models.ForeignKey(Node, models.CASCADE, related_name="+", db_index=False)
    market = models.ForeignKey(Node, models.CASCADE, related_name="+", db_index=False)

    class Meta:
        abstract = True


class Flag(AboutScope):
    """Each run replaces the open ones. Settled ones stay, so that the same evidence is not raised again."""

    row = models.PositiveIntegerField(null=True)
    kind = models.CharField(max_length=20)
    origin = models.IntegerField()
    at_stake = models.FloatField()
    in_value = models.BooleanField()
    # The evidence: which period or adjustment it is, if any, and its signed size in units.
    mark = models.BigIntegerField()
    size = models.FloatField()
    facts = models.JSONField()  # the figures of its sentence

    settled_by = models.CharField(max_length=150, blank=True)
    settled_at = models.DateTimeField(null=True)
    settled_how = models.CharField(max_length=20, blank=True)


class Case(AboutScope):
    """Who looks after a scope's flags, and whether they are put off."""

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    snoozed_until = models.IntegerField(default=0)  # the origin at which they come back

    class Meta:
        constraints = [models.UniqueConstraint(fields=["product", "market"], name="one_case_a_scope")]


class Comment(AboutScope):
    author = models.CharField(max_length=150)
    made_at = models.DateTimeField(auto_now_add=True)
    text = models.TextField()


class Cause(AboutScope):
    """A member's note on why a series missed its forecast in a period."""

    period = models.IntegerField()
    author = models.CharField(max_length=150)
    made_at = models.DateTimeField(auto_now_add=True)
    text = models.TextField()

    class Meta:
        ordering = ["period", "id"]
