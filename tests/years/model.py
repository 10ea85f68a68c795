"""A plan as the manual describes it, in plain Python. It imports nothing of the product.

The statistics are not its subject, so each run is handed the baseline. Months count from January 2024.
"""

import itertools
from dataclasses import dataclass, field

HORIZON, WEIGHT = 4, 0.5


class Refused(Exception):
    pass


@dataclass
class Adjustment:
    product: object  # a group's number, a SKU's code, or None for all
    market: object
    operation: str
    amounts: dict  # by month
    firm: bool = False
    lock: bool = False
    one_series: bool = False
    past_end: bool = False
    asks: list = field(default_factory=list)  # the months in which it changed anything when it was entered
    number: int = 0
    proposed: object = None
    skus: object = None  # those that a filter chose when it was entered


class Sheet:
    def __init__(self, run):
        self.run, self.judgment, self.combined, self.locked = run, dict(run.system), dict(run.system), set()

    def free(self, adjustment, cells):
        return [cell for cell in self.reached(adjustment, cells) if adjustment.one_series or cell not in self.locked]

    def reached(self, adjustment, cells):
        return [cell for cell in cells if adjustment.past_end or cell not in self.run.ended]

    def shares(self, free):
        for size in (self.judgment.get, lambda cell: self.run.last_year[cell[:2]], lambda cell: 1):
            if (total := sum(map(size, free))) > 0:
                return {cell: size(cell) / total for cell in free}
        return {}

    def apply(self, adjustment, series):
        for month, amount in adjustment.amounts.items():
            cells = [(*each, month) for each in series if month in self.run.months]
            free = self.free(adjustment, cells)
            shares, held = self.shares(free), sum(self.judgment[cell] for cell in cells if cell not in free)
            for cell in free:
                before, combined = self.judgment[cell], max(self.combined[cell], 0)
                asked, firm = {
                    "percent": (before * (1 + amount / 100), combined * (1 + amount / 100)),
                    "add": (before + amount * shares[cell], combined + amount * shares[cell]),
                    "set": ((amount - held) * shares[cell], 0),
                }[adjustment.operation]
                self.judgment[cell] = max(asked, 0)
                weighed = self.combined[cell] + WEIGHT * (self.judgment[cell] - before)
                self.combined[cell] = max(firm, 0) if adjustment.firm else weighed
            if adjustment.firm and adjustment.operation == "set":
                self.combined |= {cell: self.judgment[cell] for cell in self.reached(adjustment, cells)}
            if adjustment.lock:
                self.locked |= set(cells)

    @property
    def final(self):
        return {cell: max(value, 0) for cell, value in self.combined.items()}


@dataclass
class Run:
    months: range
    series: set
    system: dict
    ended: set
    last_year: dict


