import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from forecastapp.history.sales import current_sales
from forecastapp.workflows import upload as uploads
from forecastapp.workflows.tasks import do_next_step
from tests.support import EXAMPLES, steady_sales


@pytest.fixture
def send(client, company):
    client.force_login(company.users["planner"])

    def sent(content):
        content = content.encode() if isinstance(content, str) else content
        return client.post(company.url("data/upload/"), {"file": SimpleUploadedFile("f.csv", content)}, follow=True)

    return sent


def answer(client, page, **changes):
    """Submit the wizard's form as it stands, with these changes. Then let any job finish."""
    roles = [role for _, role, _ in page.context["reading"]["columns"]]
    data = {field.name: field.value() or "" for field in page.context["form"]} | {"role": roles} | changes
    response = client.post(page.request["PATH_INFO"], data, follow=True)
    while do_next_step():
        pass
    return response


def test_a_preview_changes_nothing_and_a_double_click_imports_once(client, company, send):
    page = send(steady_sales())
    assert "108 rows for 3 series" in page.text and "3 new SKUs: A, B, C" in page.text
    assert (current_sales(company.plan), company.plan.nodes.count(), company.plan.imports.count()) == (None, 2, 0)
    for _ in range(2):
        answer(client, page, confirm="", then_run="on")
    assert company.plan.jobs.filter(kind="import").count() == 1 and company.stage("system") == pytest.approx(
        [50, 30, 20]
    )


def test_a_mapping_and_an_answer_are_remembered_for_the_next_file(client, company, send):
    page = send("Was;Wann;Wieviel\nA;2024-11;1.200")
    assert "no “sku” column" in page.text and "--map" not in page.text
    page = answer(client, page, role=["sku", "period", "quantity"])
    assert page.context["option"] == "decimal"
    answer(client, answer(client, page, answer="comma"), confirm="")
    page = send("Was;Wann;Wieviel\nA;2024-11;1.300\nA;2024-12;1.000")
    assert "2,300 units" in page.text and "1,200 units become 1,300" in page.text and "as last time" in page.text


def test_confirming_with_a_changed_choice_shows_the_preview_again(client, company, send):
    assert "Unfinished" in answer(client, send(steady_sales()), confirm="", through="2024-06").text
    assert current_sales(company.plan) is None


def test_a_large_file_is_read_by_a_job_and_an_empty_plan_takes_its_grain(client, company, send, monkeypatch):
    monkeypatch.setattr(uploads, "LARGEST_READ_AT_ONCE", 10)
    page = send("sku,period,quantity\nA,2024-W01,1\nA,2024-W02,1")
    assert "Reading the file" in page.text and do_next_step()
    answer(client, client.get(page.request["PATH_INFO"]), confirm="")
    company.plan.refresh_from_db()
    assert (company.plan.grain, company.plan.horizon) == ("week", 26)


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("forecasts", (EXAMPLES / "tyres_forecasts.csv").read_text()),
        ("events", "sku,start,end,type\nA,2025-01-01,2025-01-09,Leaflet"),
        ("orders", "sku,period,quantity,as_of\nA,2025-01,5,2024-12-20"),
        ("products", "Item no,Description,Price\nA,Paint,3"),
        ("adjustments", "sku,period,judgment\nA,2025-01,5"),
        ("sales", "sku,2024-01,2024-02\nA,1,2"),
        ("sales", "sku,date,qty,forecast,price\nA,2024-01,1,2,3"),
    ],
)
def test_the_kind_is_guessed(abc, send, kind, content):
    assert send(content).context["upload"].kind == kind


def test_a_remembered_encoding_is_used_only_for_a_file_that_needs_it(client, company, send):
    text = "Was;period;quantity\nMłot żółty;{};1"
    page = answer(client, send(text.format("2024-10").encode("cp1250")), answer="cp1250")
    answer(client, answer(client, page, role=["sku", "period", "quantity"]), confirm="")
    for month, encoding in (("2024-11", "cp1250"), ("2024-12", "utf-8")):
        answer(client, send(text.format(month).encode(encoding)), confirm="")
    assert company.export("sales")["sku"].tolist() == ["Młot żółty"] * 3


