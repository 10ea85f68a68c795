"""Filters and saved views on the pages. Each SKU sells 100 a month in each of two markets."""

from html import unescape

import pytest

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.attributes import remove_attribute
from forecastapp.catalog.editing import change_node
from forecastapp.catalog.members import set_member
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.workflows.deleting import delete_plan
from tests.support import primer_sales


@pytest.fixture
def visit(branded, client):
    def get(path, role="planner"):
        client.force_login(branded.users[role])
        return client.get(branded.url(path), follow=True)

    return get


@pytest.fixture
def save(branded, client):
    def post(name, path, role="planner", **fields):
        client.force_login(branded.users[role])
        client.post(branded.url("views/"), {"name": name, "address": branded.url(path), **fields})
        return branded.plan.saved_views.filter(name=name).first()

    return post


def text_of(response):
    return unescape(response.content.decode())


def test_the_filter_goes_along_to_the_pages_that_apply_it(branded, visit):
    text = text_of(visit("outlook/?where=brand=own&where=brand=Licensed"))
    assert "Remove the filter brand: Own or Licensed" in text
    for path in ("review/", "forecast/", "outlook/scenarios/"):
        assert f'href="{branded.url(path)}?where=brand%3Down&where=brand%3DLicensed"' in text
    assert f'href="{branded.url("outlook/budget/")}"' in text


def test_a_filter_that_no_sku_has_is_refused_with_a_way_out(visit):
    response = visit("review/?where=brand=Gone")
    assert "No SKU has “Gone” as its brand" in text_of(response)
    assert "without its filters" in text_of(response) and "where=" not in text_of(response)


def test_a_filter_that_leaves_nothing_here_gives_an_empty_page(branded, visit):
    query = f"?product={branded.node('Varnish')}&where=brand=Licensed"
    for path in ("outlook/", "outlook/scenarios/", "outlook/close-gap/", "review/", "review/portfolio/"):
        assert visit(path + query).status_code == 200


def test_the_outlook_by_brand_adds_up(visit):
    rows = visit("outlook/?by=attribute:brand").context["rows"]
    assert {label: round(part.outlook) for label, _, part in rows} == {"Own": 4800, "Licensed": 2400}
    assert {url for _, url, _ in rows} == {"?where=brand%3DOwn", "?where=brand%3DLicensed"}


def test_a_brand_gets_its_share_of_the_budget_and_that_is_marked(branded, visit):
    branded.load("product,period,quantity\n,2025,9000", "budget")
    page = visit("outlook/?where=brand=Licensed").context
    assert (page["against"].budget, page["against"].gap) == pytest.approx((3000, -600))
    assert "(brand: Licensed)" in page["headline"] and "shared-out budget of 3,000" in page["headline"]


def test_a_budget_by_sku_is_not_shared_out_to_a_brand(branded, visit):
    branded.load("sku,period,quantity\nP1,2025,1000\nP2,2025,2000\nV1,2025,4000", "budget")
    against = visit("outlook/?where=brand=Own").context["against"]
    assert (against.budget, against.is_shared_out) == (pytest.approx(5000), False)


def test_closing_a_brands_gap_raises_only_that_brand(branded, visit):
    branded.load("product,period,quantity\n,2025,9000", "budget")
    closing = visit("outlook/close-gap/?where=brand=Licensed").context["closing"]
    assert closing.rise == pytest.approx(25)
    assert [line.subset["skus"] for line in closing.draft.lines] == [[branded.node("P2")]]


def test_the_bridge_from_the_release_keeps_to_the_filter(branded, visit):
    branded.release()
    branded.run()
    branded.adjust("", "percent", 10)
    page = visit("outlook/?where=brand=Licensed&by=attribute:brand&bar=adjustments").context
    bridge = page["from_release"].bridge
    assert (bridge.start, bridge.amount("adjustments"), bridge.amount("regrouped")) == pytest.approx((2400, 20, 0))
    assert [share.label for share in page["bar_children"]] == ["Licensed"]


def test_the_portfolio_by_brand(visit):
    groups = visit("review/portfolio/?by=attribute:brand").context["groups"]
    assert [(label, each.series, round(each.share)) for label, _, each in groups] == [
        ("Own", 4, 67),
        ("Licensed", 2, 33),
    ]


def test_the_queue_is_filtered_and_counted_by_brand(branded, visit):
    branded.release()
    branded.load("sku,market,period,quantity\nP1,North,2025-01,900\nP1,South,2025-01,100\nP2,North,2025-01,900\n"
                 "P2,South,2025-01,900\nV1,North,2025-01,100\nV1,South,2025-01,100")  # fmt: skip
    branded.run()
    groups = visit("review/?by=attribute:brand").context["groups"]
    assert [(label, count) for label, _, count in groups] == [("Licensed", 2), ("Own", 1)]
    assert [row.label for row in visit("review/?where=brand=Own").context["rows"]] == ["P1 in North"]


