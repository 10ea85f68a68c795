"""The roles of a sales file's columns, from their values as well as their headers. Close calls become questions."""

from collections.abc import Collection
from dataclasses import dataclass, field

from forecastapp.tables.meaning import header_words as stems
from forecastapp.tables.meaning.period_column import pick_period
from forecastapp.tables.meaning.profiles import Pick, Profile
from forecastapp.tables.meaning.quantity_column import pick_quantity
from forecastapp.tables.meaning.row_kinds import Kind, kind_of
from forecastapp.tables.meaning.sku_column import UNSPECIFIC, pick_sku
from forecastapp.tables.meaning.systems import Export
from forecastapp.tables.meaning.value_words import Sense, measure_of, sense_of
from forecastapp.tables.parsing.units import is_unit
from forecastapp.tables.parsing.values import NO, YES
from forecastapp.tables.text import code_key, header_key

MOST_COLUMNS_WEIGHED = 200


@dataclass
class Casting:
    """The roles as they are handed out."""

    columns: list[Profile]
    roles: dict[str, Profile]
    settled: set[str]  # by the user, or by what is known of the system
    rivals: dict[str, tuple[Profile, ...]] = field(default_factory=dict)  # for the roles that must be asked about

    def free_for(self, role: str) -> list[Profile]:
        """A name or a value can turn out to be the SKU or the quantity: “Nombre” is a count in French."""
        yielding = {role, *({"sku": ("name",), "quantity": ("value", "ordered", "name")}.get(role, ()))} - self.settled
        taken = [column for each, column in self.roles.items() if each not in yielding]
        return [column for column in self.columns if column not in taken]

    def give(self, role: str, column: Profile | None) -> None:
        self.roles = {each: own for each, own in self.roles.items() if each != role and own is not column}
        if column:
            self.roles[role] = column

    def take(self, role: str, pick: Pick) -> None:
        self.give(role, pick.chosen)
        if pick.rivals:
            self.rivals[role] = pick.rivals


def cast(
    columns: list[Profile],
    by_header: dict[str, int],
    mapped: Collection[str],
    export: Export,
    known: Collection[str],
    is_wide: bool,
) -> Casting:
    """`columns` leaves out those of periods across. `known` holds the `code_key` of the plan's SKUs."""
    places = {column.place: column for column in columns}
    casting = Casting(columns[:MOST_COLUMNS_WEIGHED], {role: places[at] for role, at in by_header.items()}, set(mapped))
    _as_documented(casting, export, is_wide)
    _without_misfits(casting)
    if not is_wide and "period" not in casting.settled:
        pick = pick_period(casting.free_for("period"), casting.roles.get("period"), "year" in casting.roles)
        casting.take("period", pick)
    if "sku" not in casting.settled:
        named, name = casting.roles.get("sku"), casting.roles.get("name")
        casting.take("sku", pick_sku(casting.free_for("sku"), named, casting.roles.get("period"), known))
        if named and name is casting.roles.get("sku") and not named.is_numbers and name and named.follows_from(name):
            casting.give("name", named if named.key not in UNSPECIFIC else None)
    if not is_wide and "quantity" not in casting.settled:
        _quantity_and_value(casting)
    if "unit" not in casting.settled:
        casting.give(
            "unit", next((each for each in casting.free_for("unit") if _is_unit(each, casting.roles.get("sku"))), None)
        )
    if "unit" not in casting.roles and "units_per_case" not in mapped:
        casting.give("units_per_case", None)
    return casting


def _as_documented(casting: Casting, export: Export, is_wide: bool) -> None:
    by_user = [casting.roles.get(role) for role in casting.settled]
    for role, headers in export.roles.items():
        if role in casting.settled or (is_wide and role in ("period", "quantity", "value")):
            continue
        present = [each for key in map(header_key, headers) for each in casting.columns if each.key == key]
        # A shop that does not use SKUs leaves their column all but empty.
        fullest = max((int((each.cells > 0).sum()) for each in present), default=0)
        usable = [each for each in present if each not in by_user and 2 * (each.cells > 0).sum() > fullest]
        usable = [each for each in usable if role == "sku" or each is not casting.roles.get("sku")]
        if usable or not headers:
            casting.give(role, usable[0] if usable else None)
            casting.settled.add(role)


