from django.db import models
from django.db.models import Q

from forecastapp.catalog.models import AppendOnly, Bundle, Node, Plan, ScopedInput
from forecastapp.history.models import SalesVersion


class Run(AppendOnly):
    """The statistical stages at one origin. docs/architecture.md lists its bundle's arrays."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="runs")
    origin = models.IntegerField()
    horizon = models.PositiveSmallIntegerField()
    reconstructed = models.BooleanField(default=False)
    sales = models.ForeignKey(SalesVersion, models.RESTRICT, related_name="+")
    bundle = models.ForeignKey(Bundle, models.RESTRICT, related_name="+")
    inputs = models.CharField(max_length=64)  # a digest of what it was made from, to tell when it is stale
    basis = models.JSONField()  # what it knew besides the sales: the fields of `Basis`
    made_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["plan", "origin"], condition=Q(reconstructed=True), name="one_backtest_an_origin"
            )
        ]


class Cycle(models.Model):
    """One planning round. An imported one has no run: all it knows is in `frozen`."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="cycles")
    origin = models.IntegerField()
    horizon = models.PositiveSmallIntegerField()
    run = models.ForeignKey(Run, models.RESTRICT, null=True, related_name="cycles")

    # The rest is set on release.
    released_at = models.DateTimeField(null=True)
    released_by = models.CharField(max_length=150, blank=True)
    revision = models.PositiveSmallIntegerField(default=0)  # 1 is the first release at its origin
    with_hindsight = models.BooleanField(default=False)  # later sales had already come in
    frozen = models.ForeignKey(Bundle, models.RESTRICT, null=True, related_name="+")
    policy = models.CharField(max_length=20, blank=True)
    matrix = models.JSONField(null=True)
    multiplier = models.FloatField(null=True)  # of the policy `debiased`, in use or not. Imported cycles have none.
    # A release made in error is kept, but is not scored and holds no fence.
    taken_back_at = models.DateTimeField(null=True)
    taken_back_by = models.CharField(max_length=150, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["plan"], condition=Q(released_at=None), name="one_open_cycle"),
            models.UniqueConstraint(fields=["plan", "origin", "revision"], name="each_revision_once"),
        ]

    @property
    def is_open(self) -> bool:
        return self.released_at is None

    @property
    def is_imported(self) -> bool:
        return self.run_id is None

    @property
    def periods(self) -> range:
        return range(self.origin + 1, self.origin + 1 + self.horizon)

    @property
    def title(self) -> str:
        """A cycle is named for the first period that it forecasts."""
        revision = f", revision {self.revision}" if self.revision > 1 else ""
        return self.plan.calendar.title(self.origin + 1) + revision


class MethodSetting(models.Model):
    """How the series under a product node and a market node are forecast. The nearest setting wins."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="method_settings")
    product = models.ForeignKey(Node, models.CASCADE, related_name="+")
    market = models.ForeignKey(Node, models.CASCADE, related_name="+")
    method = models.CharField(max_length=40)
    parameters = models.JSONField(default=dict)  # those that are fixed
    indices = models.CharField(max_length=10, blank=True)
    # Forecast the totals this many product levels below the node and share them out; null for each series.
    level = models.PositiveSmallIntegerField(null=True)
    split = models.CharField(max_length=10, default="forecast")
    set_by = models.CharField(max_length=150)
    set_at = models.DateTimeField(auto_now=True)
    origin = models.IntegerField(null=True)  # when it was set. Errors up to then were another method's.

    class Meta:
        constraints = [models.UniqueConstraint(fields=["product", "market"], name="one_method_a_scope")]


class Marking(ScopedInput):
    """A planner's word on a scope's classes or priority. Null leaves that as it is, and the latest wins."""

    life_cycle = models.PositiveSmallIntegerField(null=True)
    variation = models.PositiveSmallIntegerField(null=True)
    abc = models.PositiveSmallIntegerField(null=True)
    priority = models.BooleanField(null=True)
