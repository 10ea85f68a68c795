"""Codes and names are text, and stay text."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from forecastapp.errors import UserError

LONGEST_TEXT = 200
LONGEST_NOTE = 2000
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ð": "d", "þ": "th", "º": "o", "°": "o", "#": "no"})
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Leaf(NamedTuple):
    """A SKU or market as a file gives it."""

    code: str
    name: str
    groups: tuple[str, ...]  # from the top down


@lru_cache(maxsize=2**14)
def code_key(code: str) -> str:
    """Case, outer spaces and no-break spaces do not make a new code."""
    return unicodedata.normalize("NFC", code).replace("\u00a0", " ").strip().casefold()


def value_key(value: str) -> str:
    """“2.5 L” and “2.5l” are one value of an attribute."""
    return "".join(code_key(value).split())


def attribute_key(name: str) -> str:
    return value_key(name).replace("_", "")


def guarded(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS) else text


def check_note(text: str) -> None:
    if len(text) > LONGEST_NOTE or "\0" in text:
        raise UserError(f"Keep the note to {LONGEST_NOTE:,} characters of plain text.")


@lru_cache(maxsize=2**14)
def folded(text: str) -> str:
    """With no case and no accents."""
    plain = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
    return plain if plain.isascii() else "".join(each for each in plain if not unicodedata.combining(each))


@lru_cache(maxsize=2**14)
def words(text: str) -> str:
    """Folded, with one space between words: “OrderDate_2” gives “order date 2”."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)", " ", text[:LONGEST_TEXT])
    return " ".join(re.findall(r"[^\W_]+|[%€$£]", folded(apart)))


@lru_cache(maxsize=2**14)
def header_key(header: str) -> str:
    """Its letters and digits, without a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", folded(header)) or re.sub(r"[\W_]", "", folded(header))
