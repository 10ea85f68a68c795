from playwright.sync_api import expect


def with_a_record(company):
    """The director raised A by 10 in each of 12 months, and it sold 4 more."""
    rows = [f"A,2024-{month:02},1,46,56,director" for month in range(1, 13)]
    company.load("\n".join(["sku,period,lag,system,judgment,author", *rows]), "forecasts")


def test_the_coach_gives_the_record_is_silent_without_one_and_never_blocks(abc, sign_in):
    with_a_record(abc)
    page = sign_in("director", abc.url("forecast/"))
    page.get_by_label("Amount").fill("-20")
    expect(page.locator(".shifts")).to_be_visible()
    expect(page.locator(".coach")).to_have_count(0)
    page.get_by_label("Amount").fill("20")
    expect(page.locator(".coach")).to_have_text(
        "Your 12 upward changes of this size delivered 40% of the lift; 0 helped."
    )
    page.get_by_label("Reason").select_option("other")
    page.get_by_label("Note").fill("All the same")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#adjustments")).to_contain_text("+20%")


def test_the_coach_warns_of_a_change_within_the_noise(paints, sign_in):
    page = sign_in("director", paints.url("forecast/"))
    page.get_by_label("Amount").fill("0.2")
    expect(page.locator(".coach")).to_contain_text("within the noise: it moves 0.2%")


def test_a_manager_drills_down_and_an_administrator_adopts_weights(abc, sign_in):
    with_a_record(abc)
    page = sign_in("viewer")
    page.get_by_role("link", name="Summary").click()
    expect(page.locator(".findings")).to_contain_text("Adjustments raised error from 8.0% to 12.0%")
    page.locator("#contributors").get_by_role("link", name="Group").click()
    expect(page.locator("#contributors tbody th")).to_have_text("A")
    page = sign_in("admin", abc.url("audit/weights/"))
    page.get_by_role("button", name="Adopt the suggested weights").click()
    expect(page.locator(".notice.success")).to_contain_text("from the open cycle on")
    abc.plan.refresh_from_db()
    assert abc.plan.matrix["mature"][0] in (35, 40)


def test_a_manager_lands_on_the_last_period_and_notes_a_cause_that_a_colleague_sees(abc, sign_in):
    with_a_record(abc)
    page = sign_in("viewer")
    page.get_by_label("Period").select_option("Nov 2024")
    expect(page.locator(".findings")).to_contain_text("For Nov 2024 we said 56")
    page.get_by_label("Cause of the miss: A").fill("The listing came late")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".cause")).to_contain_text("The listing came late")
    page = sign_in("planner", abc.url("accuracy/last-period/"))
    expect(page.locator(".causes")).to_contain_text("For Nov 2024, viewer noted: The listing came late")
