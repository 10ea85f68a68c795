import gzip
from datetime import date

import pytest
from django.utils import timezone

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.errors import UserError
from forecastapp.exchange.undoing import undo_import
from forecastapp.history.sales import current_sales
from forecastapp.tables.writers.csv import csv_text
from tests.support import EXAMPLES, Company, steady_sales, two_hierarchies

HEADER = "sku,period,quantity\n"


def cells(company):
    return {(row.sku, row.period): row.quantity for row in company.export("sales").itertuples()}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + "Z,2024-01,1\n\nZ,2024-02,lots", "row 4, column “quantity”: “lots” is not a number"),
        (HEADER + "Z,2024-01,inf", "row 2, column “quantity”"),
        (HEADER + "Z,2024-13,1", "row 2, column “period”: “2024-13” is not a period"),
        (HEADER + "Z,2024-Q1,1", "row 2, column “period”: “2024-Q1” is not a month"),
        (HEADER + "Z,2024-01,1\nZ,2024-02,1\nZ,1924-03,1", "row 4, column “period”.*Check its year"),
        (HEADER + "Z,2024-01,1\n,2024-01,1", "row 3, column “sku”: it is empty"),
        (HEADER + "Z,2024-01,1,2", "row 2: it has more columns"),
        (HEADER + 'Z,2024-01,1\n"Y,2024-01,1', "row 3: a quote is never closed"),
        ("period,quantity\n2024-01,1", "no “sku” column"),
        ("sku,sku,period,quantity\nY,Z,2024-01,1", "two columns"),
        ("sku,market,period,quantity\nZ,Oslo,2024-01,1", "it has markets"),
        ("sku;period;quantity\nZ;2024-01;1.783", "row 2.*for thousands. Give --decimal point"),
        (HEADER, "no rows"),
        ("", "is empty"),
        (gzip.compress(HEADER.encode(), mtime=0)[:-6], "damaged"),
        (b"sku,period,quantity\nM\xb3ot \xbf\xf3\xb3ty,2024-01,1", "not UTF-8.*--encoding cp1250 .“Młot żółty”"),
    ],
)
def test_a_bad_file_names_the_place_and_changes_nothing(company, content, message):
    company.load(HEADER + "A,2024-01,5")
    with pytest.raises(UserError, match=message):
        company.load(content)
    assert cells(company) == {("A", "2024-01"): 5}
    assert company.plan.series.count() == company.plan.sales_versions.count() == 1


def test_codes_stay_text_and_case_makes_no_new_sku(company):
    company.load(HEADER + "0123,2024-01,1\n1E5,2024-01,2\nNA,2024-01,3\nab,2024-01,4\n AB ,2024-01,5")
    assert {sku: amount for (sku, _), amount in cells(company).items()} == {"0123": 1, "1E5": 2, "NA": 3, "ab": 9}


def test_an_overlapping_file_replaces_and_never_doubles_and_can_be_undone(company):
    company.load(HEADER + "A,2024-01,1\nA,2024-02,2\nB,2024-02,3")
    before = cells(company)
    company.load(gzip.compress((HEADER + "a,2024-02,20\nA,2024-03,30\nC,2023-12,4").encode()))
    assert cells(company) == before | {("A", "2024-02"): 20, ("A", "2024-03"): 30, ("C", "2023-12"): 4}
    version = company.plan.imports.latest("id").id
    undo_import(SYSTEM, company.plan, version)
    with pytest.raises(UserError, match="no longer"):
        undo_import(SYSTEM, company.plan, version)
    assert cells(company) == before


def test_columns_can_be_mapped(company):
    company.load("Art;Month;Sold;sku\nA;2024-01;3;x", mapping={"sku": "art", "period": "Month", "quantity": "Sold"})
    assert cells(company) == {("A", "2024-01"): 3}


