"""The drivers of a sales file that is forecast with no plan and no database."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from forecastapp.engine.core.arrays import Ints
from forecastapp.engine.core.hierarchy import NO_PARENT, Hierarchy, Tree
from forecastapp.engine.known_ahead.drivers.given import MOST_DRIVERS, Driver, overlaid
from forecastapp.errors import Ambiguous, Caution, UserError
from forecastapp.figures import counted
from forecastapp.tables.account import Reading
from forecastapp.tables.drivers.remarks import Sold, remarks
from forecastapp.tables.drivers.scopes import UNKNOWN, Scopes
from forecastapp.tables.drivers.statements import DRIVERS, Given, read_drivers
from forecastapp.tables.layout.reading import read_table
from forecastapp.tables.meaning.driver_words import names_a_price
from forecastapp.tables.parsing import values
from forecastapp.tables.parsing.sales import SalesFile
from forecastapp.tables.sources.files import Content
from forecastapp.tables.table import Choices, Table
from forecastapp.tables.text import Leaf, code_key
from forecastapp.workflows.file_options import content_of

ROOT = 1
SEVERAL = -1  # as a node
SHARED_ANSWERS = ("decimal", "dates", "encoding")


class Names:
    """One hierarchy of a sales file, and its nodes by what a drivers file can call them."""

    def __init__(self, leaves: Sequence[Leaf], of_series: Ints, everything: str) -> None:
        groups: dict[tuple[str, ...], int] = {(): ROOT}
        parents, nodes = [NO_PARENT], []
        for leaf in leaves:
            path = tuple(map(code_key, leaf.groups))
            for depth in range(1, len(path) + 1):
                if path[:depth] not in groups:
                    parents.append(groups[path[: depth - 1]])
                    groups[path[:depth]] = len(parents)
            parents.append(groups[path])
            nodes.append(len(parents))
        self.leaves = np.array(nodes)
        self.tree = Tree(np.arange(ROOT, len(parents) + 1), np.array(parents), self.leaves[of_series])
        # A code goes before a group's name, and that before a SKU's name.
        self._nodes = (
            {everything: ROOT}
            | _unless_shared([(code_key(leaf.name), node) for leaf, node in zip(leaves, nodes, strict=True)])
            | _unless_shared([("/".join(path[at:]), node) for path, node in groups.items() for at in range(len(path))])
            | {"/" + "/".join(path): node for path, node in groups.items()}
            | {code_key(leaf.code): node for leaf, node in zip(leaves, nodes, strict=True)}
            | {"": ROOT}
        )

    def find(self, table: Table, role: str) -> Ints:
        places, texts = values.texts(table, role)
        found = np.array([self._nodes.get(code_key(text), UNKNOWN) for text in texts], dtype=np.int32)[places]
        table.check(role, found == SEVERAL, "{} could be several of those in the sales. Give its code or its path.")
        return found


def _unless_shared(named: list[tuple[str, int]]) -> dict[str, int]:
    found: dict[str, int] = {}
    for name, node in named:
        found[name] = SEVERAL if name in found else node
    return found


class FileDrivers:
    """Gathers them from the sales file's own columns and from a drivers file, which wins where both give a value."""

    def __init__(self, file: SalesFile, today: date) -> None:
        self.file, self.today = file, today
        self.products = Names(file.skus, file.series_sku, "all products")
        self.markets = Names(file.markets, file.series_market, "all markets")
        self.hierarchy = Hierarchy(self.products.tree, self.markets.tree)
        self.given: dict[str, list[Given]] = {}

    def add_columns(self, sales: Table) -> None:
        skus, markets = (values.leaves(sales, dimension)[0] for dimension in ("product", "market"))
        self._add(sales, Scopes.of(self.hierarchy, self.products.leaves[skus], self.markets.leaves[markets]))

    def add_file(self, path: Path, options: Choices) -> Reading:
        """`options` are for the sales. Only the calendar is shared, and answers to what this file leaves in doubt."""
        calendar, content = self.file.calendar, content_of(path)
        choices = Choices(
            grain=calendar.grain,
            fiscal_year_start=options.fiscal_year_start,
            weeks=options.weeks,
            period_dates=options.period_dates,
            ignore=options.ignore,
        )
        if fiscal := calendar.fiscal:
            choices = replace(
                choices,
                calendar=fiscal.pattern,
                year_start=fiscal.year_start.isoformat(),
                named_for_start=fiscal.named_for_start,
            )
        while True:
            try:
                return self._add_file(content, path.name, choices)
            except Ambiguous as question:
                if question.option not in SHARED_ANSWERS:
                    raise UserError(f"{question.cause} Keep only the one that is meant in the drivers file.") from None
                if not (answer := getattr(options, question.option)) or getattr(choices, question.option):
                    raise
                choices = replace(choices, **{question.option: answer})

    def drivers(self, horizon: int, reading: Reading) -> list[Driver]:
        """From the first period of the sales to the end of the horizon. What is to be said goes into `reading`."""
        file, found = self.file, []
        if len(self.given) > MOST_DRIVERS:
            raise UserError(f"That makes {len(self.given)} drivers, and the limit is {MOST_DRIVERS}. Leave some out.")
        past = file.last_complete(self.today) - file.first + 1
        for own in self.given.values():
            statements = [each.statement for each in own]
            cells, source = overlaid(statements, self.hierarchy, range(file.first, file.last + horizon + 1))
            found.append(Driver(own[0].name, cells, source, own[0].is_price))
        reading.note("Drivers: " + ", ".join(f"“{each.name}”" for each in found) + ".")
        value = file.extras["value"][:, :past] if "value" in file.extras else None
        sold = Sold(file.calendar, file.first, file.quantity[:, :past], value)
        for sentence in remarks(found, [each.name for each in found], sold) if past > 0 else ():
            (reading.warn if isinstance(sentence, Caution) else reading.note)(sentence)
        return found

    def _add_file(self, content: Content, source: str, choices: Choices) -> Reading:
        table = read_table(content, source, DRIVERS, choices)
        table.reading.draw = None
        products = self.products.find(table, "sku")
        if "product" in table and len(rows := np.flatnonzero(products == ROOT)):
            products[rows] = self.products.find(table.part("product", rows), "product")
        scopes = Scopes.of(self.hierarchy, products, self.markets.find(table, "market"))
        if (idle := ~scopes.reach[scopes.of_rows]).any():
            row, columns = (
                int(idle.argmax()),
                [table.columns[role] for role in ("sku", "product", "market") if role in table],
            )
            named = " in ".join(f"“{text[:60]}”" for each in columns if (text := each.texts[each.codes[row]]))
            example = f"such as {named} in {columns[0].place(row).partition(',')[0]}"
            if idle.all():
                raise UserError(
                    f"{source}: all its rows are for SKUs or markets that the sales lack, {example}. "
                    "Use the same codes in both files."
                )
            table.reading.warn(
                f"Left out of {source}: {counted(int(idle.sum()), 'row')} for SKUs or markets that the sales lack, "
                f"{example}."
            )
        self._add(table, scopes.only(scopes.reach))
        return table.reading

    def _add(self, table: Table, scopes: Scopes) -> None:
        sold = range(self.file.first, self.file.last + 1)
        if not (found := list(read_drivers(table, self.file.calendar, scopes, sold, self.today, names_a_price))):
            raise UserError(f"{table.source}: its drivers have no values. Fill them in.")
        for each in found:
            self.given.setdefault(code_key(each.name), []).append(each)
