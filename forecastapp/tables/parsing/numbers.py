"""Reading a column as numbers. Texts are judged by their pattern of digits, of which even a huge file has few."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools, Floats, Ints
from forecastapp.errors import Ambiguous
from forecastapp.figures import counted
from forecastapp.tables.table import Column, Table

LARGEST_NUMBER = 1e15
TEXTS_A_BATCH = 500_000
MARKS = {"point": ".", "comma": ","}
NOTHING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "#n/b", "#nv"}
# What Excel shows for a formula that failed, in any language: #DIV/0!, #WERT!, #NAAM?
FORMULA_ERROR = re.compile(r"#[^\W\d][\w/.]*[!?]|Err:\d+")
CURRENCY = re.compile(r"[€$£¥₹]|\b(?:kr|eur|usd|gbp|chf|nok|sek|dkk|isk|brl|cad|aud|zł)\b", re.I)
ZERO = {"-", "–", "—", "--"}
_SPACES = " \u00a0\u202f\u2009'’"
_UNIT = (
    r"(?:[A-Z]{0,2}\$|[€£¥₹%]|"
    r"(?i:kr\.?|eur|usd|gbp|chf|nok|sek|dkk|isk|brl|cad|aud|zł|pcs\.?|pc|ea|units?|stk?\.?|stuks|kpl|un|uds|kg|l))"
)
_NUMBER = re.compile(
    rf"(?P<open>\()?\s*(?P<sign>[-−–+])?\s*(?P<before>{_UNIT})?\s*(?P<inner>[-−–(])?\s*"
    rf"(?P<digits>[09.,](?:[09.,{_SPACES}]*[09.,])?(?:[eE][-+]?[09]{{1,3}})?)(?P<whole>(?<=[.,])[-–]{{1,2}})?"
    rf"\s*(?P<minus>[-−])?\s*(?P<after>{_UNIT})?\s*(?P<close>\))?"
)
_PATTERNS = str.maketrans("12345678", "99999999")
_PLAIN = {mark: str.maketrans(mark, ".", _SPACES + ".,".replace(mark, "")) for mark in ".,"}


class Pattern(NamedTuple):
    marks: str  # the decimal marks under which it is a number
    digits: slice = slice(0)
    sign: float = np.nan
    unit: str = ""
    has_mark: bool = False
    is_plain: bool = False  # as Python writes it


@lru_cache(maxsize=2**14)
def _judge(pattern: str) -> Pattern:
    if pattern.casefold() in NOTHING or pattern.strip("€$£ ") in ZERO:
        return Pattern(".,", sign=np.nan if pattern.casefold() in NOTHING else 0.0)
    match = _NUMBER.fullmatch(pattern, pattern.startswith("'")) if len(pattern) < 60 else None
    if match is None:
        return Pattern("")
    signs = [match[part] for part in ("open", "sign", "inner", "minus") if match[part]]
    if len(signs) > 1 or ("(" in signs) != bool(match["close"]):
        return Pattern("")

    def fits(mark: str) -> bool:
        other, point = re.escape(".,".replace(mark, "")), re.escape(mark)
        whole = rf"[09]+|9[09]{{0,2}}(?:[{other}{_SPACES}][09]{{3}})+|9[09]?(?:,[09]{{2}})+,[09]{{3}}"
        return bool(re.fullmatch(rf"(?:(?:{whole})(?:{point}[09]*)?|{point}[09]+)(?:[eE].*)?", match["digits"]))

    marks = "".join(mark for mark in ".," if fits(mark) and (mark == "." or match["digits"].count(",") < 2))
    unit = (match["before"] or match["after"] or "").casefold().rstrip(".")
    sign = -1.0 if signs and signs != ["+"] else 1.0
    is_plain = bool(re.fullmatch(r"-?[09]+(\.[09]+)?", pattern))
    return Pattern(marks, slice(*match.span("digits")), sign, unit, bool(set(match["digits"]) & set(".,")), is_plain)


def _patterns(texts: np.ndarray) -> tuple[list[Pattern], Ints]:
    """The distinct ones, and each text's place among them."""
    known: dict[str, int] = {}
    places = np.empty(len(texts), dtype=np.int32)
    for start in range(0, len(texts), TEXTS_A_BATCH):
        batch = "\0".join(texts[start : start + TEXTS_A_BATCH].tolist()).translate(_PATTERNS).split("\0")
        codes, distinct = pd.factorize(np.array(batch, dtype=object))
        places[start : start + len(batch)] = np.array([known.setdefault(each, len(known)) for each in distinct])[codes]
    return [_judge(pattern) for pattern in known], places


