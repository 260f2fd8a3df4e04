import ssl
from dataclasses import replace
from datetime import UTC, datetime

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from lifemon.alerts.addresses import Mail
from lifemon.alerts.destination import Destination
from lifemon.alerts.message import DeliveryError, Message
from tests.receivers import mail_server

MESSAGE = Message(
    id="abc123", kind="stop", test="t", time=datetime.now(UTC), subject="STOP", text="Pružiny\n"
)

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data", "ignore:Requiring AUTH")


def send(mailbox, message=MESSAGE, **settings):
    server = Mail(host="127.0.0.1", port=mailbox.port, sender="lifemon@example.com", **settings)
    Destination("lab@example.com", server).prepare()(message)


@pytest.fixture(params=["starttls", "tls"])
def secured(request, tmp_path):
    """A server that wants TLS and a login, and the settings that satisfy it."""
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    options = {"tls_context": context, "require_starttls": True}
    if request.param == "tls":
        options = {"ssl_context": context, "auth_require_tls": False}

    def authenticator(server, session, envelope, mechanism, data):
        return AuthResult(success=(data.login, data.password) == (b"me", b"right"), handled=False)

    settings = {"security": request.param, "user": "me", "password": "right"}
    with mail_server(authenticator=authenticator, auth_required=True, **options) as mailbox:
        yield mailbox, settings | {"ca_file": str(tmp_path / "ca.pem")}


def test_mail_goes_over_tls_with_a_login(secured):
    mailbox, settings = secured
    send(mailbox, **settings)
    (mail,) = mailbox.mails
    assert (mail["Message-ID"], mail.get_content().strip()) == ("<abc123@example.com>", "Pružiny")


@pytest.mark.parametrize(
    ("wrong", "word"), [({"ca_file": None}, "not trusted"), ({"password": "wrong"}, "login")]
)
def test_an_unknown_certificate_or_a_wrong_password_sends_nothing_but_can_be_mended(
    secured, wrong, word
):
    mailbox, settings = secured
    with pytest.raises(DeliveryError, match=word) as refusal:
        send(mailbox, **settings | wrong)
    assert (refusal.value.permanent, mailbox.mails) == (False, [])


def test_starttls_never_falls_back_to_plain_text(mailbox):
    with pytest.raises(DeliveryError, match="security"):
        send(mailbox)
    assert mailbox.mails == []


@pytest.mark.parametrize(
    "title", ["a\r\nBcc: x@example.com", "=?utf-8?q?a=0D=0ABcc:_x@example.com?="]
)
def test_a_title_cannot_add_a_header(mailbox, title):
    send(mailbox, replace(MESSAGE, subject=title), security="none")
    (mail,) = mailbox.mails
    assert mail["Bcc"] is None
    assert mail["Subject"].replace("\u2060", "") == " ".join(title.split())


def test_a_report_has_text_pictures_by_content_id_and_attachments(mailbox):
    report = replace(
        MESSAGE,
        html='<img src="cid:p@x">',
        images={"p@x": b"\x89PNG\xff"},
        attachments={"t.html": "é"},
    )
    send(mailbox, Message.from_json(report.to_json()), security="none")
    parts = list(mailbox.mails[0].walk())
    assert [part.get_content_type().partition("/")[2] for part in parts] == [
        *("mixed", "alternative", "plain", "related", "html", "png", "html")
    ]
    assert (parts[5]["Content-ID"], parts[5].get_content()) == ("<p@x>", b"\x89PNG\xff")
    assert parts[6].get_filename() == "t.html"
