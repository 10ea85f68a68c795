"""Who may use each route. A new route fails here until it has a rule."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.urls import URLResolver, get_resolver

from forecastapp.accounts.tokens import create_token
from forecastapp.catalog.models import Role
from tests.own_markets.plans import kept_to
from tests.support import Company

ANYONE, SIGNED_IN, ANY_ADMIN = "anyone", "signed in", "an administrator of any plan"
PAGE, API = "/plans/<slug>/", "/api/v1/plans/<plan>"


def under(prefix, method, rules):
    return {(method, prefix + path.strip(".")): rule for rule, paths in rules.items() for path in paths.split()}


RULES = {
    **under("/", "GET", {
        ANYONE: "sign-in/ sign-in/oidc/ sign-in/oidc/return/ set-up/ reset/<uidb64>/<token>/ health/ api/v1/ "
        "sign-in/forgotten/ api/v1/docs api/v1/openapi.json",
        SIGNED_IN: ". account/ account/address/ api/v1/plans",
        ANY_ADMIN: "new-plan/",
    }),
    **under("/", "POST", {
        SIGNED_IN: "sign-out/ number-format/ account/ account/address/",
        ANY_ADMIN: "new-plan/ api/v1/plans",
    }),
    **under(PAGE, "GET", {
        "viewer": ". forecast/ forecast/search/ forecast/workbook/ forecast/cell/ forecast/method/ forecast/history/ "
        "forecast/adjustments/<number>/cells/ forecast/proposals/<number>/effect/ "
        "forecast/method/levels/ review/ review/portfolio/ cycle/ accuracy/ accuracy/lags/ accuracy/measures/ audit/ "
        "audit/adjustments/ audit/weights/ data/ data/events/ data/new-products/ data/supply/ data/products/ "
        "data/groups/ data/drivers/ forecast/method/trial/ data/export/ data/export/<what>/ jobs/<job>/ outlook/ "
        "outlook/budget/ outlook/prices/ outlook/pack/ outlook/pack/deck/ outlook/scenarios/ outlook/close-gap/ "
        "filters/ views/<number>/ accuracy/last-period/ outlook/scenarios/<number>/export/",
        "planner": "data/upload/<number>/ forecast/adjustments/<number>/",
        "director": "forecast/proposals/<number>/",
        "admin": "settings/ settings/review/ settings/members/ settings/log/ audit/weights/advice/",
    }),
    **under(PAGE, "POST", {
        "viewer": "views/ views/<number>/delete/ data/events/suggestion/ data/new-products/preview/ accuracy/causes/ "
        "accuracy/causes/<number>/remove/",
        "sales": "forecast/preview/ adjustments/ proposals/<proposal>/decide/",
        "planner": "forecast/method/save/ forecast/history/correct/ forecast/history/mark/ review/act/ cycle/run/ "
        "forecast/history/<kind>/<number>/undo/ adjustments/<adjustment>/withdraw/ accuracy/backtest/ data/events/ "
        "data/new-products/ data/supply/ data/products/ data/<kind>/<number>/remove/ data/upload/ "
        "data/upload/<number>/ data/imports/<number>/undo/ jobs/<job>/cancel/ jobs/<job>/retry/ "
        "data/groups/ forecast/open/ forecast/adjustments/<number>/ data/drivers/preview/ data/drivers/planned/ "
        "data/drivers/planned/<number>/undo/ data/drivers/settings/ data/drivers/remove/ outlook/prices/ "
        "outlook/prices/preview/ outlook/budget/ outlook/budget/remove/ outlook/scenarios/<number>/adopt/ "
        "outlook/scenarios/<number>/drop/ outlook/scenarios/<number>/change/ outlook/close-gap/save/ "
        "outlook/scenarios/steps/<number>/change/ outlook/scenarios/steps/<number>/remove/",
        "director": "cycle/release/ cycle/releases/<number>/take-back/ forecast/proposals/<number>/ "
        "outlook/budget/choose/",
        "admin": "settings/delete/ audit/weights/adopt/ settings/ settings/review/ settings/members/ "
        "outlook/prices/window/ audit/weights/switch/",
    }),
    **under(PAGE + "inbox/", "GET", {"viewer": ". comments/ thread/ steps/", "planner": "steps/edit/"}),
    **under(PAGE + "inbox/", "POST", {
        "viewer": "read/ thread/post/ thread/remove/ steps/<number>/tick/", "planner": "steps/edit/",
    }),
    **under(API, "GET", {"viewer": "/comments /inbox /steps"}),
    **under(API, "POST", {"viewer": "/comments /comments/<comment>/removal /inbox/reading"}),
    **under(API, "GET", {
        "viewer": ". /jobs/<job> /forecasts /flags /accuracy /audit /adjustments /releases /release-check /drivers "
        "/drivers/findings /drivers/planned /drivers/entries /outlook /prices /prices/window /budgets /budgets/lines "
        "/pack /pack/deck /scenarios /scenarios/settled /scenarios/<scenario>/forecasts /close-gap "
        "/products /attributes",
    }),
    **under(API, "POST", {
        "planner": "/sales /imports /runs /jobs/<job>/cancellation /adjustments /adjustments/<adjustment>/withdrawal "
        "/drivers/settings /drivers/removal /drivers/planned /drivers/preview /drivers/entries/<entry>/withdrawal "
        "/prices /prices/preview /prices/<line>/withdrawal /budgets/lines /budgets/copy /budgets/removal /close-gap "
        "/scenarios/steps /scenarios/steps/<step>/settings /scenarios/steps/<step>/removal "
        "/attributes /attributes/removal "
        "/scenarios/<scenario>/settings /scenarios/<scenario>/adoption /scenarios/<scenario>/withdrawal",
        "director": "/releases /releases/<cycle>/withdrawal /budgets/choice",
        "admin": "/deletion /prices/window",
    }),
}  # fmt: skip

# What a member who is kept to their own markets may use, if their role allows it, and what refuses them.
# tests/own_markets reads the replies of every route that is here.
OWN, WHOLE = "keeps to their own markets", "is about the whole plan"
CONFINED = {
    **under(PAGE, "GET", {
        OWN: ". forecast/ forecast/search/ forecast/workbook/ forecast/cell/ forecast/method/ forecast/history/ "
        "forecast/adjustments/<number>/cells/ forecast/proposals/<number>/effect/ "
        "forecast/method/levels/ forecast/method/trial/ forecast/adjustments/<number>/ forecast/proposals/<number>/ "
        "review/ review/portfolio/ accuracy/ accuracy/lags/ accuracy/measures/ audit/ audit/adjustments/ "
        "filters/ views/<number>/ data/ data/events/ data/products/ data/export/ data/export/<what>/ jobs/<job>/ "
        "outlook/ outlook/budget/ outlook/scenarios/ outlook/close-gap/ outlook/scenarios/<number>/export/",
        WHOLE: "cycle/ data/new-products/ data/supply/ data/groups/ data/drivers/ data/upload/<number>/ "
        "outlook/prices/ outlook/pack/ outlook/pack/deck/ settings/ settings/review/ settings/members/ settings/log/",
    }),
    **under(PAGE, "POST", {
        OWN: "forecast/preview/ adjustments/ proposals/<proposal>/decide/ adjustments/<adjustment>/withdraw/ "
        "forecast/method/save/ forecast/history/correct/ forecast/history/mark/ forecast/history/<kind>/<number>/undo/ "
        "forecast/open/ forecast/adjustments/<number>/ forecast/proposals/<number>/ review/act/ "
        "views/ views/<number>/delete/ "
        "data/events/ data/events/suggestion/ data/<kind>/<number>/remove/ outlook/close-gap/save/ "
        "outlook/scenarios/<number>/adopt/ outlook/scenarios/<number>/drop/ outlook/scenarios/<number>/change/ "
        "outlook/scenarios/steps/<number>/change/ outlook/scenarios/steps/<number>/remove/",
        WHOLE: "cycle/run/ cycle/release/ cycle/releases/<number>/take-back/ accuracy/backtest/ audit/weights/adopt/ "
        "data/new-products/ data/new-products/preview/ data/supply/ data/products/ data/groups/ data/upload/ "
        "data/upload/<number>/ data/imports/<number>/undo/ jobs/<job>/cancel/ jobs/<job>/retry/ "
        "data/drivers/preview/ data/drivers/planned/ data/drivers/planned/<number>/undo/ data/drivers/settings/ "
        "data/drivers/remove/ outlook/prices/ outlook/prices/preview/ outlook/prices/window/ outlook/budget/ "
        "outlook/budget/remove/ outlook/budget/choose/ settings/ settings/review/ settings/members/ settings/delete/",
    }),
    **under(API, "GET", {
        OWN: ". /forecasts /flags /accuracy /audit /adjustments /releases /outlook /scenarios /scenarios/settled "
        "/scenarios/<scenario>/forecasts /close-gap /products /attributes",
        WHOLE: "/jobs/<job> /release-check /drivers /drivers/findings /drivers/planned /drivers/entries /prices "
        "/prices/window /budgets /budgets/lines /pack /pack/deck",
    }),
    **under(API, "POST", {
        OWN: "/adjustments /adjustments/<adjustment>/withdrawal /close-gap /scenarios/steps "
        "/scenarios/steps/<step>/settings /scenarios/steps/<step>/removal /scenarios/<scenario>/settings "
        "/scenarios/<scenario>/adoption /scenarios/<scenario>/withdrawal",
        WHOLE: "/sales /imports /runs /jobs/<job>/cancellation /drivers/settings /drivers/removal /drivers/planned "
        "/drivers/preview /drivers/entries/<entry>/withdrawal /prices /prices/preview /prices/<line>/withdrawal "
        "/prices/window /budgets/lines /budgets/copy /budgets/removal /budgets/choice /releases "
        "/releases/<cycle>/withdrawal /deletion /attributes /attributes/removal",
    }),
    **under(PAGE, "GET", {
        OWN: "forecast/adjustments/<number>/cells/ accuracy/last-period/ audit/weights/ "
        "forecast/proposals/<number>/effect/ "
        "inbox/ inbox/comments/ inbox/thread/ inbox/steps/",
        WHOLE: "inbox/steps/edit/ audit/weights/advice/",
    }),
    **under(PAGE, "POST", {
        OWN: "accuracy/causes/ accuracy/causes/<number>/remove/ inbox/read/ inbox/thread/post/ inbox/thread/remove/ "
        "inbox/steps/<number>/tick/",
        WHOLE: "inbox/steps/edit/ audit/weights/switch/",
    }),
    **under(API, "GET", {OWN: "/comments /inbox /steps"}),
    **under(API, "POST", {OWN: "/comments /comments/<comment>/removal /inbox/reading"}),
}  # fmt: skip


def routes(patterns, prefix="/"):
    for each in patterns:
        path = prefix + re.sub(r"<\w+:", "<", str(each.pattern))
        yield from routes(each.url_patterns, path) if isinstance(each, URLResolver) else [path]


def test_every_route_has_a_rule():
    assert set(routes(get_resolver().url_patterns)) == {path for _, path in RULES}


def test_every_route_of_a_plan_says_whether_it_keeps_to_own_markets():
    assert set(CONFINED) == {route for route in RULES if route[1].startswith((PAGE, API))}


def send(client, user, method, path, values):
    """It leaves nothing behind, so that each request meets the same plan."""
    client.cookies.clear()
    client.defaults.clear()
    url = re.sub(r"<(\w+)>", lambda match: str(values.get(match[1], 999_999)), path)
    with transaction.atomic():
        if user and path.startswith("/api/"):
            client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {create_token(user, 'test')}"
        elif user:
            client.force_login(user)
        if method == "GET":
            response = client.get(url, {"what": "sales"})
        elif path.endswith("/imports"):
            response = client.post(url, {"file": SimpleUploadedFile("f.csv", b"x")})
        else:
            line = {"product": "A", "first": "2025-01", "last": "2025-01", "operation": "add", "amount": 1}
            body = {
                "rows": [{"sku": "A", "period": "2024-12", "quantity": 1}],
                "cycle": values["cycle"],
                "name": "not its name",
                "key": "k",
                "sku": "A",
                "attributes": {"brand": "Own"},
                "reason": "other",
                "note": "n",
                "text": "t",
                "lines": [line | {"period": "2025"}],
                "year": 2025,
                "version": "Budget",
                "driver": "price",
                "start": "2025-01",
                "percent": 4,
                "months": 12,
                "values": [{"driver": "price", "period": "2025-01", "value": 1}],
            }
            response = (
                client.post(url, body, "application/json") if path.startswith("/api/") else client.post(url, {"x": 1})
            )
        transaction.set_rollback(True)
    return response


@pytest.mark.parametrize("who", [*Role.values, "outsider", "signed out"])
def test_each_route_lets_in_whom_its_rule_says_and_nobody_else(client, abc, who):
    user = Company("Other").users["admin"] if who == "outsider" else abc.users.get(who)
    values, wrong = (
        {"slug": "acme", "plan": "acme", "what": "sales", "kind": "event", "job": abc.plan.jobs.get().id},
        [],
    )
    values["cycle"] = abc.cycle.id
    for method, path in sorted({(method, path) for _, path in RULES for method in ("GET", "POST")}):
        response, rule = send(client, user, method, path, values), RULES.get((method, path))
        status = response.status_code
        is_turned_away = status == 401 or (status == 302 and response.url.startswith("/sign-in/?next="))
        if RULES.get(("GET", path)) == ANYONE:
            holds = not is_turned_away and status < 500
        elif user is None or (who == "outsider" and "plans/<" in path):
            holds = (is_turned_away if user is None else status == 404) or (rule is None and status == 405)
        elif rule is None:
            holds = status == 405
        else:
            needed = {SIGNED_IN: "viewer", ANY_ADMIN: "admin"}.get(rule, rule)
            may = who == "outsider" or Role.values.index(who) >= Role.values.index(needed)
            is_missing_on_purpose = status == 404 and "<number>" in path
            holds = (
                (status in (200, 201, 202, 302, 400) and not is_turned_away) or is_missing_on_purpose
                if may
                else status == 403
            )
        if not holds:
            wrong.append((method, path, status))
    assert wrong == []


def test_a_director_kept_to_their_own_markets_is_refused_just_what_is_about_the_whole_plan(client, primers):
    kept_to(primers, "North")
    values = {"slug": "acme", "plan": "acme", "what": "sales", "kind": "event", "cycle": primers.cycle.id}
    values["job"] = primers.plan.jobs.get().id
    statuses = {route: send(client, primers.users["director"], *route, values).status_code for route in CONFINED}
    wrong = [
        (route, status)
        for route, status in statuses.items()
        if (status == 403) != (CONFINED[route] == WHOLE) or status >= 500
    ]
    assert not wrong, str(wrong)