def test_the_period_that_holds_today_is_unfinished(company, monkeypatch):
    monkeypatch.setattr(timezone, "localdate", lambda: date(2024, 2, 29))
    assert "neither fitted nor scored: Feb 2024" in company.load(HEADER + "A,2024-01,10\nA,2024-02,1")
    company.run()
    assert (company.cycle.title, company.stage("system")) == ("Feb 2024", [10])


@pytest.mark.parametrize(("last_day", "through"), [("27", "2024-02"), ("28", "2024-03")])
def test_daily_rows_are_summed_and_unfinished_if_they_stop_early(company, last_day, through):
    company.load(HEADER + f"A,2024-02-01,1\nA,2024-02-20,2\nA,2024-03-{last_day},4")
    assert cells(company) == {("A", "2024-02"): 3, ("A", "2024-03"): 4}
    assert current_sales(company.plan).through == company.period(through)


def test_part_of_a_period_never_replaces_the_whole(company):
    company.load(HEADER + "A,2024-02,100")
    with pytest.raises(UserError, match="only part of Feb 2024"):
        company.load(HEADER + "A,2024-02-20,1\nA,2024-02-29,2")
    for answer, amount in (("skip", 100), ("add", 103), ("replace", 3)):
        company.load(HEADER + "A,2024-02-20,1\nA,2024-02-29,2", partial=answer)
        assert cells(company) == {("A", "2024-02"): amount}


def test_later_rows_are_kept_but_not_forecast_from(company):
    company.load(steady_sales() + "\nGroup,A,2025-01,9999", through="2024-12")
    company.run()
    assert company.stage("system") == pytest.approx([50, 30, 20])
    assert cells(company)["A", "2025-01"] == 9999


def test_a_period_absent_for_everything_is_missing_data(company):
    assert "No series has a row for Feb 2024" in company.load(HEADER + "A,2024-01,10\nA,2024-03,10")
    company.run()
    assert company.stage("system") == pytest.approx([10])


def test_a_weekly_plan_takes_its_weekday_from_its_first_file(db):
    weekly = Company(grain="week")
    weekly.load(HEADER + "A,2024-01-06,1\nA,2024-01-13,1")
    weekly.run()
    assert weekly.export()["period"][0] == "2024-01-20"


def test_an_ambiguous_name_needs_its_path(company):
    company.load(two_hierarchies())
    with pytest.raises(UserError, match="/Paint/Inside, /Tools/Inside"):
        company.node("inside")
    assert catalog_of(company.plan).path_text(company.node("tools / inside")) == "Tools/Inside"


def test_exported_sales_import_again_with_formulas_kept_as_text(company):
    company.load(two_hierarchies().replace("P1", "=1+1").replace("Rome", '"@Rome, ""IT"""'))
    text = "".join(csv_text([company.export("sales")]))
    assert "\n'=1+1," in text and ",\"'@Rome" in text
    copy = Company("Copy")
    copy.load(text)
    assert sorted("".join(csv_text([copy.export("sales")])).splitlines()) == sorted(text.splitlines())


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Z,2024-01,1,5", "row 2, column “sku”: “Z” is not in this plan"),
        ("A,2024-01,0,5", "row 2, column “lag”"),
        ("A,2024-01,1,-5", "row 2, column “judgment”: “-5” is negative"),
        ("A,2024-01,1,5\nA,2024-01,1,6", "row 3.*Keep one"),
        ("A,2024-01,1,5\nA,2025-02,2,5", "row 3.*released here"),
    ],
)
def test_bad_past_forecasts_change_nothing(abc, rows, message):
    abc.release()
    with pytest.raises(UserError, match=message):
        abc.load("sku,period,lag,judgment\n" + rows, "forecasts")
    assert abc.plan.cycles.count() == 1


def test_past_forecasts_imported_twice_make_no_new_cycles(company):
    company.load(EXAMPLES / "tyres_sales.csv")
    for _ in range(2):
        company.load(EXAMPLES / "tyres_forecasts.csv", "forecasts")
    assert company.plan.cycles.count() == 12


