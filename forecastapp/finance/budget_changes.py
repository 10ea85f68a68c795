"""Changing a budget. Each change stores the version's whole new state, and says how the totals moved."""

from dataclasses import dataclass

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog import bundles
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import NAME_LENGTH, Plan, Role
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.arrays import Bools, Floats
from forecastapp.engine.core.spans import FiscalYear
from forecastapp.errors import Caution, Conflict, UserError
from forecastapp.figures import amount, counted
from forecastapp.finance.budget_scaling import scaled_to_fit
from forecastapp.finance.budget_spans import years_over
from forecastapp.finance.budget_versions import (
    BUDGET_UNITS,
    chosen,
    extents,
    extents_of,
    in_year,
    lines_of,
    named,
    required,
    versions_of,
)
from forecastapp.finance.budget_wording import Wording
from forecastapp.finance.budgets import Budget, budget_of
from forecastapp.finance.models import BudgetVersion

FIRST_NAME = "Budget"
UNCHANGED = "Nothing differs from what is stored."
LARGEST_AMOUNT = 1e15
SAME_WITHIN = 1e-11  # relative: an export has twelve digits


class Disagreement(UserError):
    """Lines at two levels cannot both be met."""


@dataclass(frozen=True)
class Counting:
    """Which version counts in each year, so that a change can say where that has become another."""

    plan: Plan
    names: dict[str, str]  # by the year's title

    @classmethod
    def of(cls, plan: Plan) -> "Counting":
        spans = [each[:2] for version in versions_of(plan) for each in extents_of(version)]
        return cls(plan, {year.title: in_year(plan, year)[0].name for year in years_over(plan.calendar, spans)})

    def switches(self) -> list[str]:
        now = Counting.of(self.plan).names
        return [
            Caution(f"For {year}, “{now[year]}” now counts in place of “{name}”.")
            if year in now
            else f"{year} now has no budget."
            for year, name in self.names.items()
            if now.get(year) != name
        ]


def put_lines(
    actor: Actor,
    plan: Plan,
    name: str,
    given: Lines,
    source: str,
    replace_years: bool = False,
    scale: bool = False,
    seen: Floats | None = None,
) -> list[str]:
    """They take the place of the lines for the same scope, span and unit. An amount of NaN removes that line.

    With `replace_years`, they are all that the version keeps for the years that they lie in. With `scale`, stored
    lines within them are made to fit. `seen` holds the amounts that the actor took them to have had.
    """
    require(actor, plan, Role.PLANNER, "change the budget")
    if (np.abs(given.amount) > LARGEST_AMOUNT).any():
        raise UserError(f"{amount(np.nanmax(np.abs(given.amount)))} is too large for a budget. Check the figure.")
    if len(twice := np.flatnonzero(np.bincount(subjects := given.subjects())[subjects] > 1)):
        subject = Wording(plan, catalog_of(plan), given).subject(twice[0])
        raise UserError(f"{subject} is given twice. Give it once.")
    with changing(plan):
        name = name_for(plan, name, given)
        stored = lines_of(named(versions_of(plan), name))
        if seen is not None:
            _check_unchanged(plan, stored, given, seen)
        is_kept = stored.places_in(given) < 0
        if replace_years:
            is_kept &= ~in_years_of(plan, stored, given)
        kept, given = stored[is_kept], given[~np.isnan(given.amount)]
        fitted = scaled_to_fit(plan, kept, given) if scale else kept
        sentences = _store(actor, plan, name, Lines.joined(fitted, given), source)
        if count := int((fitted.amount != kept.amount).sum()):
            sentences.append(f"{counted(count, 'narrower line was', 'narrower lines were')} scaled to fit.")
        return sentences


def remove_version(actor: Actor, plan: Plan, name: str, year: FiscalYear | None = None) -> list[str]:
    """Its lines for one year, or all of them."""
    require(actor, plan, Role.PLANNER, "change the budget")
    with changing(plan):
        version = required(versions_of(plan), name)
        lines = lines_of(version)
        is_gone = in_years(lines, [year]) if year else np.ones(len(lines), dtype=bool)
        return _store(actor, plan, version.name, lines[~is_gone], "Removed")


