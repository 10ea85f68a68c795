"""Every page, download and API reply that a member can get is read, as that member."""

import io
import json
import re
import zipfile
from html import unescape
from urllib.parse import parse_qs, urlencode, urljoin, urlsplit
from uuid import uuid4

import pytest
from django.test import Client

from forecastapp.accounts.tokens import create_token
from forecastapp.exchange.exports import EXPORTS
from forecastapp.forecasting.attributes import BY_ATTRIBUTE
from tests.discussion.talking import about, say
from tests.finance.budgeting import put
from tests.own_markets.plans import VAST
from tests.pages.test_every_route import RULES

SECRETS = {
    "the other market": r"Zanzibar|Faraway",
    "its products": r"ZZ9|Zinc coats|Zenith",
    "its notes": r"Hush",
    "a cost": r"(?<![\d.])1\.37(?!\d)",
    "margin": r"unit=margin|(\"|, )margin(?!\":)[\",\n]|>\s*Margin\b",
    "millions": r"(?<![\d.])\d{1,3}(,\d{3}){2,}|(?<![\w.])\d{7,}(?!\w)|\d ?[mb]illion\b|\.\d+ ?M\b|[Ii]n millions",
}
# What differs between any two requests, or counts all that happens in the plan.
PASSING = re.compile(
    r"[A-Za-z0-9]{64}|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|name=\"seen\"\s+value=\"\d+\"|\"seen\": \d+|seen=\"?\d+"
    r"|nonce=\"[^\"]*\"|\d\d:\d\d(:[\d.]+)?"
)
LINK = re.compile(r"(?:href|hx-get)=\"([^\"#]+)")


def text_of(response):
    content = b"".join(response.streaming_content) if response.streaming else response.content
    if content.startswith(b"PK"):
        book = zipfile.ZipFile(io.BytesIO(content))
        sheets = [name for name in book.namelist() if re.search("worksheets/[^/]*$|sharedStrings|slides/", name)]
        return " ".join(re.sub(r"<[^>]*>", " ", book.read(name).decode()) for name in sheets)
    is_csv = response["Content-Type"].startswith("text/csv")
    return response.get("Content-Disposition", "") + PASSING.sub(
        "", content.decode().replace(",", ", " if is_csv else ",")
    )


def addresses(company):
    """Each route, for each thing that it can name."""
    plan = company.plan
    numbers = {each.id for kind in (plan.adjustments, plan.proposals, plan.scenarios, plan.jobs) for each in kind.all()}
    for method, route in RULES:
        if method == "GET" and ("plans" in route or route == "/") and "upload" not in route:
            path = re.sub("<slug>|<plan>", plan.slug, route)
            values = EXPORTS if "<what>" in path else sorted(numbers) if "<" in path else [""]
            yield from (re.sub(r"<\w+>", str(value), path) for value in values)


def probes(company):
    """Further queries, most of them for what is not theirs, by a pattern of the addresses to try them on."""
    plan, oslo = company.plan, company.node("Oslo", "market")
    hidden = {"scenario": plan.scenarios.get(name="Hush all").id}, {"proposal": plan.proposals.latest("id").id}
    return {
        r"^/plans/(?!.*(lags|measures|export/.))": [
            {"market": company.node("", "market")},
            {"product": company.node("ZZ9")},
            {"unit": "margin", "find": "z", "by": "market", "show": "all", "state": "settled"},
        ],
        r"^/plans/.*(forecast|outlook|accuracy|filters)/$": [
            {"market": company.node("Zanzibar", "market")},
            {"where": "brand=None such"},
            {"by": f"{BY_ATTRIBUTE}brand", "attribute": "brand"},
        ],
        r"forecast/(cell/)?$": [{"product": company.node("P1"), "market": oslo, "period": company.period("2025-08")}],
        r"export/(forecast|sales)/": [{"sum_markets": "on", "level": 0}, {"unit": "margin", "format": "xlsx"}],
        r"acme/outlook/$": [{"bar": bar} for bar in ("adjustments", "events", "prices")],
        r"thread/$|acme/forecast/$": hidden,
        r"^/api/": [{"market": "All markets"}, {"unit": "margin"}],
    }


