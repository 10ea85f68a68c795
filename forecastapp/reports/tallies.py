"""What a set of adjustments came to, and how sure that is."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import ratio
from forecastapp.engine.scoring.confidence import FEWEST_CLUSTERS, Estimate, is_one_sided, ratio_of_sums, share
from forecastapp.figures import counted, percent, quantity
from forecastapp.judgment.outcomes import SIZES
from forecastapp.reports.sureness import how_sure

FEWEST_TO_JUDGE = 10
SMALLEST_LEAN = 0.02
SMALLEST_GAIN = 0.02  # of the size of the changes
TINKERING_SHARE = 0.7
TOO_EARLY, HELPS, HURTS, UNCLEAR = "too early to tell", "helps", "hurts", "no clear effect"


@dataclass(frozen=True)
class Tally:
    count: int
    helped: int
    wrong_way: int
    overshot: int
    helped_share: Estimate
    realised: Estimate
    error_before: float  # WAPE of the adjusted totals
    error_after: float
    verdict: str  # a code that scripts read. People are given the sentences below.
    cycles: int
    cycles_better: int  # those in which the error fell
    cycles_worse: int
    is_steady: bool  # the change in error is large beside how it varies between cycles, by the test that Accuracy uses

    @property
    def effect(self) -> str:
        """What the error did: fell, rose or stayed. Empty where nothing was sold, so that it is not defined."""
        if np.isnan(self.error_before):
            return ""
        is_same = percent(self.error_before) == percent(self.error_after)
        return "stayed" if is_same else "fell" if self.error_after < self.error_before else "rose"

    @property
    def error_in_words(self) -> str:
        """To follow “error”."""
        before, after = percent(self.error_before), percent(self.error_after)
        if not self.effect:
            return "is not defined, as nothing was sold"
        return f"stayed at {after}" if self.effect == "stayed" else f"{self.effect} from {before} to {after}"

    @property
    def cycles_alike(self) -> int:
        """Those that went as the whole did."""
        return self.cycles_worse if self.effect == "rose" else self.cycles_better

    @property
    def is_sure(self) -> bool:
        if self.verdict == TOO_EARLY or self.effect not in ("fell", "rose"):
            return False
        return self.is_steady or is_one_sided(self.cycles_alike, self.cycles)

    @property
    def in_brief(self) -> str:
        """For a table: what happened, and then how sure it is."""
        if self.effect not in ("fell", "rose"):
            return "error unchanged" if self.effect else "nothing sold"
        sure = (
            "too early to be sure"
            if self.verdict == TOO_EARLY
            else "unlikely to be luck"
            if self.is_sure
            else "not yet sure"
        )
        return f"error {self.effect}, {sure}"

    @property
    def sureness(self) -> str:
        """To follow a sentence on what the error did."""
        if self.count < FEWEST_TO_JUDGE:
            return f"With only {counted(self.count, 'adjustment')}, it is too early to say whether that will last."
        if self.cycles < FEWEST_CLUSTERS:
            return f"With only {counted(self.cycles, 'cycle')}, it is too early to say whether that will last."
        if self.effect not in ("fell", "rose"):
            return ""
        sure = how_sure(self.cycles_alike, self.cycles, "cycle", self.is_steady)
        return f"It {self.effect} in {quantity(self.cycles_alike)} of {counted(self.cycles, 'cycle')}. {sure}"


@dataclass(frozen=True)
class Habits:
    lean: Estimate  # of the adjusted forecast against sales
    bias: str  # optimistic, pessimistic or nothing
    tinkers: bool


def tally(scored: pd.DataFrame) -> Tally:
    """Adjustments of one cycle meet the same surprises, so intervals go by the number of cycles."""
    count, helped, wrong_way = len(scored), int(scored["helped"].sum()), int(scored["wrong_way"].sum())
    cycle, change, needed, before, after, moved = (
        scored[name].to_numpy() for name in ("origin", "change", "needed", "error_before", "error_after", "moved")
    )
    # Each adjustment's gain is from −1 to 1 of its own size, so that no large one decides the verdict alone.
    gain = ratio_of_sums((before - after) / moved, np.ones(count), cycle)
    is_early = count < FEWEST_TO_JUDGE or np.isnan(gain.low)
    is_clear = gain.sign * (before - after).sum() > SMALLEST_GAIN * moved.sum()
    saved = np.bincount(np.unique(cycle, return_inverse=True)[1], before - after)
    return Tally(
        count=count,
        helped=helped,
        wrong_way=wrong_way,
        overshot=count - helped - wrong_way,
        helped_share=share(helped, count),
        # Each counts in its own direction, so that ups and downs do not cancel.
        realised=ratio_of_sums(needed * np.sign(change), np.abs(change), cycle),
        error_before=float(100 * ratio(before.sum(), scored["actual"].sum())),
        error_after=float(100 * ratio(after.sum(), scored["actual"].sum())),
        verdict=TOO_EARLY if is_early else UNCLEAR if not is_clear else HELPS if gain.sign > 0 else HURTS,
        cycles=len(saved),
        cycles_better=int((saved > 0).sum()),
        cycles_worse=int((saved < 0).sum()),
        is_steady=bool(ratio_of_sums(before - after, scored["actual"].to_numpy(), cycle).sign),
    )


def habits(scored: pd.DataFrame, verdict: str) -> Habits:
    before, after, actual, cycle = (scored[name].to_numpy() for name in ("before", "after", "actual", "origin"))
    size = np.maximum(before, np.abs(after - before))  # the same whichever way it moved, or the scale would lean
    lean = ratio_of_sums(ratio(after - actual, size, 0.0), np.ones(len(scored)), cycle)
    if verdict == TOO_EARLY:
        return Habits(lean, "", False)
    # A bias that the forecast already had is not theirs, so their own changes must push that way too.
    push = ratio_of_sums(ratio(after - before, size, 0.0), np.ones(len(scored)), cycle)
    is_biased = lean.sign * push.sign > 0 and min(abs(lean.value), abs(push.value)) >= SMALLEST_LEAN
    bias = "" if not is_biased else "optimistic" if lean.sign > 0 else "pessimistic"
    return Habits(lean, bias, verdict != HELPS and bool((scored["size"] == SIZES[0]).mean() >= TINKERING_SHARE))
