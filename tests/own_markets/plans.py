"""A plan with a small market that its members may see, and a vast one that they may not."""

from forecastapp.accounts.models import SYSTEM
from forecastapp.accounts.users import create_user
from forecastapp.catalog.members import set_member
from forecastapp.catalog.saved_views import save_view
from forecastapp.discussion.models import Step
from forecastapp.discussion.steps import StepDraft, set_steps
from forecastapp.discussion.subjects import Subject
from forecastapp.judgment.drafts import Draft
from forecastapp.judgment.proposals import decide, propose
from forecastapp.judgment.scenarios.editing import drop, set_likelihood
from forecastapp.review import queue
from forecastapp.review.causes import note_cause
from tests.discussion.talking import about, say
from tests.finance.budgeting import put
from tests.scenarios import save
from tests.support import MONTHS

VAST = 7_000_000
SERIES = {
    **{f"Primers,{sku},North,{market}": 10 for sku in ("P1", "P2") for market in ("Oslo", "Bergen")},
    "Primers,P1,Faraway,Zanzibar": VAST,
    "Zinc coats,ZZ9,Faraway,Zanzibar": VAST,
}


def sales(months=MONTHS, times=1):
    """P1 and P2 sell 10 a month in Oslo and in Bergen. P1 and ZZ9 sell seven million in Zanzibar. All sell at 2."""
    rows = [f"{key},{month},{sold * times},{2 * sold * times}" for key, sold in SERIES.items() for month in months]
    return "\n".join(["product_1,sku,market_1,market,period,quantity,value", *rows])


def kept_to(company, *markets):
    if "zelda" not in company.users:
        company.users["zelda"] = create_user("zelda", None)
        set_member(SYSTEM, company.plan, company.users["zelda"], "director")
    for role in ("viewer", "sales", "planner", "director"):
        set_member(SYSTEM, company.plan, company.users[role], role, [company.node(each, "market") for each in markets])
    company.configure(own_markets_only=True)


def busy_plan(company):
    plan, admin, zelda = company.plan, company.users["admin"], company.users["zelda"]
    company.configure(flag_limits={"least_percent": 0})
    company.adjust("P1", "percent", 10, "2025-01", "2025-03", market="Oslo")
    company.adjust("P2", "add", 3, market="Bergen", by="zelda")
    company.adjust("ZZ9", "add", VAST, "2025-01", "2025-03", market="Zanzibar", by="zelda", note="Hush")
    company.adjust("Primers", "add", VAST, "2025-01", "2025-03", by="admin", note="Hush")
    company.users["director"], director = admin, company.users["director"]
    company.release()
    company.users["director"] = director
    company.load(sales(["2025-01"], times=3))
    company.load("product,market,start,end,uplift,name\nZZ9,Zanzibar,2025-05,2025-05,7000000,Hush", "events")
    company.load("product,start,end,uplift,name\nPrimers,2025-06,2025-06,7000000,Summer", "events")
    company.load("product,market,start,price,cost\nP1,Zanzibar,2025-07,3,1.37\nP2,Oslo,2025-07,3,1.37", "prices")
    company.run()
    put(
        company,
        ("", "", "2025", 80 * VAST),
        ("", "North", "2025", 2000),
        ("P1", "Zanzibar", "2025", 30 * VAST),
        unit="value",
        by="admin",
    )
    put(company, ("", "", "2025", 40 * VAST), by="admin")
    company.adjust("P2", "add", 3, "2025-04", market="Oslo", unit="margin", by="admin", note="Hush")
    company.adjust("P1", "add", VAST, "2025-04", market="Zanzibar", by="zelda", note="Hush")
    company.adjust("Primers", "set", 2 * VAST, "2025-08", by="admin", note="Hush")
    company.propose("P2", "percent", 5, "2025-04", market="Bergen")
    for month in ("2025-04", "2025-05"):
        far = propose(zelda, plan, Draft([company.line("ZZ9", "add", VAST, month, market="Zanzibar")], "other", "Hush"))
    decide(admin, plan, far.id, "declined", comment="Hush")
    scenarios = (
        save(company, "Oslo tender", "P1", "percent", 50, "2025-09", market="Oslo"),
        save(company, "Hush one", "ZZ9", "add", VAST, "2025-09", market="Zanzibar", by="zelda"),
        save(company, "Hush all", "Primers", "add", VAST, "2025-09", by="admin"),
        save(company, "Hush gone", "ZZ9", "add", VAST, "2025-10", market="Zanzibar", by="zelda"),
    )
    for scenario in scenarios:
        set_likelihood(admin, plan, scenario.id, 40)
    drop(admin, plan, scenarios[-1].id)
    queue.comment(zelda, plan, tuple(company.scope("P1", "Zanzibar").values()), "Hush")
    for query in ("", f"market={company.node('Zanzibar', 'market')}"):
        save_view(zelda, plan, f"Hush {query}", "forecast/", query, is_shared=True)
    note_cause(zelda, plan, tuple(company.scope("P1", "Zanzibar").values()), company.period("2025-01"), "Hush")
    everyone = "@viewer @sales @planner @director"
    for subject in (about(company, "P1", "Zanzibar"), about(company), Subject(proposal=far.id)):
        say(company, "zelda", f"Hush, {everyone}", subject)
    say(company, "zelda", f"Hush, {everyone}", Subject(scenario=scenarios[1].id))
    say(company, "zelda", f"For {everyone}", about(company, "P1", "Oslo"))
    set_steps(admin, plan, [StepDraft(kind, 1) for kind in Step.Kind.values if kind != "other"])
    return company
