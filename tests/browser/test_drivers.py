from playwright.sync_api import expect


def test_a_price_is_typed_previewed_and_saved(shelf, sign_in):
    page = sign_in("planner", shelf.url(f"data/drivers/?product={shelf.node('Juice')}"))
    price = page.get_by_label("A, Feb 2025", exact=True)
    price.fill("cheap")
    expect(page.locator("#outcome")).to_contain_text("“price” for A, Feb 2025: “cheap” is not a number.")
    expect(price).to_have_attribute("aria-invalid", "true")
    price.fill("8")
    expect(page.locator("#outcome")).to_contain_text("Other products")
    change = page.locator("#outcome tbody tr").last.locator("td").nth(2).inner_text()
    page.get_by_role("button", name="Save the plan").dblclick()
    expect(page.locator(".notice.success")).to_contain_text(f"({change})")
    expect(page.locator("#typed tr")).to_have_count(1)
    expect(price).to_have_value("8")
