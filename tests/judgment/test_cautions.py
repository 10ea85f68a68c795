"""The fence, the note outside the interval, counting twice, and two people at once."""

import pytest
from pytest import approx

from forecastapp.catalog.access import latest_entry
from forecastapp.errors import Conflict, NotAllowed, UserError
from forecastapp.judgment.adjustments import adjust, withdraw
from forecastapp.judgment.cautions import counted_twice, overruled
from forecastapp.judgment.drafts import Draft
from forecastapp.reports.changes import changes_since_release
from forecastapp.workflows.release import release
from tests.support import steady_sales


@pytest.fixture
def fenced(abc):
    """February and March are frozen at 50, 30 and 20, and A's system forecast has since doubled."""
    abc.configure(fence=2)
    abc.release()
    abc.load(steady_sales({"A": 100, "B": 30, "C": 20}))
    abc.load(steady_sales({"A": 100, "B": 30, "C": 20}, ["2025-01"]))
    abc.run()
    return abc


def test_inside_the_fence_final_stays_as_released_through_reruns(fenced):
    fenced.run()
    assert fenced.stages["final"][0, :3].tolist() == [50, 50, 100]
    assert fenced.stages["combined"][0, :3].tolist() == [100, 100, 100]


def test_only_a_director_with_a_note_crosses_the_fence_and_only_in_those_cells(fenced):
    with pytest.raises(NotAllowed, match="cross the frozen fence"):
        fenced.adjust("A", "add", 10, "2025-02", by="planner")
    with pytest.raises(UserError, match="frozen fence, so it needs a note"):
        fenced.adjust("A", "add", 10, "2025-02", note="")
    fenced.adjust("A", "add", 10, "2025-04", by="planner")
    fenced.adjust("A", "add", 10, "2025-03")
    assert fenced.stages["final"][0, :3] == approx([50, 102, 102])


def test_a_crossing_is_frozen_again_by_the_next_release(fenced):
    fenced.adjust("A", "add", 10, "2025-03")
    fenced.release()
    fenced.load(steady_sales({"A": 7}))
    fenced.run()
    assert fenced.stages["final"][0, :2] == approx([50, 102])


@pytest.mark.parametrize("product", ["Paint", "T2"])
def test_leaving_the_interval_needs_a_note_and_coming_back_does_not(paints, product):
    paints.adjust(product, "percent", 1, note="")
    with pytest.raises(UserError, match=f"takes {product} in Jan 2025 outside the 90% interval"):
        paints.adjust(product, "percent", 900, note="")
    paints.adjust(product, "percent", 900)
    paints.adjust(product, "percent", -10, note="")


@pytest.mark.parametrize(("level", "flagged"), [(55, True), (54, False), (40, False)])
def test_a_carried_adjustment_is_flagged_when_the_system_has_moved_by_half_of_it(abc, level, flagged):
    adjustment = abc.adjust("A", "add", 30, "2025-01", "2025-03")
    abc.release()
    abc.load(steady_sales({"A": level}))
    abc.load(steady_sales({"A": level, "B": 30, "C": 20}, ["2025-01"]))
    abc.run()
    assert counted_twice(abc.stages.replay) == ({adjustment.id: (20, 10)} if flagged else {})


def test_a_target_that_locked_cells_outgrow_is_flagged(abc):
    abc.adjust("A", "percent", 20, lock=True)
    target = abc.adjust("Group", "set", 70)
    abc.load(steady_sales({"A": 100}))
    abc.run()
    assert (abc.stage("judgment"), overruled(abc.stages.replay)) == ([120, 0, 0], {target.id})


def test_nothing_is_overwritten_or_released_unseen(abc):
    def save(product, period, seen):
        return adjust(
            abc.users["director"], abc.plan, Draft([abc.line(product, "set", 90, period)], "other", "n", seen=seen)
        )

    seen = latest_entry(abc.plan)
    theirs = abc.adjust("A", "set", 80, by="planner")
    with pytest.raises(Conflict, match="planner: A: set to 80"):
        save("Group", "2025-01", seen)
    with pytest.raises(Conflict):
        release(abc.users["director"], abc.plan, seen)
    save("B", "2025-01", seen)
    save("A", "2025-02", seen)
    seen = latest_entry(abc.plan)
    withdraw(abc.users["planner"], abc.plan, theirs.id)
    with pytest.raises(Conflict, match="Withdrew"):
        save("A", "2025-01", seen)


def test_what_changed_since_the_last_release_is_split_into_system_and_judgment(fenced):
    fenced.configure(fence=0)
    fenced.adjust("B", "add", 100, "2025-06")
    total = changes_since_release(fenced.stages, "units").total
    assert (total.released, total.by_system, total.by_judgment, total.now) == approx((1200, 600, 20, 1820))
