from playwright.sync_api import expect


def test_a_director_sees_the_gap_on_signing_in_and_opens_a_bar(shop, sign_in):
    shop.load("product,period,value\nA,2024,12500\nB,2024,14000", "budget")
    shop.load("sku,start,price\nA,2024-07,12", "prices")
    page = sign_in("director")
    expect(page.locator(".headline")).to_contain_text("1,300 short of the budget of 26,500")
    expect(page.locator("#causes")).to_contain_text("B (−2,000)")
    bar = page.locator(".chart.linked .bars .point").nth(3)
    bar.scroll_into_view_if_needed()
    box = bar.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)
    expect(page.locator("#behind h2")).to_contain_text("What is behind Price: +1,200")
    page.locator("#behind").get_by_role("link", name="A", exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_have_text("A")
