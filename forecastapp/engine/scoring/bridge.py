"""From one year's total to the next, by volume, mix and price."""

import numpy as np

from forecastapp.engine.core.arrays import Floats, ratio


def volume_mix_price(
    amounts_before: Floats, quantities_before: Floats, amounts: Floats, quantities: Floats
) -> tuple[Floats, Floats, Floats]:
    """Each series' part in the three, which add up to its change.

    Volume is the change in units at the earlier mean price of all series. Price is the later units times the change in
    the series' own mean price, if it sells in both years. Mix is the rest: selling more of the dearer series.
    """
    change = amounts - amounts_before
    if quantities_before.sum() <= 0:
        return change, np.zeros(len(change)), np.zeros(len(change))
    volume = (quantities - quantities_before) * amounts_before.sum() / quantities_before.sum()
    sells_in_both = (quantities > 0) & (quantities_before > 0)
    price = np.where(sells_in_both, amounts - quantities * ratio(amounts_before, quantities_before, 0.0), 0.0)
    return volume, change - volume - price, price
