from django.conf import settings
from django.db import models

from forecastapp.catalog.models import Member, Node, Plan
from forecastapp.judgment.models import Proposal, Scenario


class Comment(models.Model):
    """About a product in a market, perhaps in one period; or about a proposal, or a scenario."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="comments")
    key = models.UUIDField(unique=True)  # the same request sent again has the same key
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(auto_now_add=True)
    origin = models.IntegerField(null=True)  # of the cycle that it was written in
    text = models.TextField()
    product = models.ForeignKey(Node, models.RESTRICT, null=True, related_name="+")
    market = models.ForeignKey(Node, models.RESTRICT, null=True, related_name="+")
    period = models.IntegerField(null=True)
    proposal = models.ForeignKey(Proposal, models.CASCADE, null=True, related_name="+")
    scenario = models.ForeignKey(Scenario, models.CASCADE, null=True, related_name="+")

    @property
    def cycle_title(self) -> str:
        return "" if self.origin is None else self.plan.calendar.title(self.origin + 1)


class Notice(models.Model):
    """A comment's place in someone's inbox. It is kept once read, so that later replies reach them too."""

    comment = models.ForeignKey(Comment, models.CASCADE, related_name="notices")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+", db_index=False)
    is_mention = models.BooleanField()
    is_read = models.BooleanField(default=False)

    class Meta:
        indexes = [models.Index(fields=["user", "is_read"])]
        constraints = [models.UniqueConstraint(fields=["comment", "user"], name="one_notice_a_reader")]


class Receipt(models.Model):
    """A proposal's author has read what became of it."""

    proposal = models.OneToOneField(Proposal, models.CASCADE, primary_key=True, related_name="receipt")
    of_decision = models.BooleanField()  # else only that it waits again


class Step(models.Model):
    """Something to be done in every cycle."""

    class Kind(models.TextChoices):
        SALES = "sales", "Import the sales"
        RUN = "run", "Run the forecast"
        REVIEW = "review", "Review the flags"
        NUMBERS = "numbers", "Give numbers"
        DECIDE = "decide", "Decide the proposals"
        RELEASE = "release", "Release the cycle"
        OTHER = "other"  # the plan's own, such as a meeting

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="steps")
    kind = models.CharField(max_length=10, choices=Kind)
    name = models.CharField(max_length=80, blank=True)  # of the plan's own
    day = models.PositiveSmallIntegerField()  # the working day of the cycle on which it is due
    owners = models.ManyToManyField(Member, related_name="+")  # none means everyone with the step's usual role

    @property
    def title(self) -> str:
        return self.name or self.get_kind_display()


class Tick(models.Model):
    """Someone's word that a step, or their part of it, is done in one cycle."""

    class Answer(models.TextChoices):
        DONE = "done"
        NO_CHANGES = "no changes"

    step = models.ForeignKey(Step, models.CASCADE, related_name="ticks")
    origin = models.IntegerField()
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    answer = models.CharField(max_length=10, choices=Answer)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["step", "origin", "user"], name="one_tick_a_cycle")]
