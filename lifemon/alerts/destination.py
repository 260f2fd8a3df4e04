"""Where alerts go: a mail address, a JSON webhook, or a chat service."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from lifemon.alerts.addresses import (
    Mail,
    transport_of,
)
from lifemon.alerts.message import Message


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
            return _digest(self.mail.model_dump_json(exclude={"password"}))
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

    def prepare(self) -> Callable[[Message], None]:
        """The function that sends to it. Raises InputError if the address cannot work."""
        # Each transport is slow to import, so only those in use are.
        match transport_of(self.address):
            case "mail":
                from lifemon.alerts.transports.mail import mailer

                assert self.mail, "the configuration refuses mail addresses without [mail]"
                return mailer(self.address, self.mail)
            case "webhook":
                from lifemon.alerts.transports.webhook import poster

                return poster(self.address)
            case "chat":
                from lifemon.alerts.transports.chat import notifier

                return notifier(self.address, self.label)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]
