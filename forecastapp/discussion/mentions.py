"""Finding the people whom a comment names with @."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from forecastapp.tables.text import code_key

# An @ inside a word, as in a mail address, starts no mention. A name may hold all that a user's name may.
MENTION = re.compile(r"(?<![\w@])@([\w.@+-]+)")
PUNCTUATION = ".@+-"


class Mention(NamedTuple):
    start: int
    end: int
    name: str | None  # the member's own spelling, or None if it matches nobody


def mentions_in(text: str, names: Iterable[str]) -> Iterator[Mention]:
    known = _spellings(list(names))
    for match in MENTION.finditer(text):
        written = match[1]
        # A full stop after a name ends the sentence, unless the name has it.
        while code_key(written) not in known and written.endswith(tuple(PUNCTUATION)):
            written = written[:-1]
        name = known.get(code_key(written))
        if name or written[:1].isalpha():  # “200 @4.50” gives a price
            yield Mention(match.start(), match.start(1) + len(written), name)


def _spellings(names: list[str]) -> dict[str, str]:
    """A name that is a mail address also goes by the part before its @, unless two share that."""
    short = {name: code_key(name.partition("@")[0]) for name in names}
    counts = Counter(short.values())
    return {key: name for name, key in short.items() if key and counts[key] == 1} | {
        code_key(name): name for name in names
    }
