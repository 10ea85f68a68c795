import json
import re
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest
from django.test import Client
from joserfc import jwt
from joserfc.jwk import RSAKey

from forecastapp.accounts.models import SYSTEM, User
from forecastapp.accounts.users import create_user, setup_code
from forecastapp.catalog.members import set_member
from tests.support import PASSWORD, Company

NEW = "another-long-password"


def signs_in(name, password, **options):
    return Client(**options).post("/sign-in/", {"username": name, "password": password}).status_code


def test_the_first_account_needs_the_code_from_elsewhere_and_can_be_made_once(db):
    elsewhere, account = Client(REMOTE_ADDR="192.0.2.1"), {"name": "me", "password": PASSWORD}
    assert elsewhere.get("/", follow=True).request["PATH_INFO"] == "/set-up/"
    assert "not the code" in elsewhere.post("/set-up/", account | {"code": "guess"}).text
    assert "New plan" in elsewhere.post("/set-up/", account | {"code": setup_code()}, follow=True).text
    Client().post("/set-up/", {"name": "second", "password": PASSWORD, "code": setup_code()})
    assert [user.username for user in User.objects.all()] == ["me"]


def test_five_failures_lock_a_name_out_however_it_is_spelled_but_only_at_that_address(company):
    assert signs_in("Viewer", PASSWORD) == 302
    assert [signs_in(name, "wrong") for name in ("viewer", "Viewer", "VIEWER", "vieweR", "viewer")] == [200] * 4 + [429]
    assert (signs_in("viewer", PASSWORD), signs_in("viewer", PASSWORD, REMOTE_ADDR="192.0.2.1")) == (429, 302)


def test_changing_a_password_ends_the_other_sign_ins(company, client):
    other = Client()
    for each in (client, other):
        each.force_login(company.users["viewer"])
    client.post("/account/", {"old_password": PASSWORD, "new_password1": NEW, "new_password2": NEW})
    assert (client.get(company.url()).status_code, other.get(company.url()).status_code) == (200, 302)
    assert signs_in("viewer", NEW) == 302


def link_for(client, company, user):
    member = company.plan.members.get(user=user).id
    return client.post(
        company.url(f"settings/members/?member={member}"), {"link": "", "role": "viewer"}, follow=True
    ).text


def test_a_link_sets_a_password_once_and_ends_a_lock_out(company, client):
    for _ in range(5):
        signs_in("viewer", "wrong")
    client.force_login(company.users["admin"])
    link, theirs = re.search(r"/reset/[^<]+", link_for(client, company, company.users["viewer"]))[0], Client()
    theirs.post(theirs.get(link).url, {"new_password1": NEW, "new_password2": NEW})
    assert signs_in("viewer", NEW) == 302 and "no longer works" in Client().get(link, follow=True).text
    assert "Made a link for viewer" in client.get(company.url("settings/log/")).text


def test_an_administrator_cannot_take_over_a_member_of_another_plan(company, client):
    set_member(SYSTEM, company.plan, outsider := Company("Other").users["admin"], "viewer")
    client.force_login(company.users["admin"])
    page = link_for(client, company, outsider)
    assert "rights beyond" in page and "/reset/" not in page


def test_the_log_says_who_changed_which_setting_and_pages_allow_no_foreign_script(company, client):
    client.force_login(company.users["admin"])
    client.post(company.url("settings/"), {"section": "process", "fence": 2, "run_hour": 5})
    page = client.get(company.url("settings/log/"))
    assert re.search(r"<td>admin</td><td>Changed fence<small>fence: 0 → 2", page.text)
    assert (
        page["Content-Security-Policy"].startswith("default-src 'self';")
        and "script-src" not in page["Content-Security-Policy"]
    )


@pytest.fixture
def sign_on(db, settings, monkeypatch):
    """Goes through a provider of its own, on loopback, and gives the name of whoever is then signed in."""
    key, documents = RSAKey.generate_key(2048, {"kid": "1"}), {}

    class Provider(BaseHTTPRequestHandler):
        def answer(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(documents[self.path]).encode())

        do_GET = do_POST = answer

    server = HTTPServer(("127.0.0.1", 0), Provider)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    issuer = settings.OIDC_ISSUER = f"http://127.0.0.1:{server.server_port}"
    settings.OIDC_CLIENT_ID = "forecastapp"
    monkeypatch.setenv("no_proxy", "*")
    endpoints = {name: f"{issuer}/{name}" for name in ("authorization_endpoint", "token_endpoint", "jwks_uri")}
    documents |= {
        "/.well-known/openid-configuration": endpoints | {"issuer": issuer},
        "/jwks_uri": {"keys": [key.as_dict(private=False)]},
    }

    def go_through(signed_with=key, state=None, **claims):
        client, now = Client(), int(time.time())
        asked = dict(parse_qsl(urlsplit(client.get("/sign-in/oidc/").url).query))
        usual = {
            "iss": issuer,
            "aud": "forecastapp",
            "sub": "1",
            "iat": now,
            "exp": now + 60,
            "nonce": asked["nonce"],
            "email": "a@example.test",
        }
        token = jwt.encode({"alg": "RS256", "kid": "1"}, usual | claims, signed_with)
        documents["/token_endpoint"] = {"access_token": "x", "token_type": "Bearer", "id_token": token}
        assert client.get("/sign-in/oidc/return/", {"code": "x", "state": state or asked["state"]}).status_code == 302
        return User.objects.filter(id=client.session.get("_auth_user_id")).values_list("username", flat=True).first()

    yield go_through
    server.shutdown()
    server.server_close()


def test_single_sign_on_takes_up_a_waiting_account_and_then_goes_by_subject(sign_on):
    create_user("A@example.test", None)
    assert sign_on() == sign_on(email="renamed@example.test") == "A@example.test"
    assert sign_on(sub="2") is None
    create_user("local@example.test", PASSWORD)
    assert sign_on(sub="3", email="local@example.test") is None


def test_single_sign_on_refuses_what_does_not_check_out(sign_on):
    faults = [
        {"aud": "other"},
        {"iss": "http://other.test"},
        {"exp": 1},
        {"nonce": "x"},
        {"state": "x"},
        {"email_verified": False},
        {"signed_with": RSAKey.generate_key(2048)},
    ]
    assert [sign_on(**fault) for fault in faults] == [None] * len(faults)
    assert sign_on() == "a@example.test"
