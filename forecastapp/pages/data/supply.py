"""The Orders and supply page."""

from django.http import HttpResponse

from forecastapp.engine.judgment.combining import Stage
from forecastapp.history.models import OrderFile, SupplyLimit
from forecastapp.history.supply import limit_supply
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.pages.common.forms import NumberField
from forecastapp.pages.common.scope import scope_of
from forecastapp.pages.data.input_forms import InputForm, NodeField, PeriodField, input_page

PERIODS_SHOWN = 6


class LimitForm(InputForm):
    name = "limit"
    product = NodeField(required=False, label="Product or group", placeholder="All")
    first_period, last_period = PeriodField(label="From"), PeriodField(label="To")
    cap = NumberField(label="At most, in units each period")
    field_order = ["product", "market"]

    def save(self) -> None:
        data = dict(self.cleaned_data)
        limit = SupplyLimit(product_id=data.pop("product"), market_id=data.pop("market"), **data)
        limit_supply(self.visit.user, self.visit.plan, limit)


@plan_view(methods=("GET", "POST"))
def supply(visit: Visit) -> HttpResponse:
    def listed() -> dict[str, object]:
        scope, book = scope_of(visit), []
        if scope and scope.stages.has("on_order"):
            book = list(
                zip(scope.periods[:PERIODS_SHOWN], *map(scope.total, ("on_order", "orders", Stage.FINAL)), strict=False)
            )
        files, limits = (
            model.objects.filter(plan=visit.plan).as_of().select_related("made").reverse()
            for model in (OrderFile, SupplyLimit)
        )
        return {"book": book, "files": files[:3], "limits": limits}

    return input_page(visit, "data/supply.html", [LimitForm], listed)
