"""Saving drafts to scenarios, and changing or dropping those. None of it moves the forecast."""

from django.utils import timezone

from forecastapp.accounts.models import Actor, as_user
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.confinement import Confinement, confinement_of
from forecastapp.catalog.models import Plan, Role
from forecastapp.errors import Conflict, UserError
from forecastapp.forecasting.cycles import required_open_cycle
from forecastapp.judgment.adjustments import check_explanation, open_new_series, require_own_markets
from forecastapp.judgment.drafts import Draft, Preview, try_out
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.models import Scenario, ScenarioStep
from forecastapp.judgment.replay import replayed
from forecastapp.judgment.scenarios.playing import named, open_scenarios, play, scenarios_of
from forecastapp.judgment.scenarios.steps import describe_step, stored_lines

LONGEST_NAME = 80
# Every open scenario with a likelihood is replayed for the Outlook page.
MOST_OPEN = 50
MOST_STEPS = 50


def preview_step(actor: Actor, plan: Plan, scenario: Scenario | None, draft: Draft) -> Preview:
    """On top of the scenario's other steps. Any planner may draft a group or cross the fence, as nothing moves."""
    _require_planner(actor, plan, "save a scenario")
    require_own_markets(actor, plan, draft)
    if scenario:
        scenario_numbered(plan, scenario.id, confinement_of(actor, plan))
    cycle = required_open_cycle(plan)
    standing = play(cycle, scenario, actor.username).stages.replay if scenario else replayed(cycle)
    assert standing is not None
    return try_out(standing, draft, actor.username)


def save_step(actor: Actor, plan: Plan, name: str, draft: Draft, only_new: bool = False) -> ScenarioStep:
    """Add the draft to the open scenario of that name, or start one. The same key gives the same step again."""
    _require_planner(actor, plan, "save a scenario")
    name = _checked_name(name)
    with changing(plan):
        if saved := ScenarioStep.objects.filter(key=draft.key).first():
            if saved.scenario.plan_id != plan.id:
                raise UserError("That key has been used in another plan. Send a new one.")
            return saved
        scenario = named(open_scenarios(plan), name)
        if scenario and (only_new or scenario not in open_scenarios(plan, confinement_of(actor, plan))):
            raise UserError(f"There is already a scenario “{scenario.name}”. Choose another name.")
        _check_room(plan, scenario)
        open_new_series(actor, plan, draft)
        result = preview_step(actor, plan, scenario, draft)
        check_explanation(plan, draft)
        scenario = scenario or plan.scenarios.create(name=name, author=as_user(actor))
        step = scenario.steps.create(
            key=draft.key,
            author=as_user(actor),
            last_period=max(line.last for line in draft.lines),
            reason=draft.reason,
            note=draft.note.strip(),
            firm=draft.firm,
            lines=stored_lines(draft, result),
        )
        log_change(actor, scenario, f"Added to the scenario “{scenario.name}”: {describe_step(plan, step)}")
    return step


def saved_message(step: ScenarioStep) -> str:
    scenario = step.scenario
    return f"Saved to the scenario “{scenario.name}”. {describe_step(scenario.plan, step)}. The forecast has not moved."


def change_step(
    actor: Actor, plan: Plan, number: int, firm: bool | None = None, reason: str | None = None, note: str | None = None
) -> ScenarioStep:
    """What is left out stays. A firm step counts in full, whatever the plan's weights."""
    with changing(plan):
        step = _own_step(actor, plan, number, "change")
        if step is None:
            raise UserError("That step is no longer in any scenario. Look at the scenario again.")
        old = step.firm, step.reason, step.note
        step.firm = step.firm if firm is None else firm
        step.reason = step.reason if reason is None else reason
        step.note = step.note if note is None else note.strip()
        check_explanation(plan, Draft([], step.reason, step.note, step.firm))
        if (step.firm, step.reason, step.note) != old:
            step.save()
            what = "Explained anew" if step.firm == old[0] else "Made firm" if step.firm else "No longer firm"
            scenario = step.scenario
            log_change(actor, scenario, f"{what} in the scenario “{scenario.name}”: {describe_step(plan, step)}")
    return step


def remove_step(actor: Actor, plan: Plan, number: int) -> None:
    with changing(plan):
        if (step := _own_step(actor, plan, number, "remove")) is None:
            return
        scenario = step.scenario
        if scenario.steps.count() == 1:
            raise UserError(f"That is the only step of “{scenario.name}”. Drop the scenario instead.")
        log_change(actor, scenario, f"Removed from the scenario “{scenario.name}”: {describe_step(plan, step)}")
        step.delete()


