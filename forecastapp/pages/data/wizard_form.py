"""What the user can say in the import wizard, and the `Choices` that it comes to."""

from calendar import month_name
from dataclasses import fields, replace
from typing import Any

from django import forms
from django.http import QueryDict

from forecastapp.engine.core.periods import PLAIN_GRAINS
from forecastapp.exchange.adjustments import CONFLICTS
from forecastapp.exchange.imports import KINDS
from forecastapp.exchange.models import Upload
from forecastapp.exchange.sales import PARTIAL
from forecastapp.forecasting.cycles import is_empty
from forecastapp.pages.common.forms import CALENDARS, YearStartField
from forecastapp.tables.account import Treatment
from forecastapp.tables.limits import MOST_ROWS
from forecastapp.tables.table import AMOUNTS_IN, PERIOD_DATES, TOTALS, WEEKS, Choices
from forecastapp.tables.text import code_key

DRIVER, ATTRIBUTE = "driver", "attribute"  # as roles, which any number of columns can have
REPLACING = {
    "sales": "This is a full extract: clear the stored sales that it has no row for",
    "events": "This is the whole calendar: cancel the coming events that it lacks",
    "drivers": "This is the whole truth for its drivers: clear their stored values that it lacks, past ones too",
    "budget": "This is the whole budget for its years: clear the stored lines that it lacks",
    "prices": "This is the whole price list: clear the stored lines that it lacks",
}
TREATMENTS = {Treatment.KEEP: "Count", Treatment.RETURNS: "Take off, as returns", Treatment.DROP: "Leave out"}


def _options(label: str, choices: dict[Any, str], otherwise: str = "As the file shows") -> forms.ChoiceField:
    named = [(value, text[:1].upper() + text[1:]) for value, text in choices.items()]
    return forms.ChoiceField(label=label, required=False, choices=[("", otherwise), *named])


def table_label(name: str, place: str) -> str:
    return "All of them, added up" if name == "all" else f"{'Table ' * name.isdigit()}{name}, {place}"