def test_cases_become_units_once_the_product_gives_its_units_per_case(company):
    company.load("sku,period,quantity,unit\nA,2024-01,100,EA\nB,2024-01,9,CS")
    later = "sku,period,quantity,unit\nA,2024-02,8,CS\nB,2024-02,7,CS"
    assert "Check: It gives 1 SKU in another unit than the stored sales: A (each before, case now)" in company.load(
        later
    )
    undo_import(SYSTEM, company.plan, company.plan.imports.latest("id").id)
    company.load("sku,units_per_case\nA,12\nB,6", "products")
    assert "1 row of cases turned into units: +88" in company.load(later)
    # B has always been counted in cases, and stays so.
    company.load("sku,period,quantity,unit\nB,2024-03,1,CS\nB,2024-03,12,EA")
    assert cells(company) == {
        ("A", "2024-01"): 100, ("A", "2024-02"): 96, ("B", "2024-01"): 9, ("B", "2024-02"): 7, ("B", "2024-03"): 3,
    }  # fmt: skip
    assert company.export("products")["units_per_case"].tolist() == [12, 6]


def test_a_first_period_that_is_covered_in_part_is_kept_but_not_fitted(company):
    days = "".join(f"A,2024-{month:02}-{day},50\n" for month in range(2, 8) for day in ("02", "28"))
    assert "Jan 2024 is covered only in part" in company.load(HEADER + "A,2024-01-27,5\n" + days)
    company.load(HEADER + "A,2024-08,100")
    company.run()
    assert cells(company)["A", "2024-01"] == 5 and company.stage("system") == pytest.approx([100])
    company.load(HEADER + "A,2024-01,5")
    assert not current_sales(company.plan).version.starts_late


def test_weekly_files_fill_a_monthly_plan_day_by_day(company):
    def weeks(first, last):
        return HEADER + "".join(f"A,2024-W{week:02},70\n" for week in range(first, last + 1))

    assert "Unfinished, so neither fitted nor scored: Feb 2024" in company.load(weeks(1, 5))
    with pytest.raises(UserError, match="only part of Feb 2024"):
        company.load(weeks(6, 9))
    company.load(weeks(6, 9), partial="add")
    assert cells(company) == pytest.approx({("A", "2024-01"): 310, ("A", "2024-02"): 290, ("A", "2024-03"): 30})


def test_a_weekly_plan_that_starts_its_weeks_on_the_ending_dates_goes_on_so(db):
    old, new, ending = Company("Old", grain="week"), Company("New", grain="week"), "sku,Week Ending,quantity\n"
    old.load(HEADER + "A,2024-01-06,1\nA,2024-01-13,2")
    new.load(ending + "A,2024-01-06,1\nA,2024-01-13,2")
    for company in (old, new):
        company.load(ending + "A,2024-01-20,3")
        assert current_sales(company.plan).through == current_sales(company.plan).last
    assert cells(old) == {("A", "2024-01-06"): 1, ("A", "2024-01-13"): 2, ("A", "2024-01-20"): 3}
    assert cells(new) == {("A", "2023-12-31"): 1, ("A", "2024-01-07"): 2, ("A", "2024-01-14"): 3}


def test_a_quarterly_plan_takes_its_quarters_from_its_first_file(db):
    company = Company(grain="quarter")
    company.load(HEADER + "A,Q3 FY24,5\nA,Q4 FY24,5", fiscal_year_start=2)
    company.load(HEADER + "A,2024-02,1\nA,2024-03,1\nA,2024-04,3")
    assert cells(company) == {("A", "2023-08-01"): 5, ("A", "2023-11-01"): 5, ("A", "2024-02-01"): 5}
    company.run()
    assert (company.cycle.title, company.export()["period"][0]) == ("May–Jul 2024", "2024-05-01")
    with pytest.raises(UserError, match="not one of this plan's quarters, which start in February"):
        company.load(HEADER + "A,2024-Q3,1")