def choose_version(actor: Actor, plan: Plan, name: str) -> list[str]:
    require(actor, plan, Role.DIRECTOR, "choose the budget that counts")
    with changing(plan):
        versions = versions_of(plan)
        version = required(versions, name)
        if version == chosen(plan, versions):
            return [f"“{version.name}” is already the budget that counts."]
        counting, years = Counting.of(plan), years_over(plan.calendar, [each[:2] for each in extents_of(version)])
        before = [in_year(plan, year)[0] for year in years]
        _make_count(plan, version.name)
        sentences = [f"“{version.name}” is now the budget that counts."]
        for year, old in zip(years, before, strict=True):
            sentences += _moves(plan, "The budget", old, version, [year])
        log(actor, plan, Action.BUDGET, " ".join(sentences))
        own = [f"For {year.title}," for year in years]
        return sentences + [each for each in counting.switches() if not each.startswith(tuple(own))]


def name_for(plan: Plan, name: str, given: Lines) -> str:
    """As it is stored. Without a name, the version that counts in the lines' year, or else the chosen one."""
    name, versions = " ".join(name.split()), versions_of(plan)
    if len(name) > NAME_LENGTH or "\0" in name:
        raise UserError(f"Keep the budget's name to {NAME_LENGTH} characters of plain text.")
    if name:
        return found.name if (found := named(versions, name)) else name
    counting = [each for year in _years_of(plan, given, by_middle=True) for each in in_year(plan, year)[:1]]
    found = counting[0] if counting else chosen(plan, versions)
    return found.name if found else FIRST_NAME


def in_years_of(plan: Plan, lines: Lines, given: Lines) -> Bools:
    """Those of `lines` in any year that `given` has."""
    return in_years(lines, _years_of(plan, given, by_middle=True))


def in_years(lines: Lines, years: list[FiscalYear]) -> Bools:
    """A week that lies in two years goes by its middle."""
    middles, found = (lines.first + lines.last) // 2, np.zeros(len(lines), dtype=bool)
    for year in years:
        found |= (middles >= year.span.start) & (middles <= year.span.end)
    return found


def moves_since(plan: Plan, before: list[BudgetVersion]) -> list[str]:
    """How the totals differ from those of the versions that were in force."""
    now, sentences = versions_of(plan), []
    for name in dict.fromkeys(each.name for each in (*before, *now)):
        old, new = named(before, name), named(now, name)
        if old != new:
            sentences += _moves(plan, f"“{name}”", old, new, _years_of(plan, differing(lines_of(old), lines_of(new))))
    return sentences


def _check_unchanged(plan: Plan, stored: Lines, given: Lines, seen: Floats) -> None:
    now = np.append(stored.amount, np.nan)[given.places_in(stored)]
    is_known = np.any([np.isclose(now, each, SAME_WITHIN, 0, equal_nan=True) for each in (seen, given.amount)], axis=0)
    if not is_known.all():
        line = int(is_known.argmin())
        what = "removed" if np.isnan(now[line]) else f"set to {amount(now[line])}"
        subject = Wording(plan, catalog_of(plan), given).subject(line)
        raise Conflict(f"{subject} has been {what} since you opened the page. Save again to put your figure instead.")


