import io
import json
import os
import subprocess
import sys

import pandas as pd
import pytest
from django.core.management import CommandError, call_command

from forecastapp.catalog.models import Plan
from tests.support import EXAMPLES, PASSWORD, ROOT

SALES = str(EXAMPLES / "tyres_sales.csv")


def command(*arguments):
    output = io.StringIO()
    call_command(*arguments, stdout=output, stderr=io.StringIO())
    return output.getvalue()


def test_the_whole_loop(db, monkeypatch, tmp_path):
    monkeypatch.setenv("FORECASTAPP_PASSWORD", PASSWORD)
    steps = [
        ("createplan", "tyres", "--grain", "month", "--horizon", "3", "--policy", "equal"),
        ("createuser", "dir", "--plan", "tyres", "--role", "director"),
        ("import", "tyres", SALES),
        ("import", "tyres", str(EXAMPLES / "tyres_forecasts.csv"), "--kind", "forecasts"),
        ("backtest", "tyres", "--cycles", "12"),
        ("run", "tyres"),
        (
            *("adjust", "tyres", "--user", "dir", "--product", "summer tyres", "--from", "2011-02", "--to", "2011-03"),
            *("--percent", "-10", "--reason", "price"),
        ),
        ("release", "tyres"),
        ("export", "tyres", "--what", "forecast", "--out", str(tmp_path / "out.csv")),
    ]
    assert [command(*step) for step in steps] == [""] * len(steps)

    exported = pd.read_csv(tmp_path / "out.csv", dtype={"sku": str})
    assert ",".join(exported) == (
        "sku,market,period,baseline,system,judgment,combined,final,lower,upper,"
        "life_cycle,variation,judgment_weight,method"
    )
    assert (exported["final"] / exported["system"]).tolist() == pytest.approx([1, 0.95, 0.95] * 5)
    whole = pd.read_csv(io.StringIO(command("export", "tyres", "--what", "forecast", "--whole-units")))
    assert whole["final"].dtype == int and abs(whole["final"].sum() - exported["final"].sum()) <= 2.5
    assert round(json.loads(command("accuracy", "tyres", "--json"))["stages"]["judgment"]["wape"], 2) == 48.32
    assert round(json.loads(command("audit", "tyres", "--json"))["policies"]["as_entered"], 2) == 48.32
    assert "48.32%" in command("accuracy", "tyres") and "48.32%" in command("audit", "tyres")


def test_json_has_null_for_what_is_not_defined(company):
    assert json.loads(command("audit", "acme", "--json"))["policies"]["system"] is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("run", "nope"), "no plan “nope”"),
        (("run", "acme"), "no sales yet"),
        (("run", "acme", "--user", "viewer"), "planner role"),
        (("import", "acme", "/no/such.csv"), "Cannot read"),
        (("import", "acme", SALES, "--map", "sku"), "ROLE=COLUMN"),
        (("createplan", "ACME", "--grain", "week"), "already a plan"),
        (("createplan", "new", "--grain", "month", "--lag", "19"), "lag must be"),
        (("forecast", SALES, "--horizon", "0"), "--horizon must be"),
        (("forecast", SALES, "--horizon", "1", "--out", "/no/such/out.csv"), "Cannot write"),
        (("worker",), "REDIS_URL"),
        (("demo",), "database of its own"),
    ],
)
def test_failures_give_one_clear_message(company, arguments, message):
    with pytest.raises(CommandError, match=message):
        command(*arguments)


def test_forecast_needs_no_database(tmp_path):
    environment = os.environ | {"FORECASTAPP_HOME": str(tmp_path), "DATABASE_URL": ""}
    arguments = [sys.executable, ROOT / "manage.py", "forecast", SALES, "--horizon", "2"]
    result = subprocess.run(arguments, env=environment, capture_output=True, text=True, check=True)
    lines = result.stdout.splitlines()
    assert (lines[0], len(lines)) == ("sku,market,period,forecast,lower,upper,method", 11)
    assert lines[1].startswith("0352056,,2011-01,")
    assert not list(tmp_path.glob("*.sqlite3"))


def test_the_migrations_match_the_models(db):
    assert "No changes" in command("makemigrations", "--check", "--dry-run")


def test_a_release_is_taken_back_and_a_plan_deleted_only_with_yes(abc):
    command("release", "acme")
    command("takeback", "acme")
    assert abc.cycle.is_open and abc.plan.cycles.exclude(taken_back_at=None).count() == 1
    with pytest.raises(CommandError, match="add --yes"):
        command("deleteplan", "acme")
    command("deleteplan", "acme", "--yes")
    assert not Plan.objects.exists()


def test_an_export_says_when_the_forecast_is_out_of_date(abc):
    def said():
        call_command("export", "acme", "--what", "forecast", stdout=io.StringIO(), stderr=(messages := io.StringIO()))
        return messages.getvalue()

    assert "Check:" not in said()
    abc.load("product_1,sku,period,quantity\nGroup,A,2024-12,7")
    assert "Run it again" in said()
