"""Columns that say what kind of row each is, and which kinds are sales."""

import re
from collections.abc import Callable, Sequence
from enum import StrEnum

from forecastapp.tables.account import Tally, Treatment
from forecastapp.tables.meaning import value_words as says
from forecastapp.tables.meaning.value_words import Sense, measure_of, sense_of
from forecastapp.tables.parsing.period_labels import is_label
from forecastapp.tables.parsing.values import NO, YES
from forecastapp.tables.text import code_key, words

MOST_KINDS = 60
SELLING = {Sense.SOLD, Sense.ORDER, Sense.UNDER_WAY}
KEEP, RETURNS, DROP, UNDECIDED = Treatment


class Kind(StrEnum):
    FIGURE = "figure"  # a key figure, a scenario or a version: one of its values is the sales
    STATUS = "status"
    TYPE = "type"  # of an entry or a document
    CANCELLED = "cancelled"  # a yes, or the date on which it was
    RETURNED = "returned"  # a yes, on a return or on a sale that came back
    PLAIN = ""


def is_named(header: str) -> bool:
    """Whether the header alone says that its values are not to be added up blindly."""
    said = words(header)
    return said not in ("state", "estado") and any(
        each.fullmatch(said) for each in (says.FIGURE_HEADERS, says.STATUS_HEADERS, says.TYPE_HEADERS)
    )


def kind_of(header: str, texts: Sequence[str]) -> Kind:
    """`texts` are the column's distinct values."""
    said, texts = words(header), [text for text in texts if text]
    if mark := _as_mark(header, texts):
        return mark
    if not 0 < len(texts) <= MOST_KINDS:
        return Kind.PLAIN
    if says.FIGURE_HEADERS.fullmatch(said):
        return Kind.FIGURE
    if says.TYPE_HEADERS.fullmatch(said):
        return Kind.TYPE
    is_status = bool(says.MAYBE_STATUS.search(said))
    if says.NEVER_A_KIND.search(said) and not is_status:
        return Kind.PLAIN
    is_hinted = is_status or bool(says.MAYBE_TYPE.search(said))
    if _are_figures(texts, is_hinted):
        return Kind.FIGURE
    if is_named(header) or (is_status and Sense.UNDONE in map(sense_of, texts)):
        return Kind.STATUS
    return _by_values(texts, is_hinted)


def _as_mark(header: str, texts: list[str]) -> Kind:
    """A column called Cancelled or Is Return."""
    sense, is_yes = sense_of(header), [code_key(text) in YES | NO for text in texts]
    is_undone = sense == Sense.UNDONE and not re.search("return|refund|reason|qty|quantit", words(header))
    if is_undone or re.fullmatch("(is )?test( ?order)?", words(header)):
        are_marks = all(
            yes or is_label(text) or sense_of(text) == Sense.UNDONE for text, yes in zip(texts, is_yes, strict=True)
        )
        return Kind.CANCELLED if texts and are_marks else Kind.PLAIN
    is_count = any(text[0].isdigit() for text in texts)
    return Kind.RETURNED if sense == Sense.RETURN and texts and all(is_yes) and not is_count else Kind.PLAIN


def _are_figures(texts: list[str], is_hinted: bool) -> bool:
    """Sales or units, beside a plan, money or stock."""
    senses, measures = set(map(sense_of, texts)), [measure_of(text) for text in texts]
    if not {Sense.SOLD, Sense.COUNT} & set(measures) or {Sense.UNDONE, Sense.RETURN} & senses:
        return False
    others = {Sense.PLAN, Sense.MONEY} | (set() if Sense.NO_SALE in senses else {Sense.OTHER_MEASURE})
    return bool(others & set(measures)) and (is_hinted or _mostly(measures))


