"""The command-line options that settle how a file is read."""

from argparse import ArgumentParser
from dataclasses import fields
from pathlib import Path
from typing import Any

from forecastapp.engine.core.fiscal_periods import PATTERNS
from forecastapp.errors import UserError
from forecastapp.tables.parsing.numbers import MARKS
from forecastapp.tables.parsing.period_labels import ORDERS
from forecastapp.tables.sources.files import Content
from forecastapp.tables.table import PERIOD_DATES, SIGNS, TOTALS, WEEKS, Choices

VALUE_OPTIONS = {
    "keep": "read only the rows with this value; repeat it for several",
    "returns": "take the rows with this value off, as returns",
    "drop": "leave out the rows with this value",
}


def add_file_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="CSV, TSV, xlsx, xlsm, xls, ods or Parquet; it may be gzipped"
    )
    group = parser.add_argument_group("where the file does not say")
    group.add_argument(
        "--map", action="append", default=[], metavar="ROLE=COLUMN", help="no column leaves the role out"
    )
    for option, meaning in VALUE_OPTIONS.items():
        group.add_argument(f"--{option}", action="append", default=[], metavar="COLUMN=VALUE", help=meaning)
    group.add_argument("--sheet", metavar="NAME")
    group.add_argument("--table", metavar="NAME", help="of several on the sheet: its title or number, or all")
    group.add_argument("--header-row", type=int, metavar="N")
    group.add_argument("--signs", choices=SIGNS, help="turn them, where sales are given as negative")
    group.add_argument("--totals", choices=TOTALS, help="for rows that are the sum of others")
    group.add_argument("--weeks", choices=WEEKS, help="whether dates a week apart start weeks, end them, or are days")
    group.add_argument("--encoding", metavar="NAME")
    group.add_argument("--decimal", choices=MARKS)
    group.add_argument("--dates", choices=ORDERS)
    group.add_argument(
        "--fiscal-year-start", type=int, choices=range(1, 13), metavar="MONTH", help="for labels such as Q1 FY25"
    )
    group.add_argument(
        "--period-dates",
        choices=PERIOD_DATES,
        help="whether dates 4 or 5 weeks apart start fiscal periods, end them, or are days",
    )
    group = parser.add_argument_group("drivers")
    group.add_argument(
        "--driver",
        action="append",
        default=[],
        dest="driver_columns",
        metavar="COLUMN",
        help="take this column as a driver, such as a promotion flag beside the sales; repeat it for several",
    )
    group.add_argument(
        "--ignore", action="append", default=[], metavar="COLUMN", help="leave out this driver or attribute"
    )
    add_calendar_options(parser)


def add_calendar_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("a fiscal year of whole weeks")
    group.add_argument("--calendar", default="", choices=PATTERNS, help="the weeks in a quarter's periods, or 13 of 4")
    group.add_argument(
        "--year-start",
        default="",
        metavar="DATE",
        help="the first day of one fiscal year; each starts on that weekday, nearest to that month and day",
    )


def choices_of(options: dict[str, Any]) -> Choices:
    mapping = Choices.parse_mapping(options["map"])
    options = options | {option: Choices.parse_values(options[option], option) for option in VALUE_OPTIONS}
    options["drivers"] = options["driver_columns"]
    return Choices(mapping, **{field.name: options[field.name] for field in fields(Choices) if options.get(field.name)})


def content_of(path: Path) -> Content:
    """A file is read as needed; a pipe can be read only once."""
    try:
        with path.open("rb") as file:
            return path if path.is_file() else file.read()
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