def rename(actor: Actor, plan: Plan, number: int, name: str) -> Scenario:
    with changing(plan):
        scenario, name = _own_scenario(actor, plan, number, "rename"), _checked_name(name)
        if other := named(open_scenarios(plan).exclude(id=number), name):
            raise UserError(f"There is already a scenario “{other.name}”. Choose another name.")
        if name != scenario.name:
            log_change(actor, scenario, f"Renamed the scenario “{scenario.name}” to “{name}”")
            scenario.name = name
            scenario.save()
    return scenario


def set_likelihood(actor: Actor, plan: Plan, number: int, likelihood: int | None) -> Scenario:
    """In percent. With one, the scenario is listed under risks and opportunities."""
    with changing(plan):
        scenario = _own_scenario(actor, plan, number, "set the likelihood of")
        if likelihood is not None and not 1 <= likelihood <= 99:
            raise UserError(
                "A likelihood is from 1% to 99%. Adopt a scenario that is certain, or drop one that is off."
            )
        if likelihood != scenario.likelihood:
            scenario.likelihood = likelihood
            scenario.save()
            words = "no likelihood" if likelihood is None else f"a likelihood of {likelihood}%"
            log_change(actor, scenario, f"Gave the scenario “{scenario.name}” {words}")
    return scenario


def drop(actor: Actor, plan: Plan, number: int) -> Scenario:
    _require_planner(actor, plan, "drop a scenario")
    with changing(plan):
        if (scenario := scenario_numbered(plan, number, confinement_of(actor, plan))).state != Scenario.State.DROPPED:
            scenario = _own_scenario(actor, plan, number, "drop")
            settle(actor, scenario, Scenario.State.DROPPED)
            log_change(actor, scenario, f"Dropped the scenario “{scenario.name}”")
    return scenario


def scenario_numbered(plan: Plan, number: int, confined: Confinement | None = None) -> Scenario:
    scenario = scenarios_of(plan, confined).filter(id=number).first()
    if scenario is None:
        raise UserError(f"{plan.name} has no scenario {number}.")
    return scenario


def require_open(scenario: Scenario) -> None:
    if scenario.state != Scenario.State.OPEN:
        raise Conflict(f"“{scenario.name}” has already been {scenario.state} by {scenario.settled_by}.")


def settle(actor: Actor, scenario: Scenario, state: Scenario.State, outcome: str = "") -> None:
    scenario.state, scenario.outcome = state, outcome
    scenario.settled_by, scenario.settled_at = actor.username, timezone.now()
    scenario.save()


def log_change(actor: Actor, scenario: Scenario, summary: str) -> None:
    """Adopting looks for these entries, to tell whether the scenario has changed since the adopter looked."""
    log(actor, scenario.plan, Action.SCENARIO, summary, scenario=scenario.id)


def _require_planner(actor: Actor, plan: Plan, to: str) -> None:
    require(actor, plan, Role.PLANNER, to)
    require_sight(actor, plan)


def _own_scenario(actor: Actor, plan: Plan, number: int, verb: str) -> Scenario:
    _require_planner(actor, plan, f"{verb} a scenario")
    require_open(scenario := scenario_numbered(plan, number, confinement_of(actor, plan)))
    if scenario.author != as_user(actor):
        require(actor, plan, Role.DIRECTOR, f"{verb} someone else's scenario")
    return scenario


def _own_step(actor: Actor, plan: Plan, number: int, verb: str) -> ScenarioStep | None:
    _require_planner(actor, plan, f"{verb} a step of a scenario")
    if step := ScenarioStep.objects.filter(
        scenario__in=scenarios_of(plan, confinement_of(actor, plan)), id=number
    ).first():
        require_open(step.scenario)
        if as_user(actor) not in (step.author, step.scenario.author):
            require(actor, plan, Role.DIRECTOR, f"{verb} a step of someone else's scenario")
    return step


def _checked_name(name: str) -> str:
    name = " ".join(name.split())
    if not name:
        raise UserError("Give the scenario a name, such as “Win the tender”.")
    if len(name) > LONGEST_NAME or not name.isprintable():
        raise UserError(f"Keep the scenario's name to {LONGEST_NAME} characters of plain text.")
    return name


def _check_room(plan: Plan, scenario: Scenario | None) -> None:
    if scenario is None and open_scenarios(plan).count() >= MOST_OPEN:
        raise UserError(f"A plan can have {MOST_OPEN} open scenarios. Adopt or drop one first.")
    if scenario and scenario.steps.count() >= MOST_STEPS:
        raise UserError(f"A scenario can have {MOST_STEPS} steps. Remove one from “{scenario.name}”, or start another.")
