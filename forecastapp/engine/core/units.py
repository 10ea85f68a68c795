"""What a figure is counted in."""

from enum import StrEnum


class Unit(StrEnum):
    """The values are stored, and are what URLs, files and commands say."""

    UNITS = "units"
    VALUE = "value"
    MARGIN = "margin"
    LITRES = "litres"
    KILOS = "kilos"

    @property
    def is_money(self) -> bool:
        return self in (Unit.VALUE, Unit.MARGIN)

    @property
    def needs(self) -> str:
        """What a series must have to be counted in it."""
        return {
            Unit.UNITS: "",
            Unit.VALUE: "a price",
            Unit.MARGIN: "a price or a cost",
            Unit.LITRES: "its litres",
            Unit.KILOS: "its kilos",
        }[self]

    def label(self, currency: str) -> str:
        """For a switch or a heading."""
        return currency if currency and self == Unit.VALUE else self.capitalize()

    def suffix(self, currency: str) -> str:
        """To follow an amount: 1,200 EUR, or 1,200 in margin."""
        if self == Unit.MARGIN:
            return f"{currency} in margin".strip()
        return (currency or "in value") if self == Unit.VALUE else str(self)