def _by_values(texts: list[str], is_hinted: bool) -> Kind:
    """With no hint from the header, most values must be known, and some must be sales."""
    senses = [sense_of(text) for text in texts]
    found, sells = set(senses), bool(SELLING.intersection(senses))
    if found in ({Sense.UNDONE}, {Sense.RETURN}):  # and blank on the other rows
        return Kind.STATUS if Sense.UNDONE in found else Kind.TYPE
    are_numbered = any(re.search(r"\d{3}", text) for text in texts)  # such as INV-1041
    is_telling = sells and _mostly(senses) and found & {Sense.SOLD, Sense.ORDER, Sense.UNDONE} and not are_numbered
    if Sense.UNKNOWN in found and any(map(says.is_invoice, texts)) and not are_numbered:
        return Kind.TYPE  # beside invoices, any other word could be a credit note
    is_sale = any(sense == Sense.SOLD and text.isalpha() for text, sense in zip(texts, senses, strict=True))
    if is_hinted and Sense.UNKNOWN in found and (is_sale or any(map(says.is_direction, texts))):
        return Kind.TYPE
    if not (is_hinted or is_telling):
        return Kind.PLAIN
    has_movements = sells and Sense.NO_SALE in found and Sense.UNDER_WAY not in found
    if Sense.RETURN in found or has_movements or (Sense.ORDER in found and any(map(says.is_invoice, texts))):
        return Kind.TYPE
    return Kind.STATUS if sells and found & {Sense.UNDONE, Sense.NO_SALE} else Kind.PLAIN


def _mostly(senses: list[Sense]) -> bool:
    return 2 * sum(map(bool, senses)) > len(senses)


def evident(kind: Kind, header: str, tallies: list[Tally]) -> list[Treatment]:
    """For each value of a status, a type or a mark. What is not evident stays undecided."""
    senses = [sense_of(each.text) if each.text else Sense.UNKNOWN for each in tallies]
    direction = sum(each.total for each, sense in zip(tallies, senses, strict=True) if sense in SELLING) or 1.0
    is_strict = is_named(header) or not says.MAYBE_STATUS.search(words(header))

    def treatment(tally: Tally, sense: Sense) -> Treatment:
        is_reversal = tally.total * direction < 0  # it already takes back what was sold
        if kind in (Kind.CANCELLED, Kind.RETURNED):
            is_marked = code_key(tally.text) not in NO | {""} and not is_reversal
            return KEEP if not is_marked else DROP if kind == Kind.CANCELLED else UNDECIDED
        if sense in (Sense.NO_SALE, Sense.PLAN):
            return DROP
        if sense in (Sense.UNDONE, Sense.RETURN):
            if is_reversal or not tally.total:
                return KEEP if tally.total else DROP if sense == Sense.UNDONE else RETURNS
            if (kind == Kind.TYPE) == (sense == Sense.RETURN):
                return RETURNS if kind == Kind.TYPE else DROP
            return UNDECIDED
        if sense == Sense.ORDER and kind == Kind.TYPE:
            if any(says.is_invoice(each.text) for each in tallies) and not says.is_invoice(tally.text):
                return DROP  # its invoice counts
            return UNDECIDED if Sense.SOLD in senses or senses.count(Sense.ORDER) > 1 else KEEP
        is_unclear = is_strict and tally.text and not sense and tally.total and len(tallies) > 1
        return UNDECIDED if is_unclear else KEEP

    found = list(map(treatment, tallies, senses))
    return found if KEEP in found or RETURNS in found else [UNDECIDED] * len(found)


def evident_figures(tallies: list[Tally], role_of: Callable[[str], str]) -> list[str]:
    """The role of each value of a key figure or scenario, if it has one. `role_of` knows the usual words."""
    measures = [measure_of(each.text) for each in tallies]
    counted = Sense.COUNT in measures

    def role(text: str, measure: Sense) -> str:
        if (usual := role_of(text)) and usual != "quantity":
            return usual
        if measure == Sense.MONEY or (counted and measure == Sense.SOLD and words(text) in ("sales", "net sales")):
            return "value"
        return "quantity" if usual or measure in (Sense.COUNT, Sense.SOLD) else ""

    roles = [role(each.text, measure) if each.text else "" for each, measure in zip(tallies, measures, strict=True)]
    for wanted in ("quantity", "value"):
        rivals = [each.text for each, own in zip(tallies, roles, strict=True) if own == wanted]
        actual = [text for text in rivals if says.is_actual(text)]
        best = actual or [text for text in rivals if role_of(text) == wanted] or rivals
        best = best if wanted == "quantity" or len(best) == 1 else []
        roles = [
            "" if own == wanted and each.text not in best else own for each, own in zip(tallies, roles, strict=True)
        ]
    return roles
