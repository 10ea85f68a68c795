"""The one place where numbers are formatted for people."""

import math

NOT_DEFINED = "not defined"


def is_missing(value: float | None) -> bool:
    return value is None or not math.isfinite(value)


def quantity(value: float | None, signed: bool = False) -> str:
    """Whole numbers from 100 up; below that, the decimals that keep slow movers visible."""
    if value is None or is_missing(value):
        return "–"
    decimals = 0 if abs(value) >= 99.95 else 1 if abs(value) >= 1 else 2
    digits = f"{abs(value):,.{decimals}f}"
    return _with_sign(digits.rstrip("0").rstrip(".") if decimals else digits, value, signed)


def decimal(value: float | None, decimals: int = 1, signed: bool = False) -> str:
    if value is None or is_missing(value):
        return NOT_DEFINED
    return _with_sign(f"{abs(value):,.{decimals}f}", value, signed)


def percent(value: float | None, decimals: int = 1, signed: bool = False) -> str:
    """`value` is already a percentage."""
    return NOT_DEFINED if is_missing(value) else decimal(value, decimals, signed) + "%"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def _with_sign(digits: str, value: float, signed: bool) -> str:
    if not digits.strip("0."):
        return digits
    return ("−" if value < 0 else "+" if signed else "") + digits
