"""Changing by hand what files also bring: groups, markets, SKUs, events and launches."""

import pytest
from pytest import approx

from forecastapp.history.models import Event, Launch
from forecastapp.workflows.tasks import do_next_step
from tests.support import final, groups_of, primer_sales


@pytest.fixture
def send(client, primers):
    client.force_login(primers.users["planner"])

    def sent(path, form, **changes):
        """The form as the page fills it, with these changes. Then any run finishes."""
        shown = client.get(primers.url(path)).context["forms"][form]
        data = {field.name: field.value() for field in shown if field.value() not in (None, False)}
        page = client.post(primers.url(path), data | changes | {"form": form}, follow=True)
        while do_next_step():
            pass
        return page

    return sent


def test_a_group_is_renamed_and_moved_with_its_adjustment(primers, send):
    primers.adjust("Primers", "percent", 10, firm=True)
    send(f"data/groups/?node={primers.node('Primers')}", "node", code="Undercoats", above="Paint")
    assert groups_of(primers) == {"P1": "Paint/Undercoats", "P2": "Paint/Undercoats", "V1": "Varnish"}
    assert final(primers, period="2025-01") == approx(640)


def test_a_market_is_ended_and_opened_again(primers, send):
    path = f"data/groups/?of=market&node={primers.node('South', 'market')}"
    send(path, "node", end="2025-02-28")
    assert [final(primers, period=month) for month in ("2025-02", "2025-03")] == approx([600, 300])
    send(path, "node", end="")
    assert final(primers, period="2025-03") == approx(600)


def test_a_known_sku_is_launched_in_a_new_market_and_its_launch_is_edited(primers, send):
    send("data/groups/?of=market", "new_node", code="West", is_market="yes")
    send("data/new-products/", "launch", kind="market", source="P1", market="West", amount="50", ramp=1)
    assert final(primers, market="West", period="2025-03") == approx(100)  # half of North and South together
    send(f"data/new-products/?edit={Launch.objects.get().id}", "launch", amount="20")
    assert final(primers, market="West", period="2025-03") == approx(40)
    assert (Launch.objects.count(), Launch.objects.as_of().count()) == (2, 1)


def test_an_edited_event_takes_the_place_of_the_old(primers, send):
    send("data/events/", "event", kind="other", product="V1", start="2025-02-01", end="2025-02-28", uplift="60")
    send(f"data/events/?edit={Event.objects.get().id}", "event", start="2025-04-01", end="2025-04-30")
    assert [final(primers, period=month) for month in ("2025-02", "2025-04")] == approx([600, 660])
    assert (Event.objects.count(), Event.objects.as_of().count()) == (2, 1)


def test_a_sku_is_added_and_another_removed_and_restored(primers, send):
    send("data/products/", "new_sku", code="P3", group="Primers")
    assert groups_of(primers)["P3"] == "Primers"
    path = f"data/products/?product={primers.node('V1')}"
    send(path, "removal", removed="yes")
    assert final(primers, period="2025-01") == approx(400)
    send(path, "removal")
    assert final(primers, period="2025-01") == approx(600)


def test_what_a_move_by_hand_does_to_an_adjustment_is_repeated_before_the_release(primers, send, client):
    primers.adjust("Primers", "percent", 10)
    said = send(f"data/products/?product={primers.node('P2')}", "sku", group="Varnish").text
    check = client.get(primers.url("cycle/")).text
    assert all(
        "loses 2 series. It now changes the judgment by +20 units, instead of +40" in each for each in (said, check)
    )
    assert "“Moved P2 to Varnish” by planner had 1 warning" in check


def test_undoing_sales_takes_them_out_of_the_forecast(primers, send, client):
    primers.load(primer_sales(["2025-01"], sold=1200))
    primers.run()
    client.post(primers.url(f"data/imports/{primers.plan.imports.latest('id').id}/undo/"))
    while do_next_step():
        pass
    assert final(primers, period="2025-02") == approx(600)
    assert "for Feb 2025 – Jun 2026 goes from" in (said := primers.plan.jobs.latest("id").message)
    assert "to 10,200 units" in said


def test_the_end_of_a_run_reloads_the_page_unless_it_asks_to_stay(primers, client):
    client.force_login(primers.users["planner"])
    client.post(primers.url("cycle/run/"))
    while do_next_step():
        pass
    progress = primers.url(f"jobs/{primers.plan.jobs.latest('id').id}/")
    assert "Reload" in client.get(progress, {"stay": "yes"}, headers={"HX-Request": "true"}).text
    assert client.get(progress, headers={"HX-Request": "true"}).headers["HX-Refresh"] == "true"