def numbers(table: Table, role: str, percent: bool = False) -> Floats:
    """A blank cell is NaN. With `percent`, a percent sign is let by."""
    if role in table.parsed:
        return table.parsed[role]
    column = table.columns[role]
    patterns, places = _patterns(column.texts)
    if role == "value" and not all(each.marks for each in patterns):
        places = _without_errors(table, patterns, places)

    def check(bad: list[bool], problem: str) -> None:
        table.check(role, column.by_row(np.array(bad)[places] & ~column.exact), problem)

    check(
        [not each.marks or (each.unit == "%" and not percent) for each in patterns],
        "{} is not a number. Write it like 1234.5, or leave it blank.",
    )
    unit = next((each.unit for each in patterns if each.unit), "")
    check(
        [each.unit not in ("", unit) for each in patterns],
        f"{{}} is in another unit than the {unit} above. Use one unit throughout.",
    )
    mark = _decimal_mark(table, role, patterns, places)
    check(
        [mark not in each.marks for each in patterns],
        f"{{}} does not fit the decimal {'point' if mark == '.' else 'comma'} of the other numbers. "
        "Write them all alike.",
    )
    parsed = _floats(column, patterns, places, mark)
    table.check(role, column.by_row(np.abs(parsed) > LARGEST_NUMBER), "{} is too large. Check that it is not a code.")
    table.parsed[role] = parsed[column.codes] if column.signs is None else parsed[column.codes] * column.signs + 0.0
    return table.parsed[role]


def not_numbers(column: Column) -> Bools:
    """For each of its texts."""
    patterns, places = _patterns(column.texts)
    return np.array([not each.marks for each in patterns])[places] & ~column.exact


def loose_numbers(table: Table, role: str, may_guess: bool = True) -> Floats:
    """For weighing a column before it is known to be sound: what is no number is NaN."""
    column = table.columns[role]
    patterns, places = _patterns(column.texts)
    try:
        mark = _decimal_mark(table, role, patterns, places)
    except Ambiguous:
        if not may_guess:
            raise
        mark = "." if "," in "".join(column.texts[:100].tolist()) else ","
    parsed = _floats(column, [each if mark in each.marks else Pattern("") for each in patterns], places, mark)
    return np.where(np.abs(parsed) > LARGEST_NUMBER, np.nan, parsed)[column.codes]


def _floats(column: Column, patterns: list[Pattern], places: Ints, mark: str) -> Floats:
    """For each of the column's texts."""
    plain = np.array([each.is_plain and (mark == "." or not each.has_mark) for each in patterns], dtype=bool)
    quick, parsed = column.exact | plain[places], np.empty(len(column.texts))
    parsed[quick] = column.texts[quick].astype(float)
    others = np.flatnonzero(~quick)
    for start in range(0, len(others), TEXTS_A_BATCH):
        batch = others[start : start + TEXTS_A_BATCH]
        parsed[batch] = [
            patterns[place].sign * float(text[patterns[place].digits].translate(_PLAIN[mark]) or 1)
            for text, place in zip(column.texts[batch].tolist(), places[batch].tolist(), strict=True)
        ]
    return parsed


def _without_errors(table: Table, patterns: list[Pattern], places: Ints) -> Ints:
    """A failed formula is blank, as it is in a workbook. Adds the pattern of a blank to `patterns`."""
    column, failed = table.columns["value"], np.array([not each.marks for each in patterns])[places]
    failed[failed] = [bool(FORMULA_ERROR.fullmatch(text)) for text in column.texts[failed].tolist()]
    if count := int(failed[column.codes].sum()):
        table.reading.note(
            f"“{column.header}” has an error such as {column.texts[failed.argmax()]} in {counted(count, 'row')}. "
            "Their quantities go in without a value."
        )
    patterns.append(_judge(""))
    return np.where(failed, len(patterns) - 1, places)


def _votes(table: Table, role: str, patterns: list[Pattern], places: Ints) -> dict[str, int]:
    """How many texts can only have each decimal mark."""
    counts = np.bincount(places[~table.columns[role].exact], minlength=len(patterns))
    return {
        mark: sum(int(count) for each, count in zip(patterns, counts, strict=True) if each.marks == mark)
        for mark in ".,"
    }


def _decimal_mark(table: Table, role: str, patterns: list[Pattern], places: Ints) -> str:
    if table.choices.decimal:
        return MARKS[table.choices.decimal]
    column, votes = table.columns[role], _votes(table, role, patterns, places)
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    open_to_doubt = column.by_row(
        np.array([each.has_mark and bool(each.marks) for each in patterns])[places] & ~column.exact
    )
    if not open_to_doubt.any():
        return "."
    others = [
        _votes(table, other, *_patterns(table.columns[other].texts))
        for other in table.columns
        if other in table.parsed or other == "value"
    ]
    if len(shown := {mark for each in others for mark in each if each[mark]}) == 1:
        return shown.pop()
    if table.separator == ",":
        return "."
    text = column.texts[column.codes[open_to_doubt.argmax()]]
    digits = _judge(text.translate(_PATTERNS)).digits
    answers = {name: f"{float(text[digits].translate(_PLAIN[mark])):g}" for name, mark in MARKS.items()}
    raise Ambiguous(
        table.about(role, open_to_doubt, "the mark in {} could be for decimals or for thousands."), "decimal", answers
    )


def shares(table: Table, role: str) -> Floats:
    """From 0 to 1. A column with percent signs, or with any number over 1.5, is in percent."""
    found = numbers(table, role, percent=True)
    in_percent = any("%" in text for text in table.columns[role].texts) or (found > 1.5).any()
    found = found / (100 if in_percent else 1)
    table.check(role, (found < 0) | (found > 1.5), "{} is not a share. Write it like 85% or 0.85.")
    return found


def is_number(text: str) -> bool:
    return bool(_judge(text.translate(_PATTERNS)).marks)
