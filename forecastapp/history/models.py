from django.db import models

from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import AppendOnly, Bundle, Input, Node, Plan, ScopedInput


class SalesVersion(AppendOnly):
    """All of a plan's sales after one import. Its bundle holds `quantity` and any of `sales.EXTRAS`."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="sales_versions")
    previous = models.ForeignKey("self", models.CASCADE, null=True, related_name="+")
    bundle = models.ForeignKey(Bundle, models.RESTRICT, related_name="+")
    first_period = models.IntegerField()
    through = models.IntegerField()  # the last complete period
    starts_late = models.BooleanField(default=False)  # whether the first period is covered only in part
    source = models.CharField(max_length=255)
    imported_by = models.CharField(max_length=150)
    imported_at = models.DateTimeField(auto_now_add=True)


class CurrentSales(models.Model):
    """The pointer that publishes a version."""

    plan = models.OneToOneField(Plan, models.CASCADE, primary_key=True, related_name="+")
    version = models.OneToOneField(SalesVersion, models.CASCADE, related_name="current")


class Correction(ScopedInput):
    """A planner's change to the history that forecasts are made from. The sales stay as they are."""

    class Kind(models.TextChoices):
        SET = "set", "Set to"
        FACTOR = "factor", "Multiply by"
        SHORTAGE = "shortage", "Mark as a shortage"
        IGNORE = "ignore", "Ignore history before"
        KEEP = "keep", "Keep as sold"

    kind = models.CharField(max_length=10, choices=Kind)
    first_period = models.IntegerField()
    last_period = models.IntegerField()
    amount = models.FloatField(null=True)
    reason = models.TextField()


class Event(ScopedInput):
    """A promotion, or anything else with dates that moves demand."""

    kind = models.CharField(max_length=200, default="promotion")
    name = models.CharField(max_length=200, blank=True)
    start = models.DateField()
    end = models.DateField()
    uplift = models.FloatField(null=True)  # units in all
    uplift_percent = models.FloatField(null=True)
    depth = models.FloatField(null=True)  # the percent off
    lead_days = models.PositiveSmallIntegerField(null=True)  # null takes what the record shows
    donor = models.ForeignKey(Node, models.RESTRICT, null=True, related_name="+")
    donor_percent = models.FloatField(null=True)  # of the uplift, which the donor gives up
    reference = models.CharField(max_length=200, blank=True)  # its id in the company's own calendar
    is_imported = models.BooleanField(default=False)

    @property
    def key(self) -> tuple[object, ...]:
        """What tells events apart when they have no id."""
        return *self.scope, self.start, self.end, self.name

    def is_version_of(self, other: "Event") -> bool:
        return self.key == other.key or "" != self.reference.casefold() == other.reference.casefold()

    @property
    def title(self) -> str:
        return self.name or self.kind.capitalize()


class Holiday(ScopedInput):
    name = models.CharField(max_length=200)
    dates = models.JSONField()  # kept, so that a newer calendar library changes no forecast
    days_before = models.PositiveSmallIntegerField()
    days_after = models.PositiveSmallIntegerField()


class OrderFile(Input):
    """Snapshots of the order book. Its bundle holds the fields of `engine.orders.OrderBook`."""

    bundle = models.ForeignKey(Bundle, models.RESTRICT, related_name="+")


class DriverValues(Input):
    """One driver's values from one file, or typed at one time. `history.drivers` reads its bundle."""

    name = models.CharField(max_length=200)
    first_period = models.IntegerField()
    bundle = models.ForeignKey(Bundle, models.RESTRICT, related_name="+")
    is_typed = models.BooleanField(default=False)

    class Meta:
        verbose_name = "set of driver values"


class DriverSetting(Input):
    """What a planner has said of a driver. The latest in force counts."""

    name = models.CharField(max_length=200)
    is_on = models.BooleanField(default=True)
    is_price = models.BooleanField(default=False)


class Launch(ScopedInput):
    """The plan for a new SKU. `engine.launches.Launch` says what the numbers mean."""

    class Kind(models.TextChoices):
        PACK = "pack", "Another pack size of an existing SKU"
        BRAND = "brand", "The same product in another brand"
        DRIVER = "driver", "Used together with other products"
        LIKE = "like", "Like an earlier launch"
        ESTIMATE = "estimate", "New to us: a market estimate"
        MARKET = "market", "An existing SKU in a new market"

    kind = models.CharField(max_length=10, choices=Kind)
    source = models.ForeignKey(Node, models.RESTRICT, related_name="+")
    amount = models.FloatField()
    units = models.FloatField(default=1)
    start = models.IntegerField()
    ramp = models.PositiveSmallIntegerField(default=1)
    pipeline = models.FloatField(default=0)


class Succession(ScopedInput):
    """`product` is the new SKU."""

    old = models.ForeignKey(Node, models.RESTRICT, related_name="+")
    share = models.FloatField()  # of the old one's demand, from 0 to 1
    phase_in = models.IntegerField()
    phase_out = models.IntegerField()

    def is_version_of(self, other: "Succession") -> bool:
        return (self.old_id, *self.scope) == (other.old_id, *other.scope)


class SupplyLimit(ScopedInput):
    ACTION = Action.SUPPLY  # it is applied to the final forecast, so it needs no run

    first_period = models.IntegerField()
    last_period = models.IntegerField()
    cap = models.FloatField()  # units in each period
