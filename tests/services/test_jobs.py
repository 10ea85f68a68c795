from datetime import timedelta

import pandas as pd
import pytest
from django.utils import timezone

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.models import Bundle
from forecastapp.errors import UserError
from forecastapp.forecasting import runs
from forecastapp.jobs import running
from forecastapp.workflows.run import start_run
from forecastapp.workflows.tasks import do_next_step, do_step, wait_for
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
