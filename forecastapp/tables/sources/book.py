"""What every format is read into."""

from dataclasses import dataclass, field

from forecastapp.tables.sources.delimited import Sheet


@dataclass(frozen=True)
class Book:
    """Delimited text has one sheet, with no name."""

    source: str
    sheets: dict[str, Sheet]
    hidden: set[str] = field(default_factory=set)
    encoding: str = ""  # where it had to be guessed
