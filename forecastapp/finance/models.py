from typing import Any

from django.db import models

from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import NAME_LENGTH, AppendOnly, Bundle, Input, ScopedInput
from forecastapp.forecasting.models import Cycle


class PriceLine(ScopedInput):
    """From the period that holds `start`, a scope's price or cost is `amount`, or its price changes by that percent."""

    class Kind(models.TextChoices):
        PRICE = "price"
        PERCENT = "percent"
        COST = "cost"

    start = models.DateField()
    kind = models.CharField(max_length=10, choices=Kind)
    amount = models.FloatField()

    ACTION = Action.PRICE

    def is_version_of(self, other: Any) -> bool:
        is_cost, is_other_cost = (each.kind == self.Kind.COST for each in (self, other))
        return (self.scope, self.start, is_cost) == (other.scope, other.start, is_other_cost)


class BudgetVersion(Input):
    """All the lines of one named budget. A change makes a new record, and undoes this one."""

    name = models.CharField(max_length=NAME_LENGTH)
    bundle = models.ForeignKey(Bundle, models.RESTRICT, related_name="+")

    ACTION = Action.BUDGET

    def is_version_of(self, other: Any) -> bool:
        return self.name.casefold() == other.name.casefold()


class KeptPack(AppendOnly):
    """What the meeting pack said when its cycle was released."""

    cycle = models.OneToOneField(Cycle, models.CASCADE, primary_key=True, related_name="+")
    content = models.JSONField()
