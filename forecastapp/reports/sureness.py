"""How sure a finding is, in a sentence that follows the one on what happened."""

from forecastapp.engine.scoring.confidence import is_one_sided

SURE = "Luck alone would seldom give that."
FEWEST_FOR_A_PATTERN = 6  # with fewer, a coin falls one way throughout more than once in twenty


def how_sure(same_way: int, count: int, noun: str, is_clear: bool = False) -> str:
    """`same_way` of `count` periods or cycles went as the whole did. `is_clear` is the test of their sizes."""
    if is_one_sided(same_way, count):
        return SURE
    if is_clear:
        return "Going by the sizes too, luck alone would seldom give that."
    if count < FEWEST_FOR_A_PATTERN:
        return f"That is too few {noun}s to say whether it will last."
    return f"It varies too much between {noun}s to be sure that it will last."
