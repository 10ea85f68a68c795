from django.db import models

from forecastapp.catalog.models import AppendOnly, Bundle, Plan, ScopedInput


class SalesVersion(AppendOnly):
    """All of a plan's sales after one import. Its bundle holds `quantity` and any of `sales.EXTRAS`."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="sales_versions")
    previous = models.ForeignKey("self", models.CASCADE, null=True, related_name="+")
    bundle = models.ForeignKey(Bundle, models.RESTRICT, related_name="+")
    first_period = models.IntegerField()
    through = models.IntegerField()  # the last complete period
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
