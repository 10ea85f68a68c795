"""What the demo's people have said to each other in the open cycle, and their steps."""

from forecastapp.accounts.models import User
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.discussion.comments import post
from forecastapp.discussion.inbox import mark_read
from forecastapp.discussion.models import Step
from forecastapp.discussion.steps import StepDraft, set_steps
from forecastapp.discussion.subjects import Subject
from forecastapp.forecasting.cycles import required_open_cycle

Kind = Step.Kind
# The kind, working day, owner and name.
STEPS = (
    (Kind.SALES, 2, "planner", ""),
    (Kind.REVIEW, 5, "planner", ""),
    (Kind.NUMBERS, 12, "sales", ""),
    (Kind.OTHER, 16, "manager", "Hold the demand review"),
    (Kind.DECIDE, 18, "director", ""),
    (Kind.RELEASE, 20, "director", ""),
)


def enter_talk(users: dict[str, User], plan: Plan) -> None:
    catalog, first = catalog_of(plan), required_open_cycle(plan).periods.start
    set_steps(users["planner"], plan, [StepDraft(kind, day, [users[who]], name) for kind, day, who, name in STEPS])
    mark_read(users["sales"], plan)  # the decisions of past cycles
    primers = Subject(catalog.find("product", "Primers"), catalog.find("market", "Trade"))
    cell = Subject(catalog.find("product", "Wood care"), catalog.root("market"), first + 2)
    tender = Subject(scenario=plan.scenarios.earliest("id").id)
    for author, subject, text in (
        ("director", primers, "@sales, will the wholesalers accept the 4% price rise?"),
        ("sales", primers, "Most have. One wants to wait for its new contract, @director."),
        ("manager", cell, "@planner, can the factory make this much in one month?"),
        ("manager", tender, "When do we hear? The board will ask."),
    ):
        post(users[author], plan, subject, text)
