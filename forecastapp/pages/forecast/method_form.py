"""The form that chooses a method."""

from collections import defaultdict
from typing import Any

from django import forms

from forecastapp.engine.statistical.assignment import AUTO, INDICES, METHOD_LABELS, parameters_of
from forecastapp.engine.statistical.methods import METHODS
from forecastapp.engine.statistical.methods.base import PARAMETERS
from forecastapp.engine.statistical.top_down import SPLITS
from forecastapp.errors import UserError
from forecastapp.forecasting.method_settings import Setting, check_setting
from forecastapp.pages.common.scope import Scope


def _method_choices() -> list[tuple[str, list[tuple[str, str]]]]:
    families = defaultdict(list)
    for name, label in METHOD_LABELS.items():
        families[METHODS[name].family if name in METHODS else "Automatic"].append((name, label))
    return list(families.items())


def level_names(scope: Scope) -> dict[int | None, str]:
    """The levels at which this scope can be forecast."""
    names: dict[int | None, str] = {None: "Each series (bottom-up)"}
    if len(scope.rows) == 1:
        return names
    tree, totals = scope.catalog.hierarchy.products, 1
    names[0] = "The total (top-down)"
    top = len(tree.path(scope.product)) - 1
    for level in range(1, 10):
        nodes = set(tree.ancestors(top + level)[scope.rows].tolist())
        if totals < len(nodes) < len(scope.rows):
            what = "SKUs" if all(scope.catalog.nodes[node].is_leaf for node in nodes) else "groups"
            names[level], totals = f"Its {len(nodes):,} {what} (middle-out)", len(nodes)
    return names


class MethodForm(forms.Form):
    method = forms.ChoiceField(choices=_method_choices(), initial=AUTO)
    indices = forms.ChoiceField(
        choices=[("", "As the method has it"), *INDICES.items()], required=False, label="Season"
    )
    level = forms.TypedChoiceField(coerce=int, empty_value=None, required=False, label="Forecast")
    split = forms.ChoiceField(choices=SPLITS.items(), required=False, label="Share it out by")

    def __init__(self, scope: Scope, data: Any = None, setting: Setting | None = None) -> None:
        super().__init__(data, initial=setting._asdict() | setting.parameters if setting else {}, label_suffix="")
        self.scope = scope
        levels = [("" if level is None else level, name) for level, name in level_names(scope).items()]
        self.fields["level"].choices = levels  # type: ignore[attr-defined]
        for name, (label, least, most) in PARAMETERS.items():
            kind = forms.IntegerField if name == "periods" else forms.FloatField
            self.fields[name] = kind(label=label, min_value=least, max_value=most, required=False)  # type: ignore[arg-type]
            users = [method for method in METHODS if name in parameters_of(method)]
            self.fields[name].widget.attrs |= {"placeholder": "auto", "data-methods": " ".join(users)}
        seasonless = [name for name, method in METHODS.items() if not method.has_season]
        self.fields["indices"].widget.attrs["data-methods"] = " ".join(seasonless)

    def parameter_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in PARAMETERS]

    def setting(self) -> Setting:
        if not self.is_valid():
            name, messages = next(iter(self.errors.items()))
            raise UserError(f"{self[name].label}: {messages[0]}")
        data, scope = self.cleaned_data, self.scope
        fixed = {name: data[name] for name in parameters_of(data["method"]) if data[name] is not None}
        setting = Setting(
            scope.product,
            scope.market,
            data["method"],
            fixed,
            data["indices"],
            data["level"],
            data["split"] or "forecast",
        )
        check_setting(scope.stages.cycle.plan, setting)
        return setting