def test_a_month_in_the_wrong_unit_is_questioned_before_it_goes_in(abc, send):
    page = send(steady_sales({"A": 600, "B": 360, "C": 240}, ["2025-01"]))
    assert "Jan 2025 is unusual: 1,200 units, against 100 a year before" in page.text and "Import anyway" in page.text
    assert "Import anyway" not in send(steady_sales(months=["2025-01"])).text


def test_replacing_is_offered_for_a_file_that_lacks_stored_rows_and_is_not_remembered(client, abc, send):
    assert "replace" not in send(steady_sales(months=["2024-12"])).context["form"].fields
    page = send(steady_sales({"A": 50, "B": 30}, ["2024-12"]))
    assert "This is a full extract" in page.text and "--replace" not in page.text
    answer(client, answer(client, page, replace="on"), confirm="")
    assert abc.export("sales").query("period == '2024-12'")["quantity"].sum() == 80
    assert not send(steady_sales({"A": 50}, ["2024-11"])).context["form"]["replace"].value()


def test_a_preview_that_the_plan_has_overtaken_is_shown_again(client, abc, send):
    page = send(steady_sales({"A": 55}, ["2024-12"]))
    abc.load(steady_sales({"A": 70}, ["2024-12"]))
    assert "70 units become 55" in answer(client, page, confirm="").text
    assert abc.export("sales").query("period == '2024-12' and sku == 'A'")["quantity"].sum() == 70


def test_the_choice_of_rows_is_remembered_and_a_new_value_is_asked_about(client, company, send):
    header = "Item,Month,Qty,Document Type\n"
    page = send(header + "A,2024-10,9,ZF2\nA,2024-10,9,ZF2\nA,2024-10,2,ZRE")
    assert "not clear whether these are sales" in page.text and "--keep" not in page.text
    page = answer(client, page, rows_0=["keep", "returns"])
    assert page.context["reading"]["went_in"] == 16
    answer(client, page, confirm="", rows_0=["keep", "returns"])
    assert send(header + "A,2024-11,5,ZF2\nA,2024-11,1,ZRE").context["reading"]["went_in"] == 4
    assert "sales: “ZPF”" in send(header + "A,2024-11,5,ZF2\nA,2024-11,1,ZPF").context["problem"]


def test_rows_can_be_left_out_by_any_column(client, company, send):
    page = answer(client, send("Item,Month,Qty,Firm\nA,2024-10,9,X\nB,2024-10,9,X\nA,2024-10,2,Y"), filter_by="Firm")
    assert page.context["reading"]["went_in"] == 20
    assert answer(client, page, rows_0=["keep", "drop"]).context["reading"]["went_in"] == 18


def test_a_question_about_a_column_or_a_table_is_answered_with_a_click(client, company, send):
    page = send("Item,Month,Qty picked,Qty packed\nA,2024-10,9,8\nB,2024-10,5,4")
    assert answer(client, page, answer="quantity=Qty packed").context["reading"]["went_in"] == 12
    page = send("Units\nItem,2024-10,2024-11\nA,1,2\n\nRevenue\nItem,2024-10,2024-11\nA,10,20")
    assert answer(client, page, answer="Units").context["reading"]["went_in"] == 3
    assert answer(client, client.get(page.request["PATH_INFO"]), header="6").context["reading"]["went_in"] == 30


def test_a_refusal_shows_its_row_and_offers_another_file(send, company):
    page = send(steady_sales() + "\nGroup,A,2025-01,<lots>")
    [row] = [each for each in page.context["reading"]["view"]["rows"] if each["mark"] == "fault"]
    assert row["number"] == 110 and "&lt;lots&gt;</td>" in page.text
    assert "Or try another file" in send(b"%PDF-1.4").text