def _without_misfits(casting: Casting) -> None:
    """“State” can hold Cancelled, “Category” can hold Budget, and “Amount” can hold anything."""
    for role, column in list(casting.roles.items()):
        if role in casting.settled or column.key == role.replace("_", ""):
            continue
        if role in ("market", "product_1", "name"):
            texts = list(dict.fromkeys(column.texts))
            is_status = column.key in ("state", "estado") and all(map(sense_of, texts))
            could_be_kind = role != "name" or column.key in UNSPECIFIC
            is_flag = column.says(stems.FLAGS) and column.share(lambda text: code_key(text) in YES | NO) == 1
            is_kind = texts and could_be_kind and (is_status or kind_of("", texts))
            if (not texts and role == "market") or is_kind or is_flag:
                casting.give(role, None)
        elif (
            role in ("value", "units_per_case")
            and column.texts
            and column.share(lambda text: any(map(str.isdigit, text))) == 0
        ):
            casting.give(role, None)


def _quantity_and_value(casting: Casting) -> None:
    free, named = casting.free_for("quantity"), casting.roles.get("quantity")
    casting.take("quantity", pick_quantity(free, named, casting.roles.get("sku")))
    chosen = casting.roles.get("quantity")
    if chosen is None and "quantity" not in casting.rivals and any(map(_names_measures, free)):
        # One column holds every figure, and another says which each row is.
        amounts = [each for each in free if each.is_numbers]
        amounts = [each for each in amounts if each is casting.roles.get("value")] or amounts
        casting.give("quantity", amounts[0] if len(amounts) == 1 else None)
    if chosen is None or "value" in casting.settled or "value" in casting.roles:
        return
    prices = [each for each in free if each.says(stems.PRICE) and each.is_numbers]
    for column in casting.free_for("value"):
        is_displaced = column is named and column.is_numbers and not column.says(stems.COUNTS)
        is_named = column.says(stems.MONEY) or column.says(stems.SALES) or "total" in column.words
        if is_displaced or (
            is_named and any(column.is_product_of(chosen, price) for price in prices if price is not column)
        ):
            return casting.give("value", column)


def _names_measures(column: Profile) -> bool:
    texts = list(dict.fromkeys(column.texts))
    return kind_of(column.header, texts) == Kind.FIGURE and any(
        measure_of(each) in (Sense.COUNT, Sense.SOLD) for each in texts
    )


def _is_unit(column: Profile, sku: Profile | None) -> bool:
    if stems.UNIT_HEADERS.fullmatch(column.words) and len(column.words) > 2:
        return bool(column.texts) and not column.is_numbers
    if stems.MAYBE_UNIT_HEADERS.fullmatch(column.words) or stems.UNIT_HEADERS.fullmatch(column.words):
        return column.share(lambda text: len(text) > 1 and is_unit(text)) > 0 or (
            column.share(is_unit) == 1 and bool(column.texts)
        )
    # Under any other header, only where a SKU has several. The sizes M and L are not metres and litres.
    is_units = column.share(lambda text: len(text) > 1 and is_unit(text)) > 0.8
    return is_units and sku is not None and not column.follows_from(sku, slack=0)


def why_unused(column: Profile, has_period: bool) -> str:
    """To follow “Left out, as”."""
    if column.is_flag:
        return "it only says yes or no"
    if column.is_dates:
        return "another column says when it was sold" if has_period else "it is not one of the periods"
    if column.is_numbers:
        is_money = column.has_currency or column.says(stems.MONEY) or column.says(stems.PRICE)
        return "it holds money that is not needed" if is_money else "its numbers are not the units sold"
    return "it only describes the rows"
