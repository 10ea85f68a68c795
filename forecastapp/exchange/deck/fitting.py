"""Making text fit. Nothing lays a deck out until it is opened, so widths are estimated, on the generous side."""

import re
import unicodedata

from forecastapp.reports.pack.content import short

LINE_HEIGHT = 1.22  # of the font's size
NARROW, WIDE = frozenset("iljtfrI.,:;'’!|()[] \u00a0"), frozenset("mwMW@%&…—")
# What XML cannot hold, and the marks that would turn the text around them back to front.
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    return re.sub(" +", " ", UNPRINTABLE.sub(" ", text)).strip()


def width_of(text: str, size: float) -> float:
    """In points."""
    return size * sum(map(_ems, text))


def height_of(text: str, width: float, size: float) -> float:
    return lines_in(text, width, size) * size * LINE_HEIGHT


def lines_in(text: str, width: float, size: float) -> int:
    lines, used = 1, 0.0
    for word in text.split(" "):
        if used and used + width_of(word, size) > width:
            lines, used = lines + 1, 0.0
        for letter in word:  # a word that is longer than a line is broken anywhere
            if used + (step := size * _ems(letter)) > width:
                lines, used = lines + 1, 0.0
            used += step
        used += size * _ems(" ")
    return lines


def fitted(text: str, width: float, size: float, lines: int, is_name: bool = False) -> str:
    """Shortened to so many lines, if it must be. A name keeps its end."""
    text = printable(text)
    if lines_in(text, width, size) <= lines:
        return text

    def cut(length: int) -> str:
        return short(text, length) if is_name else f"{text[: length - 1].rstrip()}…"

    fits, too_long = 2, len(text)
    while too_long - fits > 1:
        middle = (fits + too_long) // 2
        fits, too_long = (middle, too_long) if lines_in(cut(middle), width, size) <= lines else (fits, middle)
    return cut(fits)


def _ems(letter: str) -> float:
    if letter in NARROW:
        return 0.33
    if letter in WIDE:
        return 0.92
    if letter.isascii() or letter in "−–":
        return 0.66 if letter.isupper() else 0.53
    return 1.25 if unicodedata.east_asian_width(letter) in "WF" else 0.85 if letter.isupper() else 0.66
