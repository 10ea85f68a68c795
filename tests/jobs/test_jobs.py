from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest
from django.utils import timezone

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.models import Bundle
from forecastapp.errors import UserError
from forecastapp.forecasting import runs
from forecastapp.jobs import running
from forecastapp.jobs.models import Step
from forecastapp.workflows.run import start_run
from forecastapp.workflows.schedule import last_due, start_due_runs
from forecastapp.workflows.tasks import do_next_step, do_step, retry, wait_for
from tests.support import steady_sales, two_hierarchies


def test_the_result_does_not_depend_on_chunk_size(company, monkeypatch):
    company.load(two_hierarchies())
    company.run()
    whole, progress = company.export(), []
    monkeypatch.setattr(runs, "SERIES_A_CHUNK", 5)
    wait_for(start_run(SYSTEM, company.plan), lambda job: progress.append(job.percent_done))
    pd.testing.assert_frame_equal(company.export(), whole, check_exact=True)
    assert len(progress) == 6 and progress == sorted(set(progress))


def test_every_step_delivered_twice_still_makes_one_run(company):
    company.load(steady_sales())
    job = start_run(SYSTEM, company.plan)
    assert start_run(SYSTEM, company.plan) == job
    while step := job.steps.filter(state="waiting").first():
        do_step(step.id)
        do_step(step.id)
    assert company.plan.runs.count() == 1
    assert Bundle.objects.count() == 2  # the sales and the run: the steps' own are gone


@pytest.mark.parametrize("phase", Step.Phase)
def test_a_second_worker_leaves_a_step_that_is_under_way(company, monkeypatch, phase):
    def delivered_again_meanwhile(step, recipe, work=running._work):
        begun.append(step.phase)
        if step.phase == phase and begun.count(phase) == 1:
            do_step(step.id)
        work(step, recipe)

    begun = []
    company.load(steady_sales())
    monkeypatch.setattr(running, "_work", delivered_again_meanwhile)
    company.run()
    assert begun == ["prepare", "part", "finish"]


@pytest.mark.parametrize("phase", Step.Phase)
def test_the_result_of_a_worker_that_was_given_up_for_dead_is_dropped(company, monkeypatch, phase):
    def overtaken(step, recipe, work=running._work):
        begun.append(step.phase)
        if step.phase == phase and begun.count(phase) == 1:
            Step.objects.filter(id=step.id).update(seen_at=timezone.now() - timedelta(hours=1))
            running.revive()
            do_step(step.id)
        work(step, recipe)

    begun = []
    company.load(steady_sales())
    monkeypatch.setattr(running, "_work", overtaken)
    monkeypatch.setattr(running, "fail", lambda job, message: pytest.fail(message))
    company.run()
    assert sorted(begun) == sorted(["prepare", "part", "finish", phase])
    assert (company.plan.runs.count(), Bundle.objects.count()) == (1, 2)


def test_steps_are_queued_only_once_they_are_committed(company, monkeypatch, django_capture_on_commit_callbacks):
    company.load(steady_sales())
    sent = []
    monkeypatch.setattr(running.dispatch, "send", sent.extend)
    with django_capture_on_commit_callbacks(execute=True):
        job = start_run(SYSTEM, company.plan)
        assert sent == []
    assert sent == [job.steps.get().id]


def test_a_failed_run_says_so_and_leaves_the_last_good_forecast(abc, monkeypatch):
    good = abc.cycle.run
    monkeypatch.setattr(runs, "forecast_chunk", lambda *arguments: 1 / 0)
    with pytest.raises(UserError, match="changed nothing"):
        abc.run()
    assert abc.cycle.run == good


@pytest.mark.parametrize(("attempts", "state"), [(1, "done"), (3, "failed")])
def test_a_step_whose_worker_died_is_tried_again_but_not_for_ever(abc, attempts, state):
    job = start_run(SYSTEM, abc.plan)
    job.steps.update(state="running", attempts=attempts, seen_at=timezone.now() - timedelta(minutes=1))
    running.revive()
    while do_next_step():
        pass
    job.refresh_from_db()
    assert job.state == state


def test_during_a_run_an_adjustment_is_kept_and_a_release_refused(abc):
    job = start_run(SYSTEM, abc.plan)
    do_next_step()
    abc.adjust("A", "add", 5)
    with pytest.raises(UserError, match="under way"):
        abc.release()
    wait_for(job)
    assert abc.stage("judgment")[0] == pytest.approx(55)


def test_a_run_that_new_sales_overtake_is_not_published(abc):
    job = start_run(SYSTEM, abc.plan)
    abc.load(steady_sales(months=["2025-01"]))
    with pytest.raises(UserError, match="sales changed"):
        wait_for(job)


def test_a_cancelled_run_changes_nothing_and_can_be_retried(abc):
    good, job = abc.cycle.run, start_run(SYSTEM, abc.plan)
    do_next_step()
    running.cancel(abc.users["planner"], job)
    assert not do_next_step() and abc.cycle.run == good and Bundle.objects.count() == 2
    job.refresh_from_db()
    wait_for(retry(abc.users["planner"], job))
    assert (job.state, abc.cycle.run != good) == ("cancelled", True)


def test_a_schedule_runs_once_each_time_and_only_if_something_has_changed(abc):
    def runs_after(days):
        start_due_runs(timezone.now() + timedelta(days))
        while do_next_step():
            pass
        return abc.plan.jobs.count() - 1

    abc.configure(run_every="week")
    abc.load(steady_sales(months=["2025-01"]))
    assert [runs_after(days) for days in (0, 7, 7, 14)] == [0, 1, 1, 1]
    assert abc.cycle.title == "Feb 2025"


@pytest.mark.parametrize(("every", "due"), [("day", "2026-03-03"), ("week", "2026-03-02"), ("month", "2026-03-01")])
def test_when_a_schedule_was_last_due(every, due):
    assert last_due(every, 5, datetime(2026, 3, 4, 4, 59, tzinfo=UTC)).isoformat() == f"{due}T05:00:00+00:00"