def _store(actor: Actor, plan: Plan, name: str, lines: Lines, source: str) -> list[str]:
    """Nothing is stored, and nothing said, if the lines are those that the version has."""
    versions = versions_of(plan)
    old, counting, counted_so_far = named(versions, name), Counting.of(plan), chosen(plan, versions)
    if not (years := _years_of(plan, differing(lines_of(old), lines))):
        return []
    new = BudgetVersion(plan=plan, name=name, bundle=bundles.store(plan, lines.to_arrays())) if len(lines) else None
    sentences = _moves(plan, f"“{name}”", old, new, years)
    cautions = _check(plan, old, new, years) if new else []
    entry = log(actor, plan, Action.BUDGET, f"{source}: {' '.join(sentences)}")
    if old:
        BudgetVersion.objects.filter(pk=old.pk).update(undone=entry)
    if new:
        new.made = entry
        new.save()
    # Undoing an import can have left the plan with the name of a version that is gone.
    now = versions_of(plan)
    first = (named(now, counted_so_far.name) if counted_so_far else None) or next(iter(now), None)
    _make_count(plan, first.name if first else "")
    others = {each.name for year in years for each in in_year(plan, year)[:1]} - {name}
    if new and others:
        sentences.append(f"The outlook is still held against “{min(others)}”, until a director chooses “{name}”.")
    return [*sentences, *counting.switches(), *cautions]


def _check(plan: Plan, old: BudgetVersion | None, new: BudgetVersion, years: list[FiscalYear]) -> list[str]:
    """Lines that had come to disagree can be put right one at a time, but a change may add no disagreement."""
    cautions: list[str] = []
    for year in years:
        for unit in BUDGET_UNITS:
            if (budget := budget_of(plan, new, year, unit)) is None:
                continue
            before = budget_of(plan, old, year, unit) if old and budget.shared.faults.clashes else None
            if budget.shared.faults.clashes and not _is_no_worse(before, budget):
                raise Disagreement(
                    f"The lines of “{new.name}” would disagree, so nothing is changed. {' '.join(budget.clashes)} "
                    "Correct or remove one of them, or give the new figures a version of their own."
                )
            cautions += map(Caution, budget.problems)
    return list(dict.fromkeys(cautions))


def _is_no_worse(before: Budget | None, after: Budget) -> bool:
    if before is None:
        return False
    was, now = (each.lines[each.shared.faults.clashing] for each in (before, after))
    return bool((now.places_in(was) >= 0).all())


def _moves(
    plan: Plan, title: str, old: BudgetVersion | None, new: BudgetVersion | None, years: list[FiscalYear]
) -> list[str]:
    sentences = []
    for year in years:
        for unit in BUDGET_UNITS:
            budgets = [budget_of(plan, each, year, unit) if each else None for each in (old, new)]
            if budgets[0] and budgets[1] and not len(differing(budgets[0].lines, budgets[1].lines)):
                continue
            was, now = (each.total if each else None for each in budgets)
            start, suffix = f"{title} for {year.title}", unit.suffix(plan.currency)
            if was is None and now is not None:
                sentences.append(f"{start} comes to {amount(now)} {suffix}.")
            elif was is not None and now is None:
                sentences.append(f"{start} came to {amount(was)} {suffix}, and that is gone.")
            elif was is not None and now is not None and amount(was) == amount(now):
                sentences.append(f"{start} stays at {amount(now)} {suffix}.")
            elif was is not None and now is not None:
                change = amount(now - was, signed=True)
                sentences.append(f"{start} goes from {amount(was)} to {amount(now)} {suffix} ({change}).")
    return sentences


def differing(old: Lines, new: Lines) -> Lines:
    """The lines that are added, changed or gone."""
    places = new.places_in(old)
    is_same = np.isclose(np.append(old.amount, np.nan)[places], new.amount, SAME_WITHIN, 0)
    is_gone = np.ones(len(old), dtype=bool)
    is_gone[places[places >= 0]] = False
    return Lines.joined(new[~is_same], old[is_gone])


def _years_of(plan: Plan, lines: Lines, by_middle: bool = False) -> list[FiscalYear]:
    spans = [((first + last) // 2,) * 2 if by_middle else (first, last) for first, last, _ in extents(lines)]
    return years_over(plan.calendar, spans)


def _make_count(plan: Plan, name: str) -> None:
    plan.budget_version = name
    plan.save(update_fields=["budget_version"])
