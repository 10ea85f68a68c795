"""Plans that go by 4-4-5 or 13 periods. A sells 10 a day."""

import io
from datetime import date

import pandas as pd
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError
from pytest import approx

from forecastapp.catalog.models import Plan
from forecastapp.errors import UserError
from forecastapp.history.models import Event
from tests.api.test_operations import client_of
from tests.exchange.test_round_trips import grid, saved, upload
from tests.fiscal import RETAIL, dated, every, periods, units
from tests.pages.data.test_wizard import answer
from tests.pages.test_pages import PAGES
from tests.support import PASSWORD, Company, steady_sales
from tests.workflows.test_commands import command

MONDAY = date(2024, 1, 1)


def planned(pattern):
    """With sales to the end of FY24."""
    company = Company(calendar=pattern, year_start="2024-01-01")
    company.load(dated(periods(pattern, MONDAY, 2022, 3)))
    company.run()
    return company


def table(*arguments):
    return pd.read_csv(io.StringIO(command(*arguments)))


def test_the_whole_loop(db, monkeypatch, tmp_path):
    monkeypatch.setenv("FORECASTAPP_PASSWORD", PASSWORD)
    (tmp_path / "past.csv").write_text(dated(periods("445", MONDAY, 2022, 3), 1))
    (tmp_path / "next.csv").write_text(every(1, date(2024, 12, 30), date(2025, 1, 26)))
    command("createplan", "p", "--calendar", "445", "--year-start", "2024-01-01", "--horizon", "12")
    command("createuser", "dir", "--plan", "p", "--role", "director")
    command("import", "p", str(tmp_path / "past.csv"))
    command("run", "p")
    span = "--from", "FY25 P01", "--to", "2024-12-30"
    command("adjust", "p", "--user", "dir", *span, "--add", "70", "--reason", "other", "--note", "n", "--firm")
    command("release", "p")
    forecast, ahead = table("export", "p", "--what", "forecast"), periods("445", MONDAY, 2025, 1)
    assert forecast["period"].tolist() == [str(first) for first, _ in ahead]
    assert forecast["final"].tolist() == approx([350, *map(units, ahead[1:])], rel=0.01)
    command("import", "p", str(tmp_path / "next.csv"))
    command("run", "p")
    assert table("export", "p", "--what", "forecast")["period"][0] == "2025-01-27"
    years = table("export", "p", "--what", "sales", "--by", "year").set_index("period")
    assert years["quantity"].to_dict() == {"FY2022": 3640, "FY2023": 3640, "FY2024": 3640, "FY2025": 280}


@pytest.mark.parametrize("flags", [(), ("--grain", "month"), ("--calendar", "454", "--year-start", "2026-02-01")])
def test_a_file_is_forecast_in_its_own_periods(flags, tmp_path):
    (path := tmp_path / "sales.csv").write_text(dated(periods("454", RETAIL, 2019, 3)))
    forecast, ahead = table("forecast", str(path), "--horizon", "12", *flags), periods("454", RETAIL, 2022, 1)
    assert forecast["period"].tolist() == [str(first) for first, _ in ahead]
    assert forecast["forecast"].tolist() == approx(list(map(units, ahead)), rel=0.01)


@pytest.mark.parametrize(
    "flags", [(), ("--calendar", "445"), ("--grain", "week", "--calendar", "13", "--year-start", "2024-01-01")]
)
def test_half_a_calendar_makes_no_plan(db, flags):
    with pytest.raises(CommandError, match=r"--grain|--year-start|not by weeks"):
        command("createplan", "p", *flags)
    assert not Plan.objects.exists()


def test_an_empty_monthly_plan_takes_the_calendar_of_its_first_file_and_keeps_its_horizon(db):
    company = Company(horizon=7)
    assert "Acme goes by this 5-4-4 calendar from now on" in company.load(dated(periods("544", MONDAY, 2022, 3)))
    company.plan.refresh_from_db()
    assert (company.plan.grain, company.plan.pattern, company.plan.horizon) == ("period", "544", 7)


@pytest.mark.parametrize("kind", ["sales", "forecasts"])
def test_a_monthly_plan_refuses_fiscal_periods(abc, kind):
    rows = [f"A,{first},1,5" for first, _ in periods("445", MONDAY, 2024, 1)]
    with pytest.raises(UserError, match=r"use a new plan with that calendar \(--calendar 445"):
        abc.load("\n".join([f"sku,period,lag,{'final' if kind == 'forecasts' else 'quantity'}", *rows]), kind)


def test_unless_they_are_said_to_be_days(abc):
    assert "replaces" in abc.load(dated(periods("445", MONDAY, 2024, 1)), period_dates="day", partial="replace")