def test_an_export_with_prices_is_not_taken_for_a_list_of_products(abc, send):
    assert (
        send("SKU,Created at,Qty ordered,Price\nA,2025-01-14,2,5\nA,2025-01-15,1,5").context["upload"].kind == "sales"
    )


def test_what_a_command_kept_is_remembered_and_its_other_values_are_asked_about(company, send):
    company.load("Item,Month,Qty,Firm\nA,2024-10,9,X\nA,2024-10,2,Y", keep={"Firm": ["X"]})
    assert "these are sales: “Z”" in send("Item,Month,Qty,Firm\nA,2024-11,9,Z").context["problem"]


def test_keeping_one_unit_leaves_the_others_in_view(client, company, send):
    page = answer(client, send("Item,Month,Qty,UoM\nA,2024-10,9,EA\nA,2024-10,2,CS"), answer="UoM=EA")
    assert page.context["reading"]["went_in"] == 9 and "Which rows count" in page.text


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("drivers", "sku,period,price\nA,2025-01,2.99"),
        ("drivers", "sku,week,Sales price,coupon,feature\nA,2025-01-06,2.99,0,1\nA,2025-01-13,1.99,1,0"),
        ("drivers", "date,Temperature\n2025-01-01,4\n2025-01-02,5"),
        ("drivers", "product,month,display\nGroup,2025-01,x"),
        ("sales", "sku,period,quantity,price,promo\nA,2025-01,5,2.99,1"),
        ("sales", "sku,period,Billed Qty,price\nA,2025-01,5,2.99"),
        ("sales", "date,A,B,promo\n2025-01,5,6,1\n2025-02,7,8,0"),
        ("products", "sku,price\nA,2.99"),
    ],
)
def test_drivers_are_told_from_sales_and_products(abc, send, kind, content):
    assert send(content).context["upload"].kind == kind


def test_a_driver_that_is_left_out_stays_out_of_the_next_file(client, abc, send):
    page = send("period,price,ads\n2025-01,2.99,5")
    assert page.context["taken"] == ["price", "ads"]
    answer(client, answer(client, page, role=["period", "driver", ""]), confirm="")
    assert send("period,price,ads\n2025-02,2.99,5").context["taken"] == ["price"]


def test_a_sales_file_is_not_taken_for_the_drivers_file_whose_columns_it_has(client, abc, send):
    page = answer(client, send("sku,period,price,ads\nA,2025-01,2.99,5"), role=["sku", "period", "driver", ""])
    answer(client, page, confirm="")
    assert send("sku,period,quantity,price,ads\nA,2025-01,7,2.99,5").context["upload"].kind == "sales"


def test_ticking_a_flag_beside_the_sales_is_remembered_and_so_is_unticking_it(client, company, send):
    def sales(year):
        return send(f"sku,period,quantity,promo\nA,{year}-11,9,yes\nA,{year}-12,5,no")

    answer(client, answer(client, sales(2022), flag="promo"), flag="promo", confirm="")
    assert company.export("drivers")["promo"].tolist() == [1, 0]
    page = sales(2023)
    assert page.context["taken"] == ["promo"]
    answer(client, answer(client, page), confirm="")
    assert sales(2024).context["taken"] == []


def test_drivers_are_offered_for_export_once_the_plan_has_any(client, abc, send):
    assert "Drivers</option>" not in client.get(abc.url("data/")).text
    abc.load("period,ads\n2025-01,5", "drivers")
    assert "Drivers</option>" in client.get(abc.url("data/")).text


def test_a_products_files_further_columns_are_attributes_unless_left_out(client, company, send):
    page = send("sku,brand,buyer\nA,Own,x\nB,Own,y")
    assert [role for _, role, _ in page.context["reading"]["columns"]] == ["sku", "attribute", "attribute"]
    answer(client, answer(client, page, role=["sku", "attribute", ""]), confirm="")
    assert list(company.export("products"))[-2:] == ["end", "brand"]
