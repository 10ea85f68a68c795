"""Floats as Python's `.12g` writes them, a whole array at a time."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from forecastapp.engine.core.arrays import Bools, Floats, Ints

DIGITS = 12
# From the first of these to the last, a number is written with no exponent.
DECADES = np.array([float(f"1e{power}") for power in range(-4, DIGITS + 1)])
POWERS = 10 ** np.arange(len(DECADES), dtype=np.int64)


def float_texts(values: Floats) -> pa.LargeStringArray:
    """NaN is blank, and zero has no sign."""
    sizes = np.abs(values)
    is_plain = (sizes >= DECADES[0]) & (sizes < DECADES[-1] - 1)
    sizes = np.where(is_plain, sizes, 0.0)
    decimals = np.full(len(sizes), len(DECADES) - 1, dtype=np.int8)
    for decade in DECADES[sizes.max(initial=0.0) >= DECADES]:
        decimals -= sizes >= decade
    scaled = sizes * POWERS.astype(float)[decimals]
    rounded = np.rint(scaled)
    # Scaling can move a number onto a half, though never across it. Python knows which side it came from.
    is_plain &= np.abs(scaled - rounded) != 0.5
    texts = _with_point(rounded.astype(np.int64), decimals, is_plain & (values < 0))
    others = ~is_plain & (values != 0)
    if not others.any():
        return texts
    is_missing = np.isnan(values)
    others &= ~is_missing
    written = pa.array([f"{value:.{DIGITS}g}" for value in values[others].tolist()], texts.type)
    texts = pc.replace_with_mask(texts, pa.array(others), written)
    return pc.if_else(pa.array(is_missing), "", texts) if is_missing.any() else texts


def _with_point(digits: Ints, decimals: Ints, is_negative: Bools) -> pa.LargeStringArray:
    """12500 with 3 decimals is written as the integer 120500, whose extra 0 is then made the point: 12.5."""
    unit = POWERS[decimals]
    whole, fraction = np.divmod(digits, unit)
    # An integer has no leading zero, so a 1 holds its place.
    spaced = np.maximum(whole, 1) * unit * 10 + fraction
    texts = pa.array(np.where(is_negative, -spaced, spaced)).cast(pa.large_string())
    _, offsets, data = texts.buffers()
    points = np.frombuffer(offsets, np.int64)[1 : len(texts) + 1] - decimals - 1
    characters = np.frombuffer(data, np.uint8).copy()
    characters[points] = ord(".")
    characters[points[whole == 0] - 1] = ord("0")
    texts = pa.LargeStringArray.from_buffers(len(texts), offsets, pa.py_buffer(characters))
    return pc.ascii_rtrim(pc.ascii_rtrim(texts, "0"), ".")
