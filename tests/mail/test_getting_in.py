"""Invitations, password resets and addresses."""

from django.test import Client

from forecastapp.accounts.models import SYSTEM, User
from forecastapp.accounts.users import create_user
from forecastapp.catalog.members import remove_member, set_member
from forecastapp.catalog.models import Plan
from tests.mail.conftest import link_in, with_address
from tests.support import PASSWORD, Company

NEW = "another-long-password"


def add_member(company, name="north", address="north@example.com"):
    client = Client()
    client.force_login(company.users["admin"])
    posted = {"name": name, "address": address, "role": "sales"}
    return client.post(company.url("settings/members/"), posted, follow=True).text


def choose_password(message):
    client = Client()
    form = client.get(link_in(message), follow=True).request["PATH_INFO"]
    client.post(form, {"new_password1": NEW, "new_password2": NEW})


def signs_in(name, password=NEW):
    return Client().post("/sign-in/", {"username": name, "password": password}).status_code == 302


def forget(name):
    return Client().post("/sign-in/forgotten/", {"name": name}, follow=True).context["messages"]


def test_an_invitation_lets_a_new_member_choose_a_password(company, smtp):
    assert "An invitation will be sent to north@example.com." in add_member(company)
    [message] = smtp.deliver()
    choose_password(message)
    assert (message["To"], signs_in("north")) == ("north@example.com", True)


def test_with_single_sign_on_an_invitation_offers_no_password(company, smtp, settings):
    settings.OIDC_ISSUER = "https://provider.example.com"
    add_member(company)
    assert link_in(smtp.deliver()[0]) == company.url()


def test_someone_who_was_removed_meanwhile_is_not_invited(company, smtp):
    add_member(company)
    remove_member(SYSTEM, company.plan, User.objects.get(username="north"))
    assert smtp.deliver() == []


def test_an_administrator_cannot_point_an_account_in_use_at_another_address(company, smtp):
    outsider = Company("Other").users["director"]
    add_member(company, outsider.username, "admin@example.com")
    [message] = smtp.deliver()
    client = Client()
    client.force_login(company.users["admin"])
    assert "That link is not for admin" in client.post(link_in(message), follow=True).text
    forget(outsider.username)
    assert smtp.deliver() == []


def test_an_administrator_cannot_claim_an_unused_account_of_another_plan(company, smtp):
    set_member(SYSTEM, Company("Other").plan, create_user("north", None), "director")
    assert "you cannot give them an address" in add_member(company)
    assert (smtp.deliver(), company.plan.members.filter(user__username="north").exists()) == ([], False)


def test_a_forgotten_password_is_reset_by_name_or_address_but_not_twice_in_a_row(company, smtp):
    with_address(company, "viewer")
    forget("VIEWER@example.com")
    [message] = smtp.deliver()
    forget("viewer")
    choose_password(message)
    assert (smtp.deliver(), signs_in("viewer"), signs_in("viewer", PASSWORD)) == ([], True, False)


def test_the_reply_does_not_tell_who_has_an_account(company, smtp):
    with_address(company, "viewer")
    assert [str(each) for each in forget("viewer")] == [str(each) for each in forget("nobody")] != []


def test_a_link_does_not_take_its_host_from_the_request(company, smtp):
    with_address(company, "viewer")
    Client(HTTP_HOST="localhost:1").post("/sign-in/forgotten/", {"name": "viewer"})
    assert "localhost" not in smtp.deliver()[0].get_content()


def test_an_address_counts_once_its_link_is_confirmed(company, smtp, client):
    client.force_login(user := company.users["viewer"])
    client.post("/account/", {"address": "me@example.com", "password": PASSWORD})
    link = link_in(smtp.deliver()[0])
    client.get(link)
    assert User.objects.get(id=user.id).email == ""
    client.post(link)
    assert User.objects.get(id=user.id).email == "me@example.com"


def test_changing_an_address_takes_the_password(company, smtp, client):
    client.force_login(with_address(company, "viewer"))
    assert "give your present password" in client.post("/account/", {"address": "other@example.com"}).text
    assert smtp.deliver() == []


def test_a_name_with_a_line_break_adds_no_header(company, smtp):
    Plan.objects.update(name="Økonomi <b>\r\nBcc: other@example.com")
    add_member(company)
    [message] = smtp.deliver()
    assert (message["Subject"].strip(), message["Bcc"]) == (
        "You are invited to Økonomi <b> Bcc: other@example.com",
        None,
    )
    assert message.get_content_type() == "text/plain"


def test_without_mail_no_page_speaks_of_it(company, client):
    client.force_login(company.users["admin"])
    for page in ("/account/", company.url("settings/members/"), "/sign-in/"):
        assert "Mail address" not in (text := client.get(page).text)
        assert "/forgotten/" not in text