def test_a_filtered_queue_leaves_out_a_group_that_only_partly_matches(branded, visit):
    branded.adjust("Primers", "percent", 10, last="2025-03")
    branded.load("sku,end\nP1,2025-01-31\nP2,2025-01-31", "products")
    listed = [[row.label for row in visit(f"review/?flag=reaches_nothing&{query}").context["rows"]] for query in
              ("where=brand=Own", "where=brand=Own&where=brand=Licensed")]  # fmt: skip
    assert listed == [[], ["Primers"]]


def test_an_edit_to_another_group_chooses_its_skus_by_the_same_filter(branded, visit, client):
    path = f"forecast/adjustments/{branded.adjust('Primers', 'percent', 10, where=['brand=Own']).id}/"
    page = visit(path, "director")
    assert "Only brand: Own" in text_of(page)
    fields = [*page.context["lines"][0], *page.context["form"]]
    given = {field.html_name: field.value() or "" for field in fields} | {"0-product": "Varnish", "save": ""}
    client.post(branded.url(path), given)
    assert branded.plan.adjustments.latest("id").lines.get().subset["skus"] == [branded.node("V1")]


def test_the_audit_names_an_adjustments_filter(branded, visit):
    branded.adjust("", "percent", 10, where=["brand=Own"])
    branded.release()
    branded.load(primer_sales(["2025-01"]))
    assert "All products (brand: Own)" in text_of(visit("audit/adjustments/"))


def test_a_long_list_of_values_can_be_searched(branded, visit):
    branded.load("sku,brand\n" + "\n".join(f"N{each},Make {each // 2}" for each in range(80)), "products")
    assert "12 more: type to find them" in text_of(visit("review/"))
    assert 'href="?unit=units&where=brand%3DMake+39"' in text_of(visit("filters/?unit=units&attribute=brand&value=e39"))


def test_a_view_opens_the_same_selection_after_a_rename(branded, visit, save):
    primers = branded.node("Primers")
    view = save("Mine", f"outlook/?product={primers}&where=brand=Own&page=2")
    change_node(SYSTEM, branded.plan, primers, "Undercoats", (), None)
    page = visit(f"views/{view.id}/").context
    assert (page["title"], round(page["outlook"].total)) == ("Undercoats", 2400)


def test_colleagues_see_only_the_shared_views(visit, save):
    private, _ = save("Quiet one", "review/"), save("Loud one", "review/", is_shared="on")
    text = text_of(visit("review/", "viewer"))
    assert "Copy link: Loud one" in text and "Copy link: Quiet one" not in text
    assert "is not shared with you" in text_of(visit(f"views/{private.id}/", "viewer"))


@pytest.mark.parametrize(("role", "stays"), [("director", True), ("planner", False), ("admin", False)])
def test_a_shared_view_is_deleted_by_its_owner_or_an_administrator(branded, client, save, role, stays):
    view = save("Ours", "review/", is_shared="on")
    client.force_login(branded.users[role])
    client.post(branded.url(f"views/{view.id}/delete/"))
    assert branded.plan.saved_views.exists() == stays


def test_a_view_says_when_its_filter_is_gone(branded, visit, save):
    view = save("Own", "outlook/?where=brand=Own")
    remove_attribute(SYSTEM, branded.plan, "brand")
    assert "out of date" in text_of(visit("review/"))
    assert "There is no attribute “brand”" in text_of(visit(f"views/{view.id}/"))


def test_only_a_page_of_the_plan_can_be_saved(save):
    assert save("Elsewhere", "settings/") is None and save("Nowhere", "review/nothing/") is None


def test_a_confined_member_reaches_no_view_of_other_markets_or_of_margin(branded, visit, save):
    north, south = branded.node("North", "market"), branded.node("South", "market")
    queries = [f"market={north}", f"market={south}", "", f"market={north}&unit=margin"]
    views = [save(f"View {place}", f"forecast/?{query}", is_shared="on") for place, query in enumerate(queries)]
    set_member(SYSTEM, branded.plan, branded.users["sales"], "sales", [north])
    branded.configure(own_markets_only=True)
    assert [visit(f"views/{view.id}/", "sales").status_code for view in views] == [200, 400, 400, 400]


def test_a_plan_with_views_can_be_deleted(branded, save):
    views = type(save("Mine", "review/")).objects
    delete_plan(SYSTEM, branded.plan, branded.plan.name)
    assert not views.exists()


def test_a_planner_changes_and_adds_attributes_on_the_products_page(branded, visit, client):
    sku = branded.node("P1")
    form = visit(f"data/products/?product={sku}").context["forms"]["sku"]
    [field] = form.attributes
    address = branded.url(f"data/products/?product={sku}")
    client.post(address, {"form": "sku", "group": "Primers", field: "licensed"})
    client.post(address, {"form": "new_attribute", "attribute": "finish", "value": "Matt"})
    assert catalog_of(branded.plan).skus["attributes"][sku] == {"brand": "Licensed", "finish": "Matt"}