def test_a_plan_with_sales_keeps_its_calendar(abc):
    with pytest.raises(UserError, match="Only its first sales file"):
        abc.load("sku,period,quantity\nA,FY24 P01,5", calendar="445", year_start="2024-01-01")


def test_a_fiscal_plan_refuses_months_and_warns_of_a_lone_date_that_is_a_week_off(db):
    company = planned("445")
    with pytest.raises(UserError, match="is a calendar month"):
        company.load(steady_sales())
    assert "Check: 2025-01-06 lies in P01 FY25" in company.load("sku,period,quantity\nA,2025-01-06,280")


def test_an_event_can_be_dated_by_fiscal_periods_and_quarters(db):
    planned("13").load("sku,start,end,uplift\nA,FY25 P11,Q4 FY25,5\nA,FY25 P02,FY25 P02,5", "events")
    own = periods("13", MONDAY, 2025, 1)
    assert set(Event.objects.values_list("start", "end")) == {(own[10][0], own[12][1]), own[1]}


def test_exports_and_the_workbook_come_back(db):
    company = planned("13")
    for what, kind, selection in [("sales", "sales", {"wide": "quantity"}), ("forecast", "adjustments", {})]:
        assert "Nothing in it differs" in company.load(saved(company.export(what, **selection), True), kind)
    assert "A, P01 FY25: 280 → 300" in upload(company, grid(company, "A", E5=300))


def test_quarters_are_made_of_whole_periods(db):
    frame = planned("13").export(by="quarter").set_index("period")
    assert frame["final"][:4].to_dict() == approx(
        {"FY2025-Q1": 840, "FY2025-Q2": 840, "FY2025-Q3": 840, "FY2025-Q4": 1120}, rel=0.01
    )


@pytest.mark.parametrize("pattern", ["445", "13"])
def test_every_page_opens_and_speaks_of_periods(db, client, pattern):
    company = planned(pattern)
    company.backtest(2)
    client.force_login(company.users["admin"])
    for path in [*PAGES, "forecast/?span=quarter", "forecast/?span=year"]:
        assert client.get(company.url(path)).status_code == 200, path
    page = client.get(company.url("forecast/")).text
    assert "P01 FY25" in page and ">Periods<" in page and "Months" not in page


def test_the_new_plan_page_takes_a_calendar(company, client):
    client.force_login(company.users["admin"])
    given = {"name": "Shops", "grain": "month", "calendar": "454"}
    assert "Give both" in client.post("/new-plan/", given).text
    client.post("/new-plan/", given | {"year_start": "2026-02-01"})
    assert Plan.objects.get(slug="shops").calendar.parse("2023-01-29") == 2023 * 12 + 1


def test_so_does_the_api(company):
    given = {"name": "Shops", "calendar": "13", "year_start": "2024-01-01"}
    made = client_of(company.users["admin"]).post("/api/v1/plans", given, "application/json")
    assert made.status_code == 201 and made.json().items() >= (given | {"grain": "period", "role": "admin"}).items()


def test_the_wizard_lets_the_assumed_calendar_be_corrected(company, client):
    client.force_login(company.users["planner"])
    file = SimpleUploadedFile("f.csv", dated(periods("445", MONDAY, 2022, 3)).encode())
    page = client.post(company.url("data/upload/"), {"file": file}, follow=True)
    assert "P01 FY22 – P12 FY24" in page.text and "--calendar" not in page.text
    page = answer(client, page, calendar="454", year_start="2024-01-29")
    assert "P12 FY22 – P11 FY25" in page.text
    answer(client, page, confirm="")
    assert Plan.objects.get().year_start == date(2024, 1, 29)


def test_settings_correct_the_year_only_where_stored_sales_keep_their_dates(db, client):
    company = planned("445")
    client.force_login(company.users["admin"])

    def save(**changes):
        data = {"section": "general", "name": "Acme", "horizon": 18, "lag": 1, "reasons": "other", "pattern": "445"}
        return client.post(company.url("settings/"), data | changes, follow=True).text

    assert "this would move them to 4 Jan 2022" in save(year_start="2024-01-02")
    assert "P12 FY24 now ends on 5 Jan 2025" in save(year_start="2022-01-03")
    assert "FY24 starts on Monday 29 Jan 2024" in save(pattern="454", year_start="2024-01-29", named_for_start="on")


def test_a_plan_in_months_sees_none_of_it(company, client):
    client.force_login(company.users["admin"])
    file = SimpleUploadedFile("f.csv", steady_sales().encode())
    pages = client.get(company.url("settings/")), client.post(company.url("data/upload/"), {"file": file}, follow=True)
    assert not any("4-4-5" in page.text for page in pages)
