import socket
from dataclasses import replace
from datetime import UTC, datetime

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from lifemon.alerts.addresses import Mail
from lifemon.alerts.destination import Destination
from lifemon.alerts.message import DeliveryError, Message
from tests.receivers import certified_by, mail_server, sender_to

MESSAGE = Message(
    id="abc123", kind="stop", test="t", time=datetime.now(UTC), subject="STOP", text="Pružiny\n"
)


def send(mailbox, message=MESSAGE, to="lab@example.com", **settings):
    usual = {"host": "127.0.0.1", "port": mailbox.port, "sender": "lifemon@example.com"}
    sender_to(to, Mail(**usual | settings))(message)


@pytest.fixture(params=["starttls", "tls"])
def secured(request, tmp_path):
    """A server that wants TLS and a login, and the settings that satisfy it."""
    authority = trustme.CA().create_child_ca()  # companies hand out the issuing one, not the root
    context = certified_by(authority)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    options = {"tls_context": context, "require_starttls": True}
    if request.param == "tls":
        options = {"ssl_context": context}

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


@pytest.mark.parametrize("secured", ["tls"], indirect=True)
def test_a_server_that_is_slow_to_take_the_mail_is_waited_for(secured):
    mailbox, settings = secured
    mailbox.seconds = 11
    send(mailbox, **settings)
    assert len(mailbox.mails) == 1


@pytest.mark.parametrize(
    ("machine", "setting", "name"),
    [
        ("PRÜFSTAND1", None, "xn--prfstand1-r9a.example.com"),
        ("RIG_PC_", None, "RIG-PC.example.com"),
        ("rig.lab.example", None, "rig.lab.example"),
        ("rig", "bench.lab.example", "bench.lab.example"),
    ],
)
def test_the_machine_gives_a_full_name_in_ascii(mailbox, monkeypatch, machine, setting, name):
    monkeypatch.setattr(socket, "gethostname", lambda: machine)
    send(mailbox, security="none", ehlo_name=setting)
    assert mailbox.names == [name]


def test_a_domain_with_umlauts_needs_nothing_of_the_server():
    with mail_server(enable_SMTPUTF8=False) as mailbox:
        sender = "Prüfstand <rig@müller.example>"
        send(mailbox, to="lab@straße.example", sender=sender, security="none")
        with pytest.raises(DeliveryError, match="before an address's @"):
            send(mailbox, to="jürgen@example.com", security="none")
    assert mailbox.envelopes == [("rig@xn--mller-kva.example", "lab@xn--strae-oqa.example")]
    assert mailbox.mails[0]["Message-ID"] == "<abc123@xn--mller-kva.example>"
    assert mailbox.mails[0]["From"].addresses[0].display_name == "Prüfstand"


@pytest.mark.parametrize(
    ("reply", "advice"),
    [
        ("504 5.5.2 <rig>: Helo command rejected", "`ehlo_name`"),
        ("550 5.7.30 No basic authentication here", "`[mail.oauth]`"),
        ("530 5.7.0 Issue STARTTLS first", "`security"),
    ],
)
def test_a_refusal_that_the_settings_can_mend_is_not_for_good(mailbox, reply, advice):
    mailbox.reply = reply
    with pytest.raises(DeliveryError) as refusal:
        send(mailbox, security="none")
    assert reply in str(refusal.value)
    assert advice in str(refusal.value)
    assert not refusal.value.permanent


def test_the_route_of_settings_from_the_first_release_is_as_it_was_stored():
    """Or an upgrade would send again every mail that was ever refused."""
    settings = Mail(host="smtp.example.com", sender="a@example.com")
    assert Destination("lab@example.com", settings).route == "78ac8a4203bff6a6cdcd"