class Plan:
    """All that files and people tell it is in `facts`, so that an undo is the same for every kind."""

    def __init__(self):
        self.facts, self.imports, self.adjustments, self.planned = {}, {}, [], set()
        self.run, self.is_open = None, False

    def of(self, kind):
        return {key[1:] if len(key) > 2 else key[1]: value for key, value in self.facts.items() if key[0] == kind}

    @property
    def through(self):
        return max(month for _, _, month in self.of("sale"))

    def tell(self, facts, kind=None):
        """None clears a fact. With a kind, it is an import."""
        changes = {key: (self.facts.get(key), value) for key, value in facts.items() if self.facts.get(key) != value}
        self.facts = {key: value for key, value in (self.facts | facts).items() if value is not None}
        if kind and changes:
            self.imports.setdefault(kind, []).append(changes)

    def undo(self, kind):
        """What was changed again since then stays."""
        self.tell({key: old for key, (old, new) in self.imports[kind].pop().items() if self.facts.get(key) == new})

    def in_use(self):
        known = {(sku, market) for sku, market, _ in self.of("sale")} | self.planned
        return {(sku, market) for sku, market in known if ("removed", sku) not in self.facts}

    def under(self, product, market, series, skus=None):
        return sorted(
            (sku, place)
            for sku, place in series
            if product in (None, sku, self.facts["group", sku])
            and market in (None, place)
            and (skus is None or sku in skus)
        )

    def has_ended(self, sku, market, month):
        ends = (self.facts.get(("end", each), month) for each in (market, self.facts["group", sku]))
        return month > min(ends)

    def forecast(self, baseline):
        months, series = range(self.through + 1, self.through + 1 + HORIZON), self.in_use()
        cells = [(*each, month) for each in series for month in months]
        ended = {cell for cell in cells if self.has_ended(*cell)}
        usual = {cell: 0 if cell in ended else baseline[cell] for cell in cells}
        system = dict(usual)
        for product, month, units in self.of("event").values():
            live = [
                cell for each in self.under(product, None, series) if (cell := (*each, month)) in usual.keys() - ended
            ]
            total = sum(usual[cell] for cell in live)
            for cell in live:
                system[cell] += units * (usual[cell] / total if total else 1 / len(live))
        sold = {
            each: sum(self.facts.get(("sale", *each, months[0] - back), 0) for back in range(1, 13)) for each in series
        }
        self.run, self.is_open = Run(months, series, system, ended, sold), True

    def price(self, sku, market, month):
        """None until a line gives one. Lines with the same start go from the widest to the narrowest."""
        price, lines = None, self.of("line")
        for start in sorted({start for _, _, start in lines if start <= month}):
            for scope in itertools.product((None, self.facts["group", sku], sku), (None, market)):
                kind, amount = lines.get((*scope, start), ("percent", 0))
                price = amount if kind == "price" else price and price * (1 + amount / 100)
        return price

    def outlook(self, year):
        """In units."""
        sold = {cell: units for cell, units in self.of("sale").items() if cell[:2] in self.in_use()}
        ahead = {cell: units for cell, units in self.sheet().final.items() if cell[2] > self.through}
        return sum(units for cell, units in (sold | ahead).items() if 2024 + cell[2] // 12 == year)

    def sheet(self, until=None):
        sheet = Sheet(self.run)
        for adjustment in self.adjustments[:until]:
            sheet.apply(adjustment, self.under(adjustment.product, adjustment.market, self.run.series, adjustment.skus))
        return sheet

    def open_series(self, sku, market):
        if (sku, market) not in self.run.series and ("removed", sku) not in self.facts:
            cells = [(sku, market, month) for month in self.run.months]
            self.planned.add((sku, market))
            self.run.series.add((sku, market))
            self.run.last_year.setdefault((sku, market), 0)
            self.run.system |= dict.fromkeys(cells, 0)
            self.run.ended |= {cell for cell in cells if self.has_ended(*cell)}

    def resolve(self, product, market, operation, amount, months, firm=False, lock=False, until=None, brand=None):
        """An amount for each month."""
        skus = brand and {
            sku for sku, _ in self.under(product, market, self.run.series) if self.facts.get(("brand", sku)) == brand
        }
        sheet, series = self.sheet(until), self.under(product, market, self.run.series, skus)
        one = isinstance(product, str) and len(series) == 1
        cells = [(*each, month) for each in series for month in months]
        made = Adjustment(product, market, operation, dict.fromkeys(months, amount), firm, lock, one, skus=skus)
        made.lock, made.past_end = lock or (one and operation == "set"), one and bool(self.run.ended & set(cells))
        for month in months:
            own = [cell for cell in cells if cell[2] == month]
            held = sum(sheet.judgment[cell] for cell in own if cell not in sheet.free(made, own))
            is_idle = operation == "percent" or (amount == 0 if operation == "add" else abs(amount - held) < 1e-9)
            if (operation == "set" and held > amount + 1e-7) or not (sheet.free(made, own) or is_idle):
                raise Refused
        if not sheet.free(made, cells):
            raise Refused
        before = dict(sheet.judgment)
        sheet.apply(made, series)
        moved = {cell[2] for cell in cells if abs(sheet.judgment[cell] - before[cell]) > 1e-9}
        made.asks = [month for month in months if (amount if operation == "set" else month in moved)]
        return made

    def reaching_nothing(self, origin, proposed):
        """How many adjustments, proposals, events and price lines in force no longer reach a series."""
        inputs = [
            (each.product, each.market, [] if each.past_end else each.asks, each.skus)
            for each in self.adjustments
            if max(each.amounts) > origin
        ]
        inputs += [(each.product, each.market, [], None) for each in proposed if max(each.amounts) > origin]
        inputs += [(product, None, [month], None) for product, month, _ in self.of("event").values()]
        found = [(self.under(product, market, self.in_use(), skus), months) for product, market, months, skus in inputs]
        for product, market, start in self.of("line"):
            priced_by = max(start, self.through + 1)  # a past percent is no longer flagged once a price has come in
            found.append(
                ([each for each in self.under(product, market, self.in_use()) if self.price(*each, priced_by)], [])
            )
        return sum(
            not series
            or any(all(self.has_ended(*each, month) for each in series) for month in months if month > origin)
            for series, months in found
        )
