"""Fiscal periods worked out apart from the product's own calendar."""

from datetime import date, timedelta

WEEKS = {"445": [4, 4, 5] * 4, "454": [4, 5, 4] * 4, "544": [5, 4, 4] * 4, "13": [4] * 13}
RETAIL = date(2026, 2, 1)  # a Sunday: the National Retail Federation's year starts on the one nearest to 1 February


def periods(pattern, year_start, first_year, years):
    """The first and last day of each, from the year that starts near that month and day of `first_year`."""

    def start(year):
        around = (year_start.replace(year=year) + timedelta(days) for days in range(-3, 4))
        return next(day for day in around if day.weekday() == year_start.weekday())

    found = []
    for year in range(first_year, first_year + years):
        firsts = [start(year) + timedelta(weeks=sum(WEEKS[pattern][:place])) for place in range(len(WEEKS[pattern]))]
        found += zip(firsts, [day - timedelta(1) for day in [*firsts[1:], start(year + 1)]], strict=True)
    return found


def units(period):
    """At 10 a day."""
    return 10 * ((period[1] - period[0]).days + 1)


def dated(own, side=0, header="period"):
    """A sales file of 10 a day, dated by each period's first day, or by its last."""
    return "\n".join([f"sku,{header},quantity", *(f"A,{period[side]},{units(period)}" for period in own)])


def every(days, first, last, header="date"):
    """The same, in a row for each day or week."""
    rows = [f"A,{first + timedelta(each)},{10 * days}" for each in range(0, (last - first).days + 1, days)]
    return "\n".join([f"sku,{header},quantity", *rows])
