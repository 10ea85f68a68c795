from django.db import models

from forecastapp.catalog.models import AppendOnly, Bundle, Plan


class SalesVersion(AppendOnly):
    """All of a plan's sales after one import. Its bundle holds `quantity` and maybe `value`."""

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
