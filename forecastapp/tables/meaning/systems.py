"""Recognising the standard exports that `systems.toml` describes."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from forecastapp.tables.account import Treatment
from forecastapp.tables.text import code_key, header_key


@dataclass(frozen=True)
class Export:
    name: str = ""
    signature: list[str] = field(default_factory=list)
    roles: dict[str, list[str]] = field(default_factory=dict)
    ignore: list[str] = field(default_factory=list)
    values: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    continues: str = ""

    def ignores(self, header: str) -> bool:
        return header_key(header) in map(header_key, self.ignore)

    def treatments(self, header: str) -> dict[str, Treatment]:
        """By each value's `code_key`."""
        listed = next((each for name, each in self.values.items() if header_key(name) == header_key(header)), {})
        return {code_key(text): Treatment(treatment) for treatment, texts in listed.items() for text in texts}


@cache
def exports() -> list[Export]:
    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    return [Export(**each) for each in tomllib.loads(text)["export"]]


def export_with(headers: Sequence[str]) -> Export:
    """One that says nothing, if no system is known to write these."""
    keys = set(map(header_key, headers))
    return next((each for each in exports() if keys.issuperset(map(header_key, each.signature))), Export())
