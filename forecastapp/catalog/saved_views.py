"""Saved views: a name for a page's address, kept for oneself or shared with the plan's members."""

from django.db.models import Q, QuerySet

from forecastapp.accounts.models import User
from forecastapp.catalog.access import changing, require
from forecastapp.catalog.models import Plan, Role, SavedView
from forecastapp.errors import UserError
from forecastapp.tables.text import code_key

LONGEST_NAME = 60
MOST_VIEWS = 50  # of one member


def views_for(user: User, plan: Plan) -> QuerySet[SavedView]:
    """The member's own, and those that others have shared."""
    return plan.saved_views.filter(Q(owner=user) | Q(is_shared=True)).select_related("owner").order_by("name", "id")


def save_view(user: User, plan: Plan, name: str, page: str, query: str, is_shared: bool = False) -> SavedView:
    require(user, plan, Role.VIEWER, "save a view")
    name = " ".join(name.split())
    if not name or len(name) > LONGEST_NAME or not name.isprintable():
        raise UserError(f"Give the view a name of at most {LONGEST_NAME} characters, such as “Own brands in Retail”.")
    with changing(plan):
        own = list(plan.saved_views.filter(owner=user))
        if same := next((each for each in own if code_key(each.name) == code_key(name)), None):
            if (same.page, same.query) != (page, query):
                raise UserError(f"You already have a view “{same.name}”. Choose another name, or delete that view.")
            same.is_shared = is_shared
            same.save()
            return same
        if len(own) >= MOST_VIEWS:
            raise UserError(f"You can keep {MOST_VIEWS} views in a plan. Delete one first.")
        return plan.saved_views.create(owner=user, name=name, page=page, query=query, is_shared=is_shared)


def delete_view(user: User, plan: Plan, number: int) -> str:
    """Gives its name."""
    require(user, plan, Role.VIEWER, "delete a view")
    with changing(plan):
        if (view := views_for(user, plan).filter(id=number).first()) is None:
            raise UserError("That view has already been deleted.")
        if view.owner != user:
            require(user, plan, Role.ADMIN, "delete someone else's view")
        view.delete()
    return view.name