class ChoicesForm(forms.Form):
    kind = forms.ChoiceField(choices=[(name, kind.label) for name, kind in KINDS.items()], label="It holds")
    sheet = _options("Sheet", {})
    grain = _options("Forecast by", {grain: grain.capitalize() for grain in PLAIN_GRAINS})
    calendar = _options("Calendar", CALENDARS)
    # As text: this form is sent on each change, and a date box changes with each digit of its year.
    year_start = YearStartField(required=False, widget=forms.TextInput({"placeholder": "2026-02-01"}))
    period_dates = _options("The dates are", PERIOD_DATES)
    reason = _options("Reason", {})
    note = forms.CharField(required=False, max_length=2000)
    through = forms.CharField(
        required=False, label="Last complete period", widget=forms.TextInput({"placeholder": "As the file shows"})
    )
    decimal = _options("Decimal mark", {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"})
    dates = _options("Dates", {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"})
    fiscal_year_start = _options("Fiscal year starts in", dict(list(enumerate(month_name))[1:]), "As in Settings")
    encoding = forms.CharField(
        required=False, max_length=30, widget=forms.TextInput({"placeholder": "As the file shows"})
    )
    partial = _options("Part of a stored period", PARTIAL, "Ask")
    conflicts = _options("Cells that have moved", CONFLICTS, "Ask")
    table = _options("Table", {})
    header_row = forms.IntegerField(required=False, min_value=0, max_value=MOST_ROWS, widget=forms.HiddenInput)
    signs = _options("Signs", {"turn": "turn them: sales are negative", "keep": "keep them as they are"})
    totals = _options("Rows that add up others", TOTALS)
    weeks = _options("The dates are", WEEKS)
    unit = _options("The amounts are", AMOUNTS_IN)
    filter_by = _options("Leave out rows by", {})
    replace = forms.BooleanField(required=False)
    rename = forms.BooleanField(
        required=False, label="The group was renamed, so the SKUs that this file leaves out go along"
    )

    MAIN = (
        "kind", "sheet", "table", "grain", "calendar", "year_start", "period_dates",
        "reason", "note", "signs", "totals", "weeks", "unit", "filter_by",
    )  # fmt: skip
    OFFERS = ("replace", "rename")

    def __init__(self, upload: Upload, data: Any = None) -> None:
        super().__init__(data, initial=upload.choices | {"kind": upload.kind}, label_suffix="")
        reading = (upload.preview or {}).get("reading", {})
        sheets, tables = reading.get("sheets", []), reading.get("tables", {})
        self.fields["table"] = _options(
            "Table", {name: table_label(name, place) for name, place in tables.items()}, "Ask"
        )
        if upload.choices.get("table") not in tables:
            self.initial["table"] = ""
        amounts = ("quantity", "value", "period", *[DRIVER] * (upload.kind == "drivers"))
        free = [header for header, role, _ in reading.get("columns", []) if role not in amounts]
        free = [header for header in free if header not in reading.get("filters", {})]
        self.fields["filter_by"] = _options("Leave out rows by", {header: header for header in free}, "Choose a column")
        self.fields["sheet"] = _options("Sheet", {name: name for name in sheets})
        self.fields["reason"] = _options(
            "Reason", {each: each for each in upload.plan.reasons}, "As in the file, or other"
        )
        is_sales, is_judgment = upload.kind == "sales", upload.kind == "adjustments"
        wanted = {"sheet": len(sheets) > 1, "grain": is_sales and is_empty(upload.plan), "through": is_sales}
        wanted |= {"kind": bool(upload.kind), "partial": is_sales} | dict.fromkeys(
            ("reason", "note", "conflicts"), is_judgment
        )
        wanted |= {
            "table": bool(tables),
            "filter_by": bool(free) and not is_judgment and reading["shape"] != "SKUs across",
        }
        offered = [*reading.get("offers", ()), (upload.preview or {}).get("option")]
        for name in (*self.OFFERS, "signs", "totals", "weeks", "period_dates", "unit"):
            wanted[name] = name in offered or bool(upload.choices.get(name))
        is_fiscal = "calendar" in offered or any(map(upload.choices.get, ("calendar", "year_start")))
        wanted |= dict.fromkeys(("calendar", "year_start"), wanted["grain"] and is_fiscal)
        wanted["fiscal_year_start"] = not upload.plan.pattern
        self.fields["replace"].label = REPLACING.get(upload.kind, "")
        self.fields = {name: field for name, field in self.fields.items() if wanted.get(name, True)}

    def choices(self) -> Choices:
        data: dict[str, Any] = self.cleaned_data | {
            "fiscal_year_start": int(self.cleaned_data.get("fiscal_year_start") or 0)
        }
        return Choices(**{field.name: data[field.name] for field in fields(Choices) if data.get(field.name)})


def with_roles(choices: Choices, upload: Upload, posted: QueryDict) -> Choices:
    """What was mapped, with the user's changes. A column that takes a role frees the one that had it."""
    mapping, preview = dict(upload.choices["mapping"]), upload.preview or {}
    columns, roles = preview.get("reading", {}).get("columns", []), posted.getlist("role")
    changed = [(header, was, role) for (header, was, _), role in zip(columns, roles, strict=False) if role != was]
    mapping |= {was: "" for _, was, _ in changed if was not in ("", DRIVER, ATTRIBUTE)}
    mapping |= {role: header for header, _, role in changed if role not in ("", DRIVER, ATTRIBUTE)}
    if preview.get("option") == "map" and posted.get("answer") in preview["answers"]:
        mapping |= Choices.parse_mapping([posted.get("answer", "")])
    if upload.kind == "products":  # a column with no role is an attribute, unless it is left out by name
        now = {header: role for header, _, role in changed}
        earlier = [header for header in upload.choices.get("ignore", []) if header not in now]
        return replace(choices, mapping=mapping, ignore=earlier + [header for header in now if not now[header]])
    taken = {header: role == DRIVER for header, was, role in changed if DRIVER in (was, role)}
    return _with_drivers(replace(choices, mapping=mapping), upload, _ticked(upload, posted) | taken)


def taken_as_drivers(upload: Upload) -> list[str]:
    columns = (upload.preview or {}).get("reading", {}).get("columns", [])
    return [header for header, role, _ in columns if role == DRIVER]


def _ticked(upload: Upload, posted: QueryDict) -> dict[str, bool]:
    """Of the yes/no columns beside sales, those whose box was changed."""
    offered, taken = (upload.preview or {}).get("reading", {}).get("flags", []), taken_as_drivers(upload)
    ticked = posted.getlist("flag")
    return {header: header in ticked for header in offered if (header in ticked) != (header in taken)}


def _with_drivers(choices: Choices, upload: Upload, changed: dict[str, bool]) -> Choices:
    """A column that is no longer taken is noted too, so that the next file does not go by an older choice."""
    keys = set(map(code_key, changed))

    def named(choice: str, is_taken: bool) -> list[str]:
        earlier = [header for header in upload.choices.get(choice, []) if code_key(header) not in keys]
        return earlier + [header for header in changed if changed[header] == is_taken]

    return replace(choices, drivers=named("drivers", True), ignore=named("ignore", False))


def with_filters(choices: Choices, upload: Upload, posted: QueryDict, added: str) -> Choices:
    """A column in which anything was changed is remembered with all its values, so that a new one is noticed."""
    preview = upload.preview or {}
    lists: dict[str, dict[str, list[str]]] = {own: dict(upload.choices.get(own, {})) for own in TREATMENTS}
    for number, (header, tallies) in enumerate(filters_of(upload)):
        given = posted.getlist(f"rows_{number}")
        if len(given) != len(tallies) or given == [each[-1] for each in tallies]:
            continue
        shown = {code_key(each[0]) for each in tallies}
        for own, by_header in lists.items():
            earlier = [text for text in by_header.get(header, []) if code_key(text) not in shown]
            by_header[header] = earlier + [each[0] for each, said in zip(tallies, given, strict=True) if said == own]
    if added:
        lists[Treatment.DROP].setdefault(added, [])
    if preview.get("option") == "keep" and posted.get("answer") in preview["answers"]:
        others = [each for each in preview["answers"] if each != posted.get("answer")]
        lists[Treatment.KEEP] |= Choices.parse_values([posted.get("answer", "")], "keep")
        lists[Treatment.DROP] |= Choices.parse_values(others, "drop")
    return replace(choices, keep=lists[Treatment.KEEP], returns=lists[Treatment.RETURNS], drop=lists[Treatment.DROP])


def filters_of(upload: Upload) -> list[tuple[str, list[list[Any]]]]:
    """Each column that chooses rows, with its tallies. Sorted, as a database may store them in any order."""
    return sorted((upload.preview or {}).get("reading", {}).get("filters", {}).items())
