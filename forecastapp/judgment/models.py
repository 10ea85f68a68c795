import uuid

from django.conf import settings
from django.db import models

from forecastapp.accounts.models import as_actor
from forecastapp.catalog.fields import ArrayField
from forecastapp.catalog.models import AppendOnly, Node, Plan
from forecastapp.forecasting.models import Cycle


class Adjustment(AppendOnly):
    """One human decision. It stays in force from cycle to cycle until it is withdrawn or its periods close."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="adjustments")
    key = models.UUIDField(default=uuid.uuid4, unique=True)  # the same request sent again has the same key
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    made_at = models.DateTimeField(auto_now_add=True)
    origin = models.IntegerField()
    last_period = models.IntegerField()
    reason = models.CharField(max_length=40)
    note = models.TextField(blank=True)
    firm = models.BooleanField(default=False)

    @property
    def author_name(self) -> str:
        return as_actor(self.author).username


class Line(AppendOnly):
    adjustment = models.ForeignKey(Adjustment, models.CASCADE, related_name="lines")
    product = models.ForeignKey(Node, models.RESTRICT, related_name="+")
    market = models.ForeignKey(Node, models.RESTRICT, related_name="+")
    first_period = models.IntegerField()
    operation = models.CharField(max_length=10)
    amount = models.FloatField()  # as entered
    each_period = models.BooleanField(default=False)
    amounts = models.JSONField()  # for each period, fixed on entry
    in_value = models.BooleanField(default=False)
    lock = models.BooleanField(default=False)
    one_series = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]

    @property
    def last_period(self) -> int:
        return self.first_period + len(self.amounts) - 1


class Withdrawal(AppendOnly):
    adjustment = models.OneToOneField(Adjustment, models.CASCADE, primary_key=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    made_at = models.DateTimeField(auto_now_add=True)


class Effect(AppendOnly):
    """What a line did in a release: its scope's judgment just before and after it, for each period."""

    cycle = models.ForeignKey(Cycle, models.CASCADE, related_name="effects")
    line = models.ForeignKey(Line, models.CASCADE, related_name="effects")
    first_release = models.BooleanField()  # the one that the audit scores
    first_period = models.IntegerField()
    before = ArrayField()
    after = ArrayField()
    # The matrix cell that took most of the change, and the mean weight that the change was given.
    life_cycle = models.PositiveSmallIntegerField()
    variation = models.PositiveSmallIntegerField()
    weight = models.FloatField()
