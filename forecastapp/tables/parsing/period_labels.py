"""Reading one period label. What it leaves open, such as day or month first, is decided for the whole column."""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from forecastapp.engine.core.fiscal_periods import FiscalPeriods, full_year
from forecastapp.engine.core.periods import YEARS
from forecastapp.tables.parsing.period_words import MARKERS, MONTHS
from forecastapp.tables.text import folded

ORDERS = ("dmy", "mdy", "ymd")
TIME_OF_DAY = re.compile(r"(?<=\d)[ tT,_]+\d{1,2}:\d\d[^\0]*")
SERIAL_DAYS = range(25569, 73051)  # Excel's numbers for 1970 to 2099
LONGEST_LABEL = 48


class Label(NamedTuple):
    span: str  # day, week, month or quarter; with a fiscal calendar, also period or fiscal quarter
    day: date  # its first


class Style(NamedTuple):
    order: str = "dmy"
    weeks: bool = False  # whether 2025-07 is a week
    fiscal_year_start: int = 1
    quarters: bool = False  # whether 2025-3 is a quarter
    fiscal: FiscalPeriods | None = None  # what FY25 P03 is a period of; without it, that is a month
    periods: bool = False  # whether 2025-03 is such a period too


# For telling that FY25 P13 is a label, before the calendar is known.
THIRTEEN_PERIODS = Style(fiscal=FiscalPeriods("13", date(2024, 1, 1)))


class Parts(NamedTuple):
    """In `shape`: Y is a year, n one or two digits, a digit that many digits, A a month's name, the rest markers."""

    shape: str
    numbers: tuple[int, ...]


@lru_cache(maxsize=2**16)
def parts_of(text: str) -> Parts:
    text = folded(TIME_OF_DAY.sub("", text))
    if len(text) > LONGEST_LABEL or not re.fullmatch(r"'?[a-z0-9][a-z0-9\s\-–/.,'’_]*", text):
        return Parts("?", ())
    shape = ""
    # SAP puts the fiscal year's variant first, as in K4/001.2024, and marks the halves of a week, as in TW05a.
    text = re.sub(r"^[a-z][a-z0-9]/(?=\d{3}\.\d{4}$)|(?<=w\d\d)[ab]\b", "", text)
    numbers: list[int] = []
    for token in re.findall(r"[0-9]+|[a-z]+", re.sub(r"^w/[ce]", "", text)):
        if len(token) == 6 and token.isdigit():
            shape += "Yn"
            numbers += divmod(int(token), 100) if int(token[:4]) in YEARS else (int(token[2:]), int(token[:2]))
        elif len(token) == 7 and token.isdigit() and token[4] == "0":
            shape += "Y3"
            numbers += divmod(int(token), 1000)
        elif token.isdigit():
            shape += "n" if len(token) < 3 else "Y" if len(token) == 4 else str(min(len(token), 9))
            numbers.append(int(token))
        elif token in MONTHS:
            shape += "A"
            numbers.append(MONTHS[token])
        else:
            shape += MARKERS.get(token, "?")
    return Parts(shape, tuple(numbers))


def read_period_label(text: str, style: Style) -> Label | None:
    try:
        label = _read(*parts_of(text), style)
    except (ValueError, OverflowError):
        return None
    return label if label and label.day.year in YEARS else None


@lru_cache(maxsize=2**16)
def is_label(text: str) -> bool:
    """In any style."""
    if "?" in parts_of(text).shape:
        return False
    styles = (Style(order, weeks) for order in ORDERS for weeks in (False, True))
    return any(read_period_label(text, style) for style in styles) or bool(read_period_label(text, THIRTEEN_PERIODS))


def year_named(text: str) -> int | None:
    """Of a label for a whole year, such as 2026 or FY26."""
    shape, numbers = parts_of(text)
    return numbers[0] if shape in ("Y", "FY", "YF", "Fn") else None