def replies(company, who, questions):
    """By address: the status and the text. Of the links on the pages, one of each kind is followed."""
    client = Client(headers={"Authorization": f"Bearer {create_token(company.users[who], 'test')}"})
    client.force_login(company.users[who])
    found, kinds, linked = {}, set(), set()
    waiting = [
        (address, [each for pattern, queries in questions.items() if re.search(pattern, address) for each in queries])
        for address in addresses(company)
    ]
    while waiting:
        address, further = waiting.pop(0)
        response = client.get(address)
        found[address] = response.status_code, (text := text_of(response))
        if response.status_code != 403 and not re.search(r"/\d+", address):
            waiting += [(f"{address}?{urlencode(each)}", ()) for each in further]
        for link in LINK.findall(text) if response.status_code == 200 else ():
            parts = urlsplit(link := urljoin(address, unescape(link)))
            query = parse_qs(parts.query)
            kind = parts.path, *(query.get(name, [""])[0] for name in ("by", "download")), "cycle" in query
            if parts.path.startswith("/plans/") and "?" not in address and kind not in kinds:
                kinds.add(kind)
                linked.add(link)
                waiting += [(link, ())] * (link not in found)
    return found, linked


def secrets_in(found):
    return sorted(
        (address, secret, text[max(match.start() - 60, 0) : match.end() + 30])
        for address, (_, text) in found.items()
        for secret, pattern in SECRETS.items()
        # A page's own links repeat what was asked of it.
        if (match := re.search(pattern, text)) and not (secret == "margin" and "unit=margin" in address)
    )


@pytest.mark.parametrize("who", ["sales", "director"])
def test_no_reply_holds_a_secret_and_no_link_leads_to_a_refusal(busy, who):
    found, linked = replies(busy, who, probes(busy) if who == "director" else {})
    assert not (leaks := secrets_in(found)), "\n".join(map(str, leaks))
    assert [address for address, (status, _) in found.items() if status >= 500] == []
    assert not (dead := [link for link in linked if found[link][0] in (403, 404)]), str(dead)
    assert [address for address, (_, text) in found.items() if "/audit" in address and "zelda" in text] == []


def test_an_administrator_is_shown_every_one_of_those_secrets(busy):
    client = Client()
    client.force_login(busy.users["admin"])
    found = {path: (200, text_of(client.get(busy.url(path)))) for path in ("forecast/", "data/products/")}
    assert {secret for _, secret, _ in secrets_in(found)} == set(SECRETS)


def test_what_is_done_in_another_market_changes_no_reply(busy):
    before, _ = replies(busy, "director", {})
    busy.adjust("P1", "percent", 40, "2025-02", "2025-12", market="Zanzibar", by="zelda")
    say(busy, "zelda", "More", about(busy, "P1", "Zanzibar"))
    busy.propose("P1", "percent", 9, "2025-06", market="Zanzibar", by="zelda")
    busy.load("product,market,start,price,cost\nP1,Zanzibar,2025-03,9,4\nP1,Oslo,2025-03,,0.5", "prices")
    put(busy, ("P1", "Zanzibar", "2025", 35 * VAST), unit="value", by="admin")
    after, _ = replies(busy, "director", {})
    changed = {
        address: sorted(set(after[address][1].splitlines()) ^ set(text.splitlines()))[:4]
        for address, (_, text) in before.items()
        if address in after and before[address][0] != 404 and after[address][1] != text
    }
    assert not changed, "\n".join(map(str, changed.items()))
    assert len(before.keys() & after.keys()) > 100


def test_previewing_and_saving_on_top_of_wider_changes_tells_no_secret(busy, client):
    client.force_login(busy.users["director"])
    edit = {"market": busy.node("North", "market"), "first": busy.period("2025-04"), "last": busy.period("2025-08")}
    found = {}
    for product, more in (
        ("Primers", {}),
        ("Primers", {"as_scenario": "on", "scenario": busy.plan.scenarios.get(name="Oslo tender").id}),
        ("Primers", {"as_scenario": "on", "scenario": busy.plan.scenarios.get(name="Hush all").id}),
        ("ZZ9", {}),
    ):
        edits = json.dumps([edit | {"product": busy.node(product), "text": "+10%"}])
        data = {"key": uuid4(), "edits": edits, "reason": "other", "note": "n", "seen": 1} | more
        for path in ("forecast/preview/", "adjustments/"):
            response = client.post(busy.url(path), data, headers={"HX-Request": "true"})
            found[f"{path} {product} {more}"] = response.status_code, text_of(response)
    assert not (leaks := secrets_in(found)), "\n".join(map(str, leaks))
    assert [each.steps.count() for each in busy.plan.scenarios.order_by("id")] == [2, 1, 1, 1]
