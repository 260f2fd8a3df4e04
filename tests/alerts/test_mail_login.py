"""Passwords and tokens, against a mail server and a token endpoint on loopback."""

import hmac
import json
from base64 import b64encode
from datetime import timedelta

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from lifemon.alerts.addresses import Mail
from lifemon.alerts.message import DeliveryError
from lifemon.errors import InputError
from lifemon.settings import checked
from tests.alerts.test_mail import send
from tests.lab import springs
from tests.receivers import Mailbox, Webhook, certified_by, mail_server
from tests.service.test_delivery import address, started

PASSWORD = {"security": "none", "user": "me", "password": "hush§1"}
THREE = [f"{name}@example.com" for name in "abc"]


@pytest.fixture
def endpoint(sqlite_lab):
    """Of tokens, behind a firewall whose authority is in `ca_file`."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(sqlite_lab.folder / "ca.pem")
    with Webhook(tls=certified_by(authority)) as server:
        grant(server, "hush-token")
        yield server


def grant(endpoint, token):
    endpoint.status = 200
    endpoint.answer = json.dumps({"access_token": token, "expires_in": 3599}).encode()


def with_oauth(lab, mailbox, endpoint):
    oauth = f'token_url = "{endpoint.url}"\nclient_id = "app"\nclient_secret = "hush-secret"'
    mail = mailbox.table(f'security = "none"\nca_file = "ca.pem"\n[mail.oauth]\n{oauth}')
    return address(lab, *THREE, tail=mail)


@pytest.mark.parametrize("other", ["PLAIN", "LOGIN"])
def test_a_password_may_hold_any_character(other):
    with mail_server(auth_exclude_mechanism=[other]) as mailbox:
        send(mailbox, **PASSWORD)
    assert (mailbox.logins, len(mailbox.mails)) == ([("me", "hush§1")], 1)


def test_without_tls_the_password_is_not_shown_where_the_server_knows_cram_md5(monkeypatch):
    async def cram_md5(mailbox, server, arguments):
        digest = hmac.new("hush§1".encode(), b"<1@test>", "md5").hexdigest()
        answer = await server.challenge_auth("<1@test>")
        return AuthResult(success=answer.decode() == f"me {digest}", handled=False)

    monkeypatch.setattr(Mailbox, "auth_CRAM__MD5", cram_md5, raising=False)
    with mail_server(auth_required=True) as mailbox:
        send(mailbox, **PASSWORD)
    assert (mailbox.logins, len(mailbox.mails)) == ([], 1)


@pytest.mark.parametrize(
    ("reply", "advice"),
    [
        ("550 5.7.30 Basic authentication is not supported", "`[mail.oauth]`"),
        ("535 5.7.139 SmtpClientAuthentication is disabled", "allow Authenticated SMTP"),
        ("535 5.7.139 basic authentication is disabled", "`[mail.oauth]`"),
        ("535 5.7.139 the user credentials were incorrect", "Check `user`"),
        ("534 5.7.9 Application-specific password required", "app password"),
        ("535 5.7.8 No", "Check `user`"),
    ],
)
def test_a_refused_login_shows_the_servers_reply_and_what_to_do(mailbox, reply, advice):
    mailbox.refusal = reply
    with pytest.raises(DeliveryError) as refusal:
        send(mailbox, **PASSWORD)
    assert advice in str(refusal.value).partition(reply)[2]
    assert (refusal.value.permanent, len(mailbox.logins)) == (False, 1)


def test_a_password_that_the_server_repeats_is_not_shown(mailbox):
    sent = b64encode(b"\0me\0hush").decode()
    mailbox.refusal = f"535 What is hush or {sent}?"
    with pytest.raises(DeliveryError, match=r"535 What is … or …\?"):
        send(mailbox, **PASSWORD | {"password": "hush"})


@pytest.mark.parametrize(
    ("refusal", "minutes"),
    [("535 5.7.8 No", [0, 5, 15, 35, 75, 135, 195]), ("454 4.7.0 Later", [*range(0, 200, 5)])],
    ids=["for good", "for now"],
)
def test_a_refused_login_is_tried_again_slowly_and_once_for_all_recipients(
    sqlite_lab, mailbox, refusal, minutes
):
    login = 'security = "none"\nuser = "me"\npassword = "wrong"'
    lab = address(sqlite_lab, *THREE, tail=mailbox.table(login))
    lab.write("a.csv", springs(3)).step()
    mailbox.refusal, tries = refusal, []
    with started(lab) as deliver:
        for minute in range(0, 200, 5):
            for pause in (timedelta(seconds=20), timedelta(seconds=281)):
                deliver()
                lab.clock.offset += pause
            tries += [minute] * len(mailbox.logins)
            mailbox.logins.clear()
        assert [refusal in each.error for each in lab.store.status("t").undelivered] == [True] * 3
        mailbox.refusal = None
        lab.clock.advance(hours=1)
        deliver()
    assert (tries, len(mailbox.mails)) == (minutes, 3)


def test_a_server_that_hangs_up_on_a_login_is_not_tried_for_each_recipient(sqlite_lab):
    tries = []

    def hang_up(server, *_):
        tries.append(server.transport.abort())
        return AuthResult(success=False)

    with mail_server(authenticator=hang_up) as mailbox:
        login = mailbox.table('security = "none"\nuser = "me"\npassword = "wrong"')
        result = address(sqlite_lab, *THREE, tail=login).run("check", "--send")
    assert (result.out.count("did not answer the login"), len(tries)) == (3, 1)


@pytest.mark.parametrize("token", ["short", "long" * 150], ids=["short", "long"])
def test_one_token_serves_all_recipients_until_it_runs_out(sqlite_lab, mailbox, endpoint, token):
    lab = with_oauth(sqlite_lab, mailbox, endpoint)
    grant(endpoint, token)
    with started(lab) as deliver:
        lab.write("a.csv", springs(3)).step()
        deliver()
        grant(endpoint, "next")
        lab.clock.advance(minutes=59)
        lab.write("a.csv", springs(2)).step()
        deliver()
    form = {"grant_type": "client_credentials", "client_id": "app", "client_secret": "hush-secret"}
    assert endpoint.requests == [form | {"scope": "https://outlook.office365.com/.default"}] * 2
    assert mailbox.logins == [("lifemon@example.com", each) for each in [token] * 3 + ["next"] * 3]
    assert len(mailbox.mails) == 6


def test_a_token_that_the_mail_server_refused_is_replaced(sqlite_lab, mailbox, endpoint):
    lab, mailbox.refusal = with_oauth(sqlite_lab, mailbox, endpoint), "535 5.7.3 No to hush-token"
    lab.write("a.csv", springs(3)).step()
    with started(lab) as deliver:
        deliver()
        error = lab.store.status("t").undelivered[0].error
        assert ("SMTP.SendAsApp" in error, "hush" in error) == (True, False)
        mailbox.refusal = None
        grant(endpoint, "next")
        lab.clock.advance(minutes=6)
        deliver()
    assert [token for _, token in mailbox.logins] == ["hush-token", "next", "next", "next"]


@pytest.mark.parametrize(
    ("status", "answer", "words", "requests"),
    [
        (
            401,
            '{"error": "invalid_client", "error_description": "hush-secret is old"}',
            "… is old",
            1,
        ),
        (200, "<html>Please log in</html>", "firewall", 3),
        (503, "", "HTTP 503", 3),
    ],
)
def test_an_endpoint_that_gives_no_token_is_explained(
    sqlite_lab, mailbox, endpoint, status, answer, words, requests
):
    endpoint.status, endpoint.answer = status, answer.encode()
    result = with_oauth(sqlite_lab, mailbox, endpoint).run("check", "--send")
    assert (result.code, result.out.count(words), "hush" in result.out) == (1, 3, False)
    assert (len(endpoint.requests), mailbox.logins) == (requests, [])


@pytest.mark.parametrize(
    ("url", "more", "words"),
    [
        ("http://example.com/token", {}, "write https://"),
        ("my-tenant", {}, "write a URL"),
        ("https://example.com/token", {"user": "me", "password": "x"}, "place of `password`"),
        ("https://example.com/token", {"security": "none"}, "needs TLS"),
    ],
)
def test_unsafe_or_unclear_oauth_settings_are_refused(url, more, words):
    oauth = {"token_url": url, "client_id": "app", "client_secret": "x"}
    with pytest.raises(InputError, match=words):
        checked(Mail, host="example.com", sender="a@example.com", oauth=oauth, **more)
