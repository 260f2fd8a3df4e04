"""Where alerts go: a mail address, a JSON webhook, or a chat service."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from urllib.parse import urlsplit

from lifemon.alerts.addresses import Mail, transport_of
from lifemon.alerts.message import Send


@dataclass(frozen=True, slots=True)
class Destination:
    address: str = field(repr=False)
    mail: Mail | None = None

    @property
    def key(self) -> str:
        """Stands for the address in the database."""
        return _digest(self.address)

    @property
    def route(self) -> str:
        """Changes with the settings that the address is reached by."""
        if self.mail and transport_of(self.address) == "mail":
            # Stored routes are from before these keys, and must not change while they are unset.
            unset = {key for key in ("oauth", "ehlo_name") if getattr(self.mail, key) is None}
            return _digest(self.mail.model_dump_json(exclude={"password", *unset}))
        return ""

    @property
    def label(self) -> str:
        """Safe to show. A URL's path, query and login are often its secret."""
        if transport_of(self.address) == "mail":
            return self.address
        scheme = self.address.partition("://")[0].lower()
        if scheme not in ("http", "https"):
            return f"{scheme}://…"
        parts = urlsplit(self.address)
        return f"{scheme}://{parts.hostname}{f':{parts.port}' if parts.port else ''}/…"


def prepare(
    destinations: Iterable[Destination], now: Callable[[], datetime] = lambda: datetime.now(UTC)
) -> dict[str, Send]:
    """The function that sends to each, by its key. Raises InputError if one cannot work."""
    senders: dict[str, Send] = {}
    mail_server = None  # one for all, since it paces their logins
    for to in destinations:
        # Each transport is slow to import, so only those in use are.
        match transport_of(to.address):
            case "mail":
                from lifemon.alerts.transports.mail import MailServer

                assert to.mail, "the configuration refuses mail addresses without [mail]"
                mail_server = mail_server or MailServer(to.mail, now)
                senders[to.key] = partial(mail_server.send, to.address)
            case "webhook":
                from lifemon.alerts.transports.webhook import poster

                senders[to.key] = poster(to.address)
            case "chat":
                from lifemon.alerts.transports.chat import notifier

                senders[to.key] = notifier(to.address, to.label)
    return senders


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]
