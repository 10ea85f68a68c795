"""What the texts above a column say: its period, and the word for what it holds."""

import re
from collections import Counter
from functools import lru_cache
from itertools import accumulate

import numpy as np

from forecastapp.tables.meaning.total_words import SURE_TOTAL, is_total_word
from forecastapp.tables.parsing.period_labels import THIRTEEN_PERIODS, Style, is_label, read_period_label
from forecastapp.tables.text import folded

BARE_NUMBER = re.compile(r"\d{5,8}|\d{4}[.,]\d\d?")
YEAR_IN_TEXT = re.compile(r"(?i)(?<![a-z\d])(?:fy ?'?(?:20)?\d\d|20\d\d)(?![a-z\d])")
Found = dict[int, tuple[str, str]]  # by column: the period's label, and the word for what it holds


def without_amounts(texts: list[str]) -> list[str]:
    """45310 can be a day, and 202411 a month. They are taken so only where such numbers step as periods do."""
    bare = {text for text in texts if BARE_NUMBER.fullmatch(text)}
    labels = [read_period_label(text, Style()) or read_period_label(text, Style("mdy", weeks=True)) for text in bare]
    days = sorted(label.day for label in labels if label)
    gaps = np.diff([day.toordinal() for day in days])
    is_run = not len(gaps) or np.median(gaps) <= 92
    if any(len(text) == 5 for text in bare):  # nearly any such number is some day, so more is asked of them
        is_monthly = all(day.day == 1 for day in days) or all(day.day >= 28 for day in days)
        is_even = len(gaps) > 0 and (not (gaps % 7).any() or gaps.max() <= 4 or set(gaps) <= {28, 29, 30, 31, 35})
        is_run = is_run and len(days) == len(bare) and (is_monthly or is_even)
    return texts if is_run else ["0" if text in bare else text for text in texts]


def headings_in(stack: list[list[str]], has_year: bool) -> Found:
    # A merged cell has its text in its first column only.
    upper = [_with_earlier_years(list(accumulate(texts, _or_before)), stack[-1]) for texts in stack[:-1]]
    found = {
        place: heading
        for place, texts in enumerate(zip(*upper, stack[-1], strict=True))
        if texts[-1] and (heading := _heading(texts, has_year))
    }
    # “Total Revenue” is a measure if it stands under every period, and otherwise their sum.
    times, periods = Counter(word for _, word in found.values()), len({label for label, _ in found.values()})
    return {
        place: (label, word)
        for place, (label, word) in found.items()
        if not is_total_word(word) or times[word] >= periods > 1
    }


def years_in(stack: list[list[str]]) -> Found:
    """The columns that are for a whole year, as a budget's can be: “2026”, “Budget 2026”, or 2026 over “Units”."""
    found, upper = {}, [list(accumulate(texts, _or_before)) for texts in stack[:-1]]
    for place, texts in enumerate(zip(*upper, stack[-1], strict=True)):
        said = " ".join(texts)
        years, word = YEAR_IN_TEXT.findall(said), YEAR_IN_TEXT.sub("", said).strip(" _:-")
        if texts[-1] and len(years) == 1 and not re.search(r"\d", word) and not is_total_word(said):
            found[place] = years[0], word
    return found


def _or_before(before: str, text: str) -> str:
    return text or before


def _with_earlier_years(upper: list[str], lower: list[str]) -> list[str]:
    """With the year written only above January, the months to its left are counted back from there."""
    first = next((place for place, text in enumerate(upper) if is_year(text)), 0)
    if not first or not (later := _day_in_year(lower[first])):
        return upper
    years = upper.copy()
    prefix, year = re.sub(r"\d+", "", upper[first]), int(re.sub(r"\D", "", upper[first]))
    for place in range(first - 1, -1, -1):
        if day := _day_in_year(lower[place]):
            year -= place == first - 1 if prefix else day > later  # a fiscal year is written above its first month
            years[place], later = f"{prefix}{year:02}", day
    return years


def _day_in_year(text: str) -> int:
    """Of a month, week or quarter that is named without its year; else 0."""
    if is_label(text) and not text.isdigit():
        return 0
    label = read_period_label(f"2020 {text}", Style()) or read_period_label(f"2020 {text}", THIRTEEN_PERIODS)
    return label.day.toordinal() if label else 0


@lru_cache(maxsize=2**16)
def _heading(texts: tuple[str, ...], has_year: bool) -> tuple[str, str] | None:
    """The period that a column's headers name, and the word for what it holds."""
    parts = [text for text in texts if text]
    if any(
        is_total_word(text) and (len(parts) == 1 or re.search(r"\d", text) or SURE_TOTAL.fullmatch(folded(text)))
        for text in parts
    ):
        return None
    for place, text in reversed(list(enumerate(parts))):
        others = [
            other
            for other in parts[:place] + parts[place + 1 :]
            if not is_label(f"{other} 2000") and not is_year(other)
        ]
        if is_period(text) and not any(character.isdigit() for other in parts[place + 1 :] for character in other):
            return text, " ".join(other for other in others if not is_period(other))
        years = [other for other in parts[:place] if is_year(other)]
        if years and is_label(label := f"{years[-1]} {text}") and not is_period(text):
            return label, " ".join(others)
    if len(parts) == 1 and has_year and is_label(f"2000 {parts[0]}"):
        return parts[0], ""
    for cut in (
        re.finditer(r"[\s_:-]+|(?<=\d)(?=[(*]|[AFBE]$)", parts[0]) if len(parts) == 1 and len(parts[0]) < 60 else ()
    ):
        sides = parts[0][: cut.start()], parts[0][cut.end() :]
        for label, word in (sides, sides[::-1]):
            if is_period(label) and not re.search(r"\d", word) and re.search(r"[^\W\d]", word):
                return label, word
    return None


def is_period(text: str) -> bool:
    """A small decimal is an amount, though 12.25 can be a month."""
    return is_label(text) and not re.fullmatch(r"\d\d?[.,]\d\d?", text)


def is_year(text: str) -> bool:
    return bool(re.fullmatch(r"(?i)(19|20)\d\d|fy ?'?(20)?\d\d", text))
