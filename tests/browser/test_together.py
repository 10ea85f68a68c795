from playwright.sync_api import expect

from tests.browser.test_accessibility import serious_faults
from tests.scenarios import tender


def test_a_mention_reaches_an_inbox_and_leaves_it_once_read(shop, sign_in):
    tender(shop)
    writer = sign_in("viewer", shop.url("outlook/scenarios/"))
    writer.get_by_role("link", name="Comment", exact=True).click()
    box = writer.get_by_label("Your comment")
    box.press_sequentially("Can we supply this, @di")
    expect(writer.get_by_role("button", name="@director")).to_be_visible()
    assert serious_faults(writer) == []
    box.press("Enter")
    writer.get_by_role("button", name="Post").dblclick()
    expect(writer.get_by_text("sent to the inbox of director, planner")).to_be_visible()
    writer.keyboard.press("Escape")
    expect(writer.get_by_role("link", name="1 comment", exact=True)).to_be_visible()

    reader = sign_in("director")
    reader.get_by_role("link", name="Inbox 1").click()
    expect(reader.get_by_text("Can we supply this, @director")).to_be_visible()
    reader.get_by_role("link", name="Read", exact=True).click()
    expect(reader.get_by_role("link", name="Inbox", exact=True)).to_be_visible()
