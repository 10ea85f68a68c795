"""Codes and names are text, and stay text."""

import unicodedata
from typing import NamedTuple

LONGEST_TEXT = 200
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Leaf(NamedTuple):
    """A SKU or market as a file gives it."""

    code: str
    name: str
    groups: tuple[str, ...]  # from the top down


def code_key(code: str) -> str:
    """Case and outer spaces do not make a new code."""
    return unicodedata.normalize("NFC", code).strip().casefold()


def guarded(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS) else text
