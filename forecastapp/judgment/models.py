import uuid

from django.conf import settings
from django.db import models

from forecastapp.accounts.models import as_actor
from forecastapp.catalog.fields import ArrayField
from forecastapp.catalog.models import AppendOnly, Node, Plan
from forecastapp.catalog.selection import Selection, selection_of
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
    crossed = models.ForeignKey(
        Cycle, models.RESTRICT, null=True, related_name="+"
    )  # the release whose fence it crossed
    # An edit is a new adjustment, which takes the place of the one first entered in the order of replay.
    original = models.ForeignKey("self", models.CASCADE, null=True, related_name="+")

    @property
    def position(self) -> int:
        return self.original_id or self.id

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
    unit = models.CharField(max_length=10, default="units")  # of the amounts
    lock = models.BooleanField(default=False)
    one_series = models.BooleanField(default=False)
    subset = models.JSONField(null=True)  # a `Subset`, where filters narrowed its scope
    past_end = models.BooleanField(default=False)  # its one series was known to have ended, so that does not stop it
    # For each period, in units, when it was entered: its scope's system forecast, and the change that it made.
    system_then = models.JSONField()
    change_then = models.JSONField()

    class Meta:
        ordering = ["id"]

    @property
    def last_period(self) -> int:
        return self.first_period + len(self.amounts) - 1

    @property
    def selection(self) -> Selection:
        """For naming it. Its series are those of its scope that lie within its `subset`."""
        return selection_of(self.product_id, self.market_id, self.subset)

    @property
    def differs_by_period(self) -> bool:
        """Whether `amounts` says more than `amount` does."""
        return any(each != self.amount for each in self.amounts)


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


class Proposal(AppendOnly):
    """An adjustment that someone asks a director to make."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="proposals")
    key = models.UUIDField(unique=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(auto_now_add=True)
    origin = models.IntegerField()
    last_period = models.IntegerField()
    reason = models.CharField(max_length=40)
    note = models.TextField()
    lines = models.JSONField()  # the fields of each `DraftLine`
    independent = models.BooleanField()  # made without sight of the forecast
    # Totals over its cells: the judgment when it was made, what it proposes, and the proposer's range.
    unit = models.CharField(max_length=10, default="units")
    before = models.FloatField()
    after = models.FloatField()
    low = models.FloatField(null=True)
    high = models.FloatField(null=True)
    # When the adjustment made from a proposal is withdrawn, a copy of the proposal waits for a new decision.
    renews = models.OneToOneField("self", models.CASCADE, null=True, related_name="renewal")


class Decision(AppendOnly):
    class Outcome(models.TextChoices):
        ACCEPTED = "accepted"
        CHANGED = "changed"
        DECLINED = "declined"
        WITHDRAWN = "withdrawn"

    proposal = models.OneToOneField(Proposal, models.CASCADE, primary_key=True)
    outcome = models.CharField(max_length=10, choices=Outcome)
    decided_by = models.CharField(max_length=150)
    made_at = models.DateTimeField(auto_now_add=True)
    comment = models.TextField(blank=True)
    adjustment = models.OneToOneField(Adjustment, models.CASCADE, null=True)
    # For each scope and period: product, market, period, and the judgment before, as proposed and as decided.
    # Where filters narrow the scope, the place of the proposal's line that has its `subset` comes last.
    cells = models.JSONField(default=list)


class Scenario(models.Model):
    """A named set of adjustments that is not in force."""

    class State(models.TextChoices):
        OPEN = "open"
        ADOPTED = "adopted"
        DROPPED = "dropped"

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="scenarios")
    name = models.CharField(max_length=80)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    made_at = models.DateTimeField(auto_now_add=True)
    likelihood = models.PositiveSmallIntegerField(null=True)  # in percent. With one, it is a risk or an opportunity.
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    settled_by = models.CharField(max_length=150, blank=True)
    settled_at = models.DateTimeField(null=True)
    outcome = models.TextField(blank=True)  # what adopting it did, in sentences

    @property
    def author_name(self) -> str:
        return as_actor(self.author).username


class ScenarioStep(models.Model):
    """One draft that was saved to a scenario."""

    scenario = models.ForeignKey(Scenario, models.CASCADE, related_name="steps")
    key = models.UUIDField(unique=True)  # the same request sent again has the same key
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    made_at = models.DateTimeField(auto_now_add=True)
    last_period = models.IntegerField()
    reason = models.CharField(max_length=40)
    note = models.TextField(blank=True)
    firm = models.BooleanField(default=False)
    lines = models.JSONField()  # the fields of each `DraftLine`. A total is shared among its periods on entry.

    class Meta:
        ordering = ["id"]

    @property
    def author_name(self) -> str:
        return as_actor(self.author).username
