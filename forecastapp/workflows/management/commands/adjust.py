from argparse import ArgumentParser
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Plan
from forecastapp.catalog.selection import Selection, parse_where
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.spreading import Operation
from forecastapp.figures import counted
from forecastapp.forecasting.attributes import attributes_of
from forecastapp.forecasting.cycles import required_open_cycle
from forecastapp.judgment.adjustments import adjust, describe
from forecastapp.judgment.cautions import multiplier_note
from forecastapp.judgment.drafts import Draft, DraftLine
from forecastapp.judgment.scenarios.editing import save_step, saved_message
from forecastapp.judgment.stages import stages_of
from forecastapp.reports.driver_coach import already_held
from forecastapp.workflows.command import PlanCommand, add_filters


class Command(PlanCommand):
    help = "Adjust the forecast of a product or group."
    needs_user = True
    own_markets = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--product", metavar="NODE", help="a code, name or path; default: all")
        parser.add_argument("--market", metavar="NODE", help="likewise")
        add_filters(parser)
        parser.add_argument("--from", required=True, metavar="PERIOD")
        parser.add_argument("--to", required=True, metavar="PERIOD")
        operation = parser.add_mutually_exclusive_group(required=True)
        operation.add_argument("--percent", type=float, metavar="X")
        operation.add_argument("--add", type=float, metavar="X", help="a total for the whole range")
        operation.add_argument("--set", type=float, metavar="X", help="likewise")
        parser.add_argument("--reason", required=True, metavar="CODE")
        parser.add_argument("--note", default="", metavar="TEXT")
        unit = parser.add_mutually_exclusive_group()
        unit.add_argument("--unit", choices=list(map(str, Unit)), default="units", help="what X is counted in")
        unit.add_argument("--in-value", action="store_true", help="the same as --unit value")
        parser.add_argument("--firm", action="store_true", help="a known fact, which counts in full")
        parser.add_argument("--lock", action="store_true", help="later group adjustments leave these cells alone")
        parser.add_argument("--scenario", metavar="NAME", help="save it to this scenario, and move no forecast")

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        catalog, find = catalog_of(plan), confinement_of(actor, plan).find
        operation = next(name for name in Operation if options[name] is not None)
        scope = find("product", options["product"]), find("market", options["market"])
        line = DraftLine(
            *scope,
            first=plan.calendar.parse(options["from"]),
            last=plan.calendar.parse(options["to"]),
            operation=operation,
            amount=options[operation],
            unit=Unit.VALUE if options["in_value"] else options["unit"],
            lock=options["lock"],
            subset=attributes_of(plan).subset(Selection(*scope, parse_where(options["where"]))),
        )
        draft = Draft([line], options["reason"], options["note"], options["firm"])
        if options["scenario"] is not None:
            self.say(saved_message(save_step(actor, plan, options["scenario"], draft)))
            return
        before = stages_of(required_open_cycle(plan))
        saved = adjust(actor, plan, draft)
        lines = list(saved.lines.all())
        self.say(f"Saved adjustment {saved.id}. {describe(plan, catalog, lines)}.")
        if line.subset:
            self.say(
                f"The filter chose {counted(len(line.subset['skus']), 'SKU')}, and the adjustment stays with those."
            )
        after = stages_of(required_open_cycle(plan))
        if not saved.firm and (note := multiplier_note(before, after)):
            self.say(note)
        if held := already_held(after, lines, saved.reason):
            self.say(held)
