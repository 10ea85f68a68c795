"""The one place where numbers are formatted for people."""

import math
import re
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import Any

NOT_DEFINED = "not defined"

# Each format's thousands mark and decimal mark, by an example of it.
NUMBER_FORMATS = {"1,234.5": ",.", "1.234,5": ".,", "1 234,5": "\u00a0,", "1’234.5": "’."}
marks: ContextVar[str] = ContextVar("marks", default=",.")  # of the user being served


def read_number(text: str) -> float | None:
    """An unsigned number in the user's format. The other decimal mark is taken where it cannot mean thousands."""
    thousands, point = tuple(marks.get())
    other = "," if point == "." else "."
    grouping = rf"[\s'’{re.escape(thousands)}]"
    if re.fullmatch(rf"[1-9][0-9]{{0,2}}({grouping}[0-9]{{3}})+([{point}][0-9]*)?", text):
        text = re.sub(grouping, "", text)
    elif re.fullmatch(rf"[1-9][0-9]{{0,2}}[{other}][0-9]{{3}}", text):
        return None
    text = text.replace(",", ".")
    return float(text) if re.fullmatch(r"[0-9]+\.?[0-9]*|\.[0-9]+", text) else None


def is_missing(value: float | None) -> bool:
    return value is None or not math.isfinite(value)


def quantity(value: float | None, signed: bool = False) -> str:
    """Whole numbers from 100 up; below that, the decimals that keep slow movers visible."""
    if value is None or is_missing(value):
        return "–"
    decimals = 0 if abs(value) >= 99.95 else 1 if abs(value) >= 1 else 2
    digits = f"{abs(value):,.{decimals}f}"
    return _with_sign(digits.rstrip("0").rstrip(".") if decimals else digits, value, signed)


def compact(value: float | None, signed: bool = False) -> str:
    """For a sentence: 24,000, 1.25 million or 348.6 million."""
    if value is None or is_missing(value) or abs(value) < 999_999.5:
        return quantity(value, signed)
    size, word = (1e6, "million") if abs(value) < 999.95e6 else (1e9, "billion")
    return f"{decimal(value / size, 2 if abs(value) < 99.995 * size else 1, signed)} {word}"


def decimal(value: float | None, decimals: int = 1, signed: bool = False) -> str:
    if value is None or is_missing(value):
        return NOT_DEFINED
    return _with_sign(f"{abs(value):,.{decimals}f}", value, signed)


def amount(value: float, signed: bool = False) -> str:
    """To the cent if it is not whole, so that a reader can add such figures up."""
    return decimal(value, 0 if round(value, 2) % 1 == 0 else 2, signed)


def significant(value: float, digits: int = 7) -> str:
    """A driver's value, which can be of any size."""
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value and math.isfinite(value) else 0
    text = f"{abs(value):,.{decimals}f}"
    return _with_sign(text.rstrip("0").rstrip(".") if decimals else text, value, False)


def percent(value: float | None, decimals: int = 1, signed: bool = False) -> str:
    """`value` is already a percentage."""
    return NOT_DEFINED if is_missing(value) else decimal(value, decimals, signed) + "%"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{quantity(count)} {noun if count == 1 else plural or noun + 's'}"


def at_most(count: int, sentences: Sequence[str], rest: Callable[[int], str]) -> list[str]:
    """`rest` words the number of those that are left out."""
    more = len(sentences) - count
    return [*sentences[:count], rest(more)] if more > 0 else list(sentences)


def first_few(texts: Sequence[str]) -> str:
    """To end a sentence with."""
    return ", ".join(texts[:5]) + ("…" if len(texts) > 5 else ".")


def _with_sign(digits: str, value: float, signed: bool) -> str:
    is_zero = not digits.strip("0.")
    if (local := marks.get()) != ",.":
        digits = digits.translate(str.maketrans(",.", local))
    return ("" if is_zero else "−" if value < 0 else "+" if signed else "") + digits


def json_ready(data: Any) -> Any:
    """What is not defined becomes null."""
    if isinstance(data, dict):
        return {key: json_ready(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [json_ready(value) for value in data]
    if isinstance(data, float):
        return round(data, 6) if math.isfinite(data) else None
    return data
