"""Mail by SMTP."""

import smtplib
import socket
import ssl
from collections.abc import Callable
from contextlib import closing, suppress
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime, parseaddr
from functools import cache

from lifemon.alerts.addresses import Mail
from lifemon.alerts.message import TIMEOUT, DeliveryError, Message
from lifemon.errors import InputError

_PORTS = {"starttls": 587, "tls": 465, "none": 25}
# Seven bits pass through every relay.
_POLICY = SMTP.clone(cte_type="7bit")


def mailer(address: str, server: Mail) -> Callable[[Message], None]:
    context = _context(server.ca_file)

    def send(message: Message) -> None:
        try:
            with closing(_connect(server, context)) as smtp:
                if server.security == "starttls":
                    smtp.starttls(context=context)
                if server.user and server.password:
                    smtp.login(server.user, server.password.get_secret_value())
                smtp.send_message(compose(message, server.sender, address))
                with suppress(OSError):  # it is accepted; a rude goodbye must not repeat it
                    smtp.quit()
        except (OSError, UnicodeError) as error:
            raise _explained(error, server) from None

    return send


def compose(message: Message, sender: str, address: str) -> EmailMessage:
    mail = EmailMessage(_POLICY)
    mail["From"], mail["To"] = sender, address
    # The library decodes anything that looks like an encoded word, line breaks and all.
    mail["Subject"] = " ".join(message.subject.split()).replace("=?", "=\u2060?")
    mail["Date"] = format_datetime(message.time)
    mail["Message-ID"] = f"<{message.id}@{parseaddr(sender)[1].partition('@')[2]}>"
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
    return mail


@cache
def _context(ca_file: str | None) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=ca_file)
    except OSError:
        raise InputError(f"mail.ca_file: {ca_file} is not a readable PEM certificate.") from None


def _connect(server: Mail, context: ssl.SSLContext) -> smtplib.SMTP:
    # Left to itself smtplib asks DNS for our name, which can take seconds.
    place = server.host, server.port or _PORTS[server.security], socket.gethostname()
    if server.security == "tls":
        return smtplib.SMTP_SSL(*place, timeout=TIMEOUT, context=context)
    return smtplib.SMTP(*place, timeout=TIMEOUT)


def _explained(error: Exception, server: Mail) -> DeliveryError:
    """Only a refusal of this very mail is permanent: a login or certificate can be mended."""
    match error:
        case smtplib.SMTPAuthenticationError() | UnicodeError():
            return DeliveryError("the mail server refused the login. Check `user` and `password`")
        case ssl.SSLCertVerificationError():
            return DeliveryError(
                f"the mail server's certificate is not trusted ({error.verify_message}). "
                "Check `host`, or name your company's authority in `ca_file`"
            )
        case ssl.SSLError() | smtplib.SMTPNotSupportedError():
            return DeliveryError(
                f"the mail server does not work this way ({error}). Check `security` and `port`"
            )
        case smtplib.SMTPRecipientsRefused():
            return _refusal(*next(iter(error.recipients.values())))
        case smtplib.SMTPSenderRefused() | smtplib.SMTPDataError():
            return _refusal(error.smtp_code, error.smtp_error)
        case _:
            return DeliveryError(f"no answer from the mail server {server.host} ({error})")


def _refusal(code: int, reply: bytes | str) -> DeliveryError:
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    why = f"the mail server answered {code} {' '.join(text.split())[:200]}"
    return DeliveryError(why, permanent=code >= 500 and code != 530)  # 530 asks for a login
