"""Mail by SMTP."""

import re
import smtplib
import socket
from collections.abc import Callable
from contextlib import closing, suppress
from datetime import datetime
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime, parseaddr
from typing import Any

from lifemon.alerts.addresses import Mail, ascii_domain
from lifemon.alerts.message import TIMEOUT, Message
from lifemon.alerts.transports.mail_errors import explained
from lifemon.alerts.transports.mail_login import Login
from lifemon.alerts.transports.tls import mail_context

_PORTS = {"starttls": 587, "tls": 465, "none": 25}
# Seven bits pass through every relay.
_POLICY = SMTP.clone(cte_type="7bit")
# RFC 5321, section 4.5.3.2.6: a server that has the whole mail delivers it, though we give up.
_DATA_SECONDS = 600


class MailServer:
    def __init__(self, settings: Mail, now: Callable[[], datetime]) -> None:
        self._settings, self._context = settings, mail_context(settings.ca_file)
        self._login = Login(settings, now) if settings.user or settings.oauth else None

    def send(self, address: str, message: Message) -> None:
        if self._login:
            self._login.check()
        try:
            with closing(self._connect()) as smtp:
                if self._settings.security == "starttls":
                    smtp.starttls(context=self._context)
                if self._login:
                    self._login.perform(smtp)
                smtp.send_message(compose(message, self._settings.sender, address))
                with suppress(OSError):  # it is accepted; a rude goodbye must not repeat it
                    smtp.quit()
        except OSError as error:
            raise explained(error, self._settings) from None

    def _connect(self) -> smtplib.SMTP:
        settings = self._settings
        port = settings.port or _PORTS[settings.security]
        place = ascii_domain(settings.host), port, _ehlo_name(settings)
        if settings.security == "tls":
            return _TlsConnection(*place, timeout=TIMEOUT, context=self._context)
        return _Connection(*place, timeout=TIMEOUT)


class _Connection(smtplib.SMTP):
    def data(self, msg: Any) -> tuple[int, bytes]:
        assert self.sock
        self.sock.settimeout(_DATA_SECONDS)
        reply = super().data(msg)
        self.sock.settimeout(TIMEOUT)
        return reply


class _TlsConnection(_Connection, smtplib.SMTP_SSL):
    pass


def _ehlo_name(settings: Mail) -> str:
    """A full name in ASCII, as strict relays want it. Asking DNS for ours can take seconds."""
    name = settings.ehlo_name or socket.gethostname()
    if "." not in name and not settings.ehlo_name:
        name = f"{name}.{_domain(settings.sender)}"
    with suppress(ValueError):
        name = ascii_domain(name)
    return ".".join(
        re.sub(r"[^a-zA-Z0-9-]", "-", part).strip("-") or "pc" for part in name.split(".")
    )


def _domain(address: str) -> str:
    return parseaddr(address)[1].partition("@")[2]


def _with_ascii_domain(address: str) -> str:
    domain = _domain(address)
    return address.replace(f"@{domain}", f"@{ascii_domain(domain)}")


def compose(message: Message, sender: str, address: str) -> EmailMessage:
    mail = EmailMessage(_POLICY)
    mail["From"], mail["To"] = _with_ascii_domain(sender), _with_ascii_domain(address)
    # The library decodes anything that looks like an encoded word, line breaks and all.
    mail["Subject"] = " ".join(message.subject.split()).replace("=?", "=\u2060?")
    mail["Date"] = format_datetime(message.time)
    mail["Message-ID"] = f"<{message.id}@{ascii_domain(_domain(sender))}>"
    mail["Auto-Submitted"] = "auto-generated"
    mail.set_content(message.text, cte="quoted-printable")
    if message.html:
        mail.add_alternative(message.html, subtype="html")
        *_, page = mail.iter_parts()
        assert isinstance(page, EmailMessage)
        for name, png in message.images.items():
            page.add_related(png, "image", "png", cid=f"<{name}>", disposition="inline")
    for name, html in message.attachments.items():
        mail.add_attachment(html, subtype="html", filename=name)
    for name, pdf in message.documents.items():
        mail.add_attachment(pdf, "application", "pdf", filename=name)
    return mail
