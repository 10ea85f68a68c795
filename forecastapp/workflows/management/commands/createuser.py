from argparse import ArgumentParser
from typing import Any

from django.db import transaction

from forecastapp.accounts.models import SYSTEM, User
from forecastapp.accounts.users import create_user
from forecastapp.catalog.members import set_member
from forecastapp.catalog.models import Role
from forecastapp.catalog.plans import find_plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.workflows import command


class Command(command.Command):
    help = "Make a user, or give an existing one a role in a plan."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME")
        parser.add_argument("--plan", required=True, metavar="PLAN")
        parser.add_argument("--role", choices=Role.values, required=True)
        parser.add_argument("--market", action="append", metavar="NODE", help="where they may propose; default: all")

    def run(self, **options: Any) -> None:
        plan = find_plan(options["plan"])
        markets = options["market"] and [catalog_of(plan).find("market", node) for node in options["market"]]
        existing = User.objects.filter(username__iexact=options["name"]).first()
        password = "" if existing else command.ask_password()
        with transaction.atomic():
            user = existing or create_user(options["name"], password)
            set_member(SYSTEM, plan, user, options["role"], markets)
        kept = " Their password is unchanged." if existing else ""
        self.say(f"{user.username} has the {options['role']} role in {plan.name}.{kept}")