def _read(shape: str, numbers: tuple[int, ...], style: Style) -> Label | None:
    if set(shape) & set("QWMPF"):
        return _marked(shape, numbers, style)
    if "A" in shape:
        return _with_month_name(shape, numbers)
    match shape, numbers:
        case "8", (digits,) if digits // 10_000 in YEARS and digits // 100 % 100 <= 12:
            return _day(digits // 10_000, digits // 100 % 100, digits % 100)
        case "8", (digits,):
            return _read("nnY", (digits // 1_000_000, digits // 10_000 % 100, digits % 10_000), style)
        case "5", (digits,) if style.quarters and digits // 10 in range(1970, 2100):
            return _fiscal("quarter", *divmod(digits, 10), Style())
        case ("Yn", (year, index)) | ("nY", (index, year)) if style.quarters:
            return _fiscal("quarter", year, index, Style())
        case "5", (serial,) if serial in SERIAL_DAYS:
            return Label("day", date(1899, 12, 30) + timedelta(serial))
        case "Ynn", _:
            return _day(*numbers)
        case "nnY" | "nnn", _ if style.order != "ymd" or shape == "nnn":
            return _day(*(numbers[style.order.index(part)] for part in "ymd"))
        case ("Yn", (year, index)) | ("nY", (index, year)) if style.periods:
            return _fiscal("month", year, index, style)
        case ("Yn", (year, index)) | ("nY", (index, year)):
            return _week(year, index) if style.weeks else _month(year, index)
        case ("Y3", (year, index)) | ("3Y", (index, year)):
            return _fiscal("month", year, index, style)
        case "nn", (first, second):
            return _month(first, second) if style.order == "ymd" else _month(second, first)
    return None


def _with_month_name(shape: str, numbers: tuple[int, ...]) -> Label | None:
    match shape, numbers:
        case ("AY" | "An", (month, year)) | ("YA" | "nA", (year, month)):
            return _month(year, month)
        case ("nAY" | "nAn", (day, month, year)) | ("AnY" | "Ann", (month, day, year)) | ("YAn", (year, month, day)):
            return _day(year, month, day)
        case ("YnA", (year, index, month)) if index == month:
            return _month(year, month)
    return None


def _marked(shape: str, numbers: tuple[int, ...], style: Style) -> Label | None:
    markers, plain = re.sub("[^QWMP]", "", shape), re.sub("[QWMPF]", "", shape)
    if len(markers) > 1 or sorted(plain) not in (["Y", "n"], ["n", "n"], ["A", "Y"], ["A", "n"]):
        return None
    if "Y" in plain or "A" in plain:
        year_first = plain[0] == "Y" or plain[1] == "A"
    elif "F" in shape:
        year_first = re.match("[QWMP]?F", shape) is not None
    else:
        year_first = shape[0] == "n" and not (markers == "Q" and numbers[0] <= 4)
    year, index = numbers if year_first else numbers[::-1]
    if "A" in plain:
        is_unclear = markers or (style.fiscal and style.fiscal.season != 12)
        return None if is_unclear else _fiscal("month", year, (index - style.fiscal_year_start) % 12 + 1, style)
    span = {"Q": "quarter", "W": "week"}.get(markers, "month")
    if "F" in shape or markers == "P":
        return _fiscal(span, year, index, style)
    return _week(year, index) if span == "week" else _fiscal(span, year, index, Style())


def _fiscal(span: str, year: int, index: int, style: Style) -> Label | None:
    """A fiscal year is named for the year that it ends in, and its first week is the one that holds its fourth day."""
    if style.fiscal:
        return _in_fiscal_periods(span, full_year(year), index, style.fiscal)
    start = style.fiscal_year_start
    year = full_year(year) - (start > 1)
    if span == "week":
        first, following = (
            date(each, start, 4) - timedelta(date(each, start, 4).weekday()) for each in (year, year + 1)
        )
        day = first + timedelta(weeks=index - 1)
        return Label(span, day) if first <= day < following else None
    months = (index - 1) * (3 if span == "quarter" else 1)
    years, month = divmod(start - 1 + months, 12)
    return Label(span, date(year + years, month + 1, 1)) if 0 <= months < 12 else None


def _in_fiscal_periods(span: str, year: int, index: int, fiscal: FiscalPeriods) -> Label | None:
    if span == "week":
        first, following = (fiscal.first_day(fiscal.period_at(each, 1)) for each in (year, year + 1))
        day = first + timedelta(weeks=index - 1)
        return Label(span, day) if first <= day < following else None
    if span == "quarter":
        first = fiscal.first_day(fiscal.period_at(year, 3 * index - 2))
        return Label("fiscal quarter", first) if 1 <= index <= 4 else None
    return Label("period", fiscal.first_day(fiscal.period_at(year, index))) if 1 <= index <= fiscal.season else None


def _day(year: int, month: int, day: int) -> Label:
    return Label("day", date(full_year(year), month, day))


def _month(year: int, month: int) -> Label:
    return Label("month", date(full_year(year), month, 1))


def _week(year: int, week: int) -> Label:
    return Label("week", date.fromisocalendar(full_year(year), week, 1))
