import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from forecastapp.accounts.tokens import create_token
from forecastapp.workflows.tasks import do_next_step

PLAN = "/api/v1/plans/acme"
CHANGE = {"product": "Group", "first": "2025-01", "last": "2025-02", "operation": "add", "amount": 20}


def client_of(user):
    return Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {create_token(user, 'test')}"})


@pytest.fixture
def api(company):
    return client_of(company.users["director"])


def post(api, path, **body):
    return api.post(PLAN + path, body, content_type="application/json")


def test_pages_cover_every_series_once(paints, api):
    pages = [api.get(f"{PLAN}/forecasts", {"limit": 7, "offset": offset}).json() for offset in (0, 7, 14)]
    finals = [number for page in pages for item in page["items"] for number in item["final"]]
    assert pages[0]["count"] == 18 and finals == pytest.approx(paints.export()["final"].tolist(), abs=1e-6)
    assert api.get(f"{PLAN}/forecasts", {"product": "Paint", "market": "North"}).json()["count"] == 6


def test_an_adjustment_and_a_release_are_safe_to_send_again(abc, api):
    first, again = (post(api, "/adjustments", key="k", reason="other", note="n", lines=[CHANGE]) for _ in range(2))
    assert (first.status_code, first.json()) == (201, again.json()) and abc.stage("judgment")[0] == pytest.approx(55)
    assert (
        post(api, "/adjustments", key="k", reason="other", note="n", lines=[CHANGE | {"amount": 1}]).status_code == 409
    )
    assert post(api, f"/adjustments/{first.json()['id']}/withdrawal").json()["withdrawn"]
    cycle = abc.cycle.id
    assert post(api, "/releases", cycle=cycle).json()["revision"] == 1
    abc.run()
    assert post(api, "/releases", cycle=cycle).json()["id"] == cycle and abc.cycle.is_open


def test_a_token_has_its_users_role_until_it_is_revoked_and_a_sign_in_is_no_token(abc, client):
    viewer = client_of(abc.users["viewer"])
    assert (viewer.get(PLAN).json()["role"], post(viewer, "/runs").status_code) == ("viewer", 403)
    client.force_login(abc.users["viewer"])
    assert client.get(PLAN).status_code == 401
    client.post("/account/", {"revoke": abc.users["viewer"].tokens.get().id})
    assert viewer.get(PLAN).status_code == 401


def test_a_file_is_imported_by_a_job_that_says_what_is_wrong(company, api):
    def imported(**options):
        file = SimpleUploadedFile("f.csv", b"a;period;quantity\nA;2024-01;1.500")
        job = api.post(f"{PLAN}/imports", {"file": file, "map": "sku=a", **options}).json()
        do_next_step()
        return api.get(f"{PLAN}/jobs/{job['id']}").json()

    assert "--decimal comma" in imported()["message"]
    assert "1,500 units" in imported(decimal="comma")["message"]


def test_sales_keep_their_groups_and_a_bad_row_is_named(company, api):
    rows = [
        {"sku": "0,1", "period": "2024-01", "quantity": 1.234, "groups": ["G"]},
        {"sku": "B", "period": "2024-01", "quantity": 2},
    ]
    assert post(api, "/sales", rows=rows).status_code == 200
    assert company.export("sales").astype(object).fillna("")[["sku", "quantity", "product_1"]].values.tolist() == [
        ["0,1", 1.234, "G"],
        ["B", 2, ""],
    ]
    assert "row 3" in post(api, "/sales", rows=[rows[0], rows[1] | {"period": "soon"}]).json()["detail"]


def test_reports_give_null_for_what_is_not_defined(abc, api):
    assert api.get(f"{PLAN}/audit").json()["policies"]["system"] is None
    abc.backtest(2)
    assert api.get(f"{PLAN}/accuracy").json()["stages"]["system"]["cells"] == 6


def test_an_adjustment_can_replace_another(abc, api):
    first = post(api, "/adjustments", key="a", reason="other", note="n", lines=[CHANGE]).json()
    edit = {"key": "b", "reason": "other", "note": "n", "lines": [CHANGE | {"amount": 40}], "replaces": first["id"]}
    assert [post(api, "/adjustments", **edit).status_code for _ in range(2)] == [201, 201]
    assert sum(abc.stage("judgment")) == pytest.approx(120)


def test_a_release_is_checked_refused_if_anything_moved_and_taken_back(abc, api):
    check = api.get(f"{PLAN}/release-check").json()
    assert (check["total"], check["last_year"]) == pytest.approx((1200, 1200))
    abc.adjust("A", "add", 5, firm=True)
    assert post(api, "/releases", cycle=check["cycle"], seen=check["seen"]).status_code == 409
    check = api.get(f"{PLAN}/release-check").json()
    assert check["total"] == pytest.approx(1205)
    assert post(api, "/releases", cycle=check["cycle"], seen=check["seen"]).json()["taken_back_at"] is None
    assert post(api, f"/releases/{check['cycle']}/withdrawal").json()["taken_back_at"] and abc.cycle.is_open


def test_forecasts_by_quarter_and_sales_that_replace(abc, api):
    quarters = api.get(f"{PLAN}/forecasts", {"product": "A", "by": "quarter"}).json()
    assert quarters["items"][0]["final"][:4] == pytest.approx([150] * 4) and quarters["periods"][0] == "2025-Q1"
    post(api, "/sales", rows=[{"sku": "A", "period": "2024-12", "quantity": 7}], replace=True)
    assert abc.export("sales").query("period == '2024-12'")["quantity"].sum() == 7


def test_only_an_admin_who_names_the_plan_deletes_it(abc, api):
    admin = client_of(abc.users["admin"])
    tries = [(api, "Acme"), (admin, "Other"), (admin, "Acme"), (admin, "Acme")]
    assert [post(client, "/deletion", name=name).status_code for client, name in tries] == [403, 400, 200, 404]


def test_drivers_go_in_as_a_file_and_come_out_by_the_page(abc, api):
    assert api.get(f"{PLAN}/drivers").json() == {"count": 0, "items": []}
    file = SimpleUploadedFile("f.csv", b"sku,period,price,ads\nA,2025-01,2.99,1\nA,2025-02,1.99,2\nB,2025-01,5,3")
    api.post(f"{PLAN}/imports", {"file": file, "kind": "drivers", "ignore": "ads"})
    do_next_step()
    assert api.get(f"{PLAN}/drivers", {"product": "A", "offset": 1}).json() == {
        "count": 2,
        "items": [{"product": "A", "market": "", "period": "2025-02", "values": {"price": 1.99}}],
    }


def test_a_flag_beside_the_sales_is_taken_when_it_is_named(company, api):
    file = SimpleUploadedFile("f.csv", b"sku,period,quantity,promo\nA,2024-12,5,yes")
    api.post(f"{PLAN}/imports", {"file": file, "driver": "promo"})
    do_next_step()
    assert api.get(f"{PLAN}/drivers").json()["items"][0]["values"] == {"promo": 1}
