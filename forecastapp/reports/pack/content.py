"""The shape of a pack. It is JSON as it stands, and a released cycle's is stored for good.

So whatever draws a pack must go on drawing those of earlier formats. Raise FORMAT when the shape changes.
"""

from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias, TypedDict

from forecastapp.figures import compact, is_missing

FORMAT = 1
LONGEST_NAME = 48  # within a sentence

Values: TypeAlias = list[float | None]  # None is not known


class Sentence(TypedDict):
    kind: Literal["sentence"]
    text: str
    is_caution: bool


class Figure(TypedDict):
    label: str
    value: str
    note: str


class Figures(TypedDict):
    kind: Literal["figures"]
    figures: list[Figure]


class Column(TypedDict):
    heading: str
    holds: Literal["name", "text", "number"]
    width: float  # against the other columns of names and text


class Table(TypedDict):
    kind: Literal["table"]
    caption: str
    columns: list[Column]
    rows: list[list[str]]
    has_total: bool  # as its last row


class Line(TypedDict):
    name: str
    colour: str  # a design token
    values: Values


class LineChart(TypedDict):
    kind: Literal["lines"]
    caption: str
    labels: list[str]
    lines: list[Line]
    interval: list[Values]  # its lower and upper bounds, or nothing


class Bar(TypedDict):
    label: str
    amount: float
    text: str  # the amount, for people


class BarChart(TypedDict):
    kind: Literal["bars"]
    caption: str
    bars: list[Bar]


class BridgeChart(TypedDict):
    kind: Literal["bridge"]
    caption: str
    start: Bar
    bars: list[Bar]
    end: Bar


Block: TypeAlias = Sentence | Figures | Table | LineChart | BarChart | BridgeChart


class Section(TypedDict):
    """A slide, or a printed page. Without blocks it is only a line in the summary."""

    topic: str
    title: str  # its finding
    blocks: list[Block]
    footnote: str


class Pack(TypedDict):
    format: int
    plan: str
    cycle: str
    state: str  # draft, released or taken back
    made_at: str  # ISO 8601
    about: list[str]  # the sentences on its cover
    marks: str  # for thousands and decimals, as its figures are written
    sections: list[Section]


def section(topic: str, title: str, *blocks: Block | None, footnotes: Iterable[str] = ()) -> Section:
    shown = [block for block in blocks if block]
    return Section(topic=topic, title=title, blocks=shown, footnote=" ".join(filter(None, footnotes)))


def sentence(text: str, is_caution: bool = False) -> Sentence:
    return Sentence(kind="sentence", text=text, is_caution=is_caution)


def figures(*items: tuple[str, str, str]) -> Figures:
    return Figures(
        kind="figures", figures=[Figure(label=label, value=value, note=note) for label, value, note in items]
    )


def names(heading: str, width: float = 1) -> Column:
    return Column(heading=heading, holds="name", width=width)


def texts(heading: str, width: float = 1) -> Column:
    return Column(heading=heading, holds="text", width=width)


def numbers(*headings: str) -> list[Column]:
    return [Column(heading=heading, holds="number", width=0) for heading in headings]


def table(caption: str, columns: list[Column], rows: list[list[str]], total: list[str] | None = None) -> Table:
    return Table(
        kind="table", caption=caption, columns=columns, rows=[*rows, total] if total else rows, has_total=bool(total)
    )


def known(values: Iterable[float]) -> Values:
    return [None if is_missing(value) else float(value) for value in values]


def line_chart(
    caption: str,
    labels: list[str],
    lines: Iterable[tuple[str, str, Iterable[float]]],
    interval: Sequence[Iterable[float]] = (),
) -> LineChart:
    """Each line is its name, its colour and its values. One of which nothing is known is left out."""
    drawn = [Line(name=name, colour=colour, values=known(values)) for name, colour, values in lines]
    drawn = [line for line in drawn if any(value is not None for value in line["values"])]
    return LineChart(kind="lines", caption=caption, labels=labels, lines=drawn, interval=list(map(known, interval)))


def bar(label: str, amount: float, signed: bool = True) -> Bar:
    return Bar(label=label, amount=float(amount), text=compact(amount, signed))


def bar_chart(caption: str, amounts: Iterable[tuple[str, float]]) -> BarChart | None:
    """Without those that are not known. None where there is nothing to compare."""
    bars = [bar(label, amount) for label, amount in amounts if not is_missing(amount)]
    is_worth_it = len(bars) > 1 and any(round(each["amount"], 2) for each in bars)
    return BarChart(kind="bars", caption=caption, bars=bars) if is_worth_it else None


def short(name: str, longest: int = LONGEST_NAME) -> str:
    """Its end is kept, since that is often what tells two long names apart."""
    if len(name) <= longest:
        return name
    tail = longest // 3
    return f"{name[: longest - tail - 1].rstrip()}…{name[len(name) - tail :].lstrip()}"
