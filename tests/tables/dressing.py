"""Known sales, dressed up at random as some system might export them. It imports nothing of the reader."""

import csv
import io
import random
from dataclasses import dataclass, field
from datetime import date, timedelta

from tests.tables.files import html_table, parquet, spreadsheet_xml, workbook
from tests.tables.languages import LANGUAGES

DAY_SPELLINGS = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%d-%b-%y", "%Y-%m-%d 09:30:00"]
MONTH_SPELLINGS = ["%Y-%m", "%m.%Y", "%m/%Y", "%Y%m", "%b %Y", "%b-%y", "%Y-%m-01", "0%m.%Y"]


class Month(date):
    """A cell that names a whole month."""


@dataclass
class Dressed:
    sales: dict  # by SKU, market and month
    rows: list = field(default_factory=list)
    traits: list = field(default_factory=list)
    answers: dict = field(default_factory=dict)  # to the questions that its traits make fair


class Dresser:
    def __init__(self, seed):
        self.random = chance = random.Random(seed)
        language = LANGUAGES[chance.choice(list(LANGUAGES))]
        self.say = {name: chance.choice(words.split("|")) for name, words in language.items()}
        style, size = chance.choice(["HB-{}", "{}", "P{}X"]), chance.choice([40, 400, 400, 60_000])
        self.skus = [style.format(number) for number in chance.sample(range(1000, 9999), chance.randint(4, 7))]
        self.markets = chance.choice([[""], [""], ["North", "South", "Isles"]])
        first = chance.randint(0, 11)
        self.months = [
            Month(2023 + each // 12, each % 12 + 1, 1) for each in range(first, first + chance.randint(4, 15))
        ]
        cells = [(sku, market, month) for sku in self.skus for market in self.markets for month in self.months]
        self.sales = {cell: chance.randint(size // 4, size) for cell in cells}
        self.prices = {sku: chance.randint(201, 4999) / 100 for sku in self.skus}
        self.result = Dressed(
            {(sku, market, f"{month:%Y-%m}"): units for (sku, market, month), units in self.sales.items()}
        )

    def has(self, trait, odds=0.3):
        if found := self.random.random() < odds:
            self.result.traits.append(trait)
        return found

    def dressed(self):
        layout = self.random.choice([self.lines, self.lines, self.summary, self.wide, self.wide, self.rarer])
        self.result.traits.append(layout.__name__)
        rows = layout()
        titles = [["Fernhill Supplies"], ["Printed 3 May 2025"], []] if self.has("titles") else []
        self.result.rows = titles + rows
        return self.result

    def rarer(self):
        if len(self.markets) > 1:
            return self.wide()
        layout = self.random.choice([self.headings, self.pivot, self.skus_across])
        self.result.traits.append(layout.__name__)
        return layout()

    def day_in(self, month):
        """The first and last month are covered whole, and no month can pass for a day."""
        day = 2 if month == self.months[0] else 28 if month == self.months[-1] else self.random.randint(13, 28)
        return date(month.year, month.month, day)

    def table(self, records, order):
        order = [name for name in order if any(name in each for each in records)]
        return [
            [self.say.get(name, name) for name in order],
            *([each.get(name, "") for name in order] for each in records),
        ]

    def records(self):
        for (sku, market, month), units in self.sales.items():
            yield {"sku": sku, "month": month, "quantity": units} | ({"market": market} if market else {})

    def lines(self):
        """Invoice lines, among others that are not sales."""
        chance, say = self.random, self.say
        days = {month: self.day_in(month) for month in self.months}
        lines = [each | {"date": days[each["month"]]} for each in self.records()]

        def extra(**changes):
            return [each | {"quantity": chance.randint(1, 9)} | changes for each in chance.sample(lines, 3)]

        if has_types := self.has("types"):
            lines = [each | {"type": say["sale"]} for each in lines]
            returns = [(each, chance.randint(1, 9)) for each in chance.sample(lines, 2)]
            sign = chance.choice([1, -1])
            others = extra(type=say["other"]) + [
                each | {"type": say["return"], "quantity": sign * back} for each, back in returns
            ]
            for each, back in returns:
                each["quantity"] += back
            if self.has("ledger"):
                lines = [each | {"quantity": -each["quantity"]} for each in lines]
            lines += others
        if self.has("status"):
            lines = [each | {"status": say["stands"]} for each in lines]
            lines += [each for each in extra(status=say["undone"]) if not has_types]
        if self.has("names"):
            lines = [each | {"name": f"Brush {each['sku']}"} for each in lines]
            if self.has("freight", 0.5):
                lines += extra(sku="", name=say["freight"], quantity=1, **({"type": say["sale"]} if has_types else {}))
        if self.has("units"):
            lines = [each | {"UoM": "CS" if each["sku"] == self.skus[0] else "EA"} for each in lines]
        lines.sort(key=lambda each: each["date"])
        wanted = {name for name in ("id", "document", "due", "stock", "Promo", "money") if self.has(name)}
        for number, each in enumerate(lines, 1):
            price = self.prices.get(each["sku"], 9.5)
            more = {
                "id": number, "document": f"INV-{7000 + number}", "due": each["date"] + timedelta(30),
                "stock": chance.randint(0, 900), "Promo": number % 2, "money": round(price * each["quantity"], 2),
            }  # fmt: skip
            each |= {name: more[name] for name in wanted} | ({"price": price} if "money" in wanted else {})
        if not wanted & {"document", "due"} and self.has("further lines", 0.5):
            lines = self.as_orders(lines)
        if self.has("grand total"):
            lines.append({"sku": say["total"], "quantity": sum(each["quantity"] for each in lines)})
        order = [
            "document",
            "date",
            "due",
            "type",
            "status",
            "sku",
            "name",
            "market",
            "quantity",
            "UoM",
            "price",
            "money",
            "stock",
        ]
        return self.table(
            lines, ["id", *(chance.sample(order, len(order)) if self.has("shuffled") else order), "Promo"]
        )

    def as_orders(self, lines):
        """Only an order's first line has its number, date, status and market."""
        shared = ("date", "status", "market", "type")
        lines, before = sorted(lines, key=lambda each: [str(each.get(name)) for name in shared]), None
        for number, each in enumerate(lines):
            own = [each.get(name) for name in shared]
            if own == before:
                lines[number] = {name: value for name, value in each.items() if name not in shared}
            else:
                each["document"] = f"S{number:04}"
            before = own
        return lines

    def with_figures(self, records):
        plans = [
            each | {"figure": self.say["plan"], "quantity": each["quantity"] + self.random.randint(1, 30)}
            for each in records
        ]
        actuals = [each | {"figure": self.say["actual"]} for each in records]
        return (
            actuals + plans
            if self.has("in blocks", 0.5)
            else [each for pair in zip(plans, actuals, strict=True) for each in pair]
        )

    def with_totals(self, records, over, label):
        """One more record for each sum over that column, before or after the others."""
        sums = {}
        for each in records:
            key = tuple((each | {over: label, "quantity": 0}).items())
            sums[key] = sums.get(key, 0) + each["quantity"]
        totals = [dict(key) | {"quantity": units} for key, units in sums.items()]
        return totals + records if self.has("totals above", 0.5) else records + totals

    def summed(self):
        records = list(self.records())
        if self.has("reps"):
            cuts = [self.random.randint(1, each["quantity"] - 1) for each in records]
            records = [
                each | {"rep": rep, "quantity": units}
                for each, cut in zip(records, cuts, strict=True)
                for rep, units in (("Desk 1", cut), ("Desk 2", each["quantity"] - cut))
            ]
        for over in ("rep", "market", "sku"):
            if over in records[0] and self.has(f"total over {over}"):
                records = self.with_totals(records, over, self.say["total"])
                break
        return self.with_figures(records) if self.has("figures") else records

    def summary(self):
        return self.table(self.summed(), ["sku", "market", "rep", "figure", "month", "quantity"])

    def wide(self):
        say, series = self.say, {}
        records = self.summed()
        names = [name for name in ("sku", "market", "rep", "figure") if name in records[0]]
        for each in records:
            series.setdefault(tuple(each[name] for name in names), []).append(each["quantity"])
        body, labels = [[*key, *units] for key, units in series.items()], list(self.months)
        above, blank = [], [""] * len(names)
        if len(names) == 1 and len(body) == len(self.skus) and self.has("average row"):
            body.append(
                [say["average"], *(round(sum(units) / len(body)) for units in list(zip(*body, strict=True))[1:])]
            )
        if self.has("forecast months"):
            labels += [Month(labels[-1].year + 1, month, 1) for month in (1, 2)]
            above.append([*blank, say["actual"], *[""] * (len(self.months) - 1), say["plan"]])
            body = [[*row, 77, 78] for row in body]
        elif any(month.month == 1 for month in labels) and self.has("years above", 0.5):
            above.append([*blank, *(month.year if month.month == 1 else "" for month in labels)])
            labels = [say["months"].split()[month.month - 1] for month in labels]
        elif self.has("total column"):
            labels, body = [*labels, say["total"]], [[*row, sum(row[len(names) :])] for row in body]
        header = [[*(say[name] for name in names), *labels]]
        if not above and self.has("names above", 0.2):
            header = [[say[name] for name in names], [], [*blank, *labels]]
        elif self.has("second table", 0.15):
            self.result.answers["table"] = "1"
            money = [[*row[: len(names)], *(13 * units for units in row[len(names) :])] for row in body]
            return [*above, *header, *body, [], [say["money"]], *above, *header, *money]
        return [*above, *header, *body]

    def headings(self):
        rows = [["", self.say["date"], self.say["document"], self.say["quantity"]]]
        for sku in self.skus:
            sold = [self.sales[sku, "", month] for month in self.months]
            lines = [["", self.day_in(month), f"D{len(rows) + at}", sold[at]] for at, month in enumerate(self.months)]
            rows += [[sku], *lines, [f"{self.say['total']} {sku}", "", "", sum(sold)]]
        return rows

    def pivot(self):
        def summed(name, rows):
            return [name, *map(sum, zip(*(row[1:] for row in rows), strict=True))]

        leaves = [[sku, *(self.sales[sku, "", month] for month in self.months)] for sku in self.skus]
        cut, is_above, rows = self.random.randint(1, 3), self.has("totals above", 0.7), []
        for name, parts in (("Brushes", leaves[:cut]), ("Trays", leaves[cut:])):
            rows += [summed(name, parts), *parts] if is_above else [*parts, summed(name, parts)]
        return [
            ["Row Labels", *self.months],
            *rows,
            *[summed(self.say["total"], leaves)] * self.has("grand total", 0.6),
        ]

    def skus_across(self):
        flags = self.skus * self.has("flags", 0.6)
        rows = [
            [month, *(self.sales[sku, "", month] for sku in self.skus), *(self.random.randint(0, 1) for _ in flags)]
            for month in self.months
        ]
        return [[self.say["month"], *self.skus, *(f"Promo {sku}" for sku in flags)], *rows]


def saved(rows, chance):
    """As bytes in some format and spelling, with what was chosen."""
    day, month = chance.choice(DAY_SPELLINGS), chance.choice(MONTH_SPELLINGS)
    form = chance.choices(["csv", "xml", "html", "xlsx", "parquet"], [20, 3, 3, 1, 1])[0]
    separator, encoding = chance.choice(",;\t|"), chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])

    def spelled(cell):
        if isinstance(cell, date):
            return cell.strftime(month if isinstance(cell, Month) else day)
        return f"{cell:.2f}".replace(".", "," if separator == ";" else ".") if isinstance(cell, float) else cell

    typed = [
        [date(cell.year, cell.month, cell.day) if isinstance(cell, date) else cell for cell in row] for row in rows
    ]
    texts = [list(map(spelled, row)) for row in rows]
    if form == "xlsx" and not any("\x01" in row for row in rows):
        content = workbook(Sheet=typed)
    elif form == "parquet" and len({len(row) for row in rows}) == 1 and len(set(texts[0])) == len(texts[0]):
        content = parquet({str(name): list(map(str, cells)) for name, *cells in zip(*texts, strict=True)})
    elif form in ("xml", "html"):
        content = (spreadsheet_xml(typed) if form == "xml" else html_table(texts)).encode(encoding, "replace")
    else:
        width = max(map(len, rows)) * chance.choice([0, 1])
        csv.writer(file := io.StringIO(), delimiter=separator).writerows(
            row + [""] * (width - len(row)) for row in texts
        )
        content = file.getvalue().encode(encoding, "replace")
    return content, (form, day, month, separator, encoding)
