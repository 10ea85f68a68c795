"""Series that stand beside the SKUs and are not SKUs: their promotion flags and prices, or the day of the week."""

from collections import Counter

import numpy as np

from forecastapp.engine.core.arrays import Bools
from forecastapp.figures import first_few
from forecastapp.tables.layout.body import Body
from forecastapp.tables.meaning import header_words as says
from forecastapp.tables.meaning.total_words import is_total_word
from forecastapp.tables.meaning.value_words import Sense, measure_of
from forecastapp.tables.parsing.numbers import is_number
from forecastapp.tables.text import words

MOST_SERIES = 20_000
FAR_MORE = 5  # units a period


def skip_companions(body: Body) -> None:
    """Both the name and the values must say so: a slow seller can sell 0 or 1, and a product can be called Promo."""
    if not body.header.across or len(body.key.texts) > MOST_SERIES or not len(body.rows):
        return
    key, cells, is_turned = body.key, body.cells, body.sheet.is_turned
    names = [words(text).split() for text in key.texts.tolist()]
    is_binary = np.bincount(key.codes, ~np.isin(cells, (0, 1)).all(axis=1), len(names)) == 0
    # For each name, the words at either end that could say what it holds, and the rest, which names the SKU.
    splits = [
        [
            (" ".join(said), " ".join(rest))
            for cut in (1, 2)
            if len(own) > cut
            for said, rest in ((own[:cut], own[cut:]), (own[-cut:], own[:-cut]))
        ]
        for own in names
    ]
    whole = {" ".join(own) for own in names}
    stems = whole | {rest for own in splits for said, rest in own if measure_of(said) in (Sense.COUNT, Sense.SOLD)}
    extras = [[said for said, rest in own if rest in stems] for own in splits]
    times, binary_times = (
        Counter(said for own, on in zip(extras, among, strict=True) if on for said in own)
        for among in ([True] * len(names), is_binary)
    )

    def is_flag(number: int) -> bool:
        is_family = any(binary_times[said] == times[said] > 1 and not measure_of(said) for said in extras[number])
        is_named = says.FLAGS.search(" ".join(names[number]))
        return bool(
            is_binary[number]
            and not is_binary.all()
            and ((is_named and (is_turned or extras[number])) or (is_family and is_turned))
        )

    def is_other(number: int) -> bool:
        measures = {measure_of(said) for said in extras[number] if times[said] > 1}
        name = " ".join(names[number])
        return is_turned and bool(
            measures & {Sense.OTHER_MEASURE, Sense.MONEY, Sense.PLAN} or says.ABOUT_THE_DAY.fullmatch(name)
        )

    flags, others = (
        np.array([test(number) for number in range(len(names))])[key.codes] for test in (is_flag, is_other)
    )
    if is_turned:
        texts = body.sheet.texts[body.sheet.cells[np.ix_(body.rows, np.array(body.amount_places()[:50]))]].tolist()
        others |= np.array([any(own) and not any(text and is_number(text) for text in own) for own in texts])
        others |= key.blank & (np.diff(cells, axis=1) == 1).all(axis=1)  # the rows' numbers
        flags |= _unnamed_flags(body, is_binary[key.codes] & ~flags & ~others, ~is_binary[key.codes] & ~others)
    body.skip(flags, "of yes-or-no flags")
    body.skip(others[~flags], "of something other than a SKU's sales")


def _unnamed_flags(body: Body, binary: Bools, selling: Bools) -> Bools:
    """A word such as Easter over 0 and 1, beside codes that all sell far more. Beside other words, it stays."""
    names = body.key.texts[body.key.codes]
    if not binary.any() or not selling.any() or body.cells[selling].mean(axis=1).min() < FAR_MORE:
        return np.zeros(len(binary), dtype=bool)
    is_code = np.array([any(map(str.isdigit, name)) or is_total_word(name) for name in names.tolist()])
    doubtful = binary & ~is_code & body.cells.any(axis=1)
    if doubtful.any() and not is_code[selling].all():
        listed = first_few([f"“{name}”" for name in names[doubtful].tolist()])
        body.reading.warn(f"These columns hold only 0 and 1, and are read as SKUs. Remove any that is a flag: {listed}")
    return binary & ~is_code & is_code[selling].all()
