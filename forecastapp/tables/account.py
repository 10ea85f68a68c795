"""What was understood of a file, and where each part of it went."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any, NamedTuple

from forecastapp.errors import Caution
from forecastapp.figures import amount, at_most, counted

MOST_COLUMNS_NAMED = 40


class Treatment(StrEnum):
    """What is done with the rows that have some value. The first three are also fields of `Choices`."""

    KEEP = "keep"
    RETURNS = "returns"
    DROP = "drop"
    UNDECIDED = ""


class Seen(NamedTuple):
    header: str
    role: str
    samples: list[str]


class Tally(NamedTuple):
    """The rows that have one value in a column such as Status."""

    text: str
    rows: int
    total: float
    treatment: str = Treatment.UNDECIDED


class Step(NamedTuple):
    """From the file's total towards what went in."""

    text: str
    change: float


@dataclass
class Reading:
    """What was understood, as far as the reading got."""

    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    tables: dict[str, str] = field(default_factory=dict)  # where the sheet has several: the name and place of each
    shape: str = ""
    columns: list[Seen] = field(default_factory=list)
    unused: dict[str, str] = field(default_factory=dict)  # why each column is left out, by its header
    flags: list[str] = field(default_factory=list)  # the headers of yes/no columns beside sales, that could be drivers
    filters: dict[str, list[Tally]] = field(default_factory=dict)  # by header
    total: float | None = None  # of the main amount, over every row under the header
    steps: list[Step] = field(default_factory=list)
    went_in: float | None = None
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    offers: list[str] = field(default_factory=list)  # those of the `Choices` that would make a difference here
    draw: Callable[[str], dict[str, Any]] | None = None  # the sheet with its marks, given any refusal

    def offer(self, choice: str) -> None:
        self.offers.append(choice)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.cautions:
            self.cautions.append(Caution(text))

    def step(self, text: str, change: float) -> None:
        self.steps.append(Step(text, float(change)))

    def sentences(self) -> list[str]:
        """For a report in plain text. The cautions are apart."""
        by_reason: dict[str, list[str]] = {}
        for header, why in self.unused.items():
            by_reason.setdefault(why, []).append(f"“{header}”")
        columns = [
            f"Left out, as {why}: {', '.join(at_most(MOST_COLUMNS_NAMED, headers, _more_columns))}."
            for why, headers in by_reason.items()
        ]
        steps = [f"{text}: {amount(change, signed=True)}." if change else f"{text}." for text, change in self.steps]
        if self.total is not None and self.went_in is not None and any(step.change for step in self.steps):
            steps = [f"The file adds up to {amount(self.total)}.", *steps, f"That leaves {amount(self.went_in)}."]
        return [*self.notes, *columns, *steps]

    def stored(self, problem: str) -> dict[str, Any]:
        """As JSON holds it, for the wizard."""
        plain = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "draw"}
        return plain | {"view": self.draw(problem) if self.draw else None}


def _more_columns(count: int) -> str:
    return f"and {counted(count, 'more column')}"
