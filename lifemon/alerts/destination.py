"""Where alerts go: a mail address, a JSON webhook, or a chat service."""

import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from email.utils import parseaddr
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, SecretStr, model_validator

from lifemon.alerts.message import Message
from lifemon.settings import Count, Section

Transport = Literal["mail", "webhook", "chat"]

# These hand out https addresses, but each wants its own JSON.
_CHAT_HOSTS = re.compile(
    r"hooks\.slack(-gov)?\.com|discord(app)?\.com|chat\.googleapis\.com|.+\.webhook\.office\.com"
    r"|.+\.logic\.azure\.[a-z]+|.+\.(power|apps)platform(\.[a-z0-9-]+){1,3}"
)


def transport_of(address: str) -> Transport:
    """Raises ValueError, without quoting an address that may be a secret."""
    if "://" not in address:
        bare = parseaddr(address)[1]
        if address.count("@") != 1 or not re.fullmatch(r"[^\s@,;:]+@[\w.-]+", bare):
            raise ValueError("write one mail address, or a URL such as https://example.com/hook")
        if not address.isprintable():
            raise ValueError("a mail address holds no line break")
        return "mail"
    if not address.lower().startswith(("http://", "https://")):
        return "chat"
    try:
        parts = urlsplit(address)
        valid = bool(parts.hostname) and parts.port != 0 and not re.search(r"\s", address)
    except ValueError:
        valid = False
    if not valid:
        raise ValueError("this is not a valid URL: check its host and port, and remove spaces")
    return "chat" if _CHAT_HOSTS.fullmatch(parts.hostname or "") else "webhook"


def _address(address: str) -> str:
    transport_of(address.strip())
    return address.strip()


def _mail_address(address: str) -> str:
    if transport_of(address) != "mail":
        raise ValueError("write a mail address")
    return address


Address = Annotated[str, AfterValidator(_address)]


class Mail(Section):
    host: Annotated[str, Field(pattern=r"^[\w.:-]+$")]
    port: Annotated[Count, Field(le=65535)] | None = None
    security: Literal["starttls", "tls", "none"] = "starttls"
    sender: Annotated[str, AfterValidator(_mail_address)]
    user: str | None = None
    password: SecretStr | None = None
    ca_file: str | None = None  # for a server whose certificate a company's own authority signed

    @model_validator(mode="after")
    def _login_is_whole(self) -> Self:
        if (self.user is None) != (self.password is None):
            raise ValueError("`user` and `password` go together: give both or neither")
        return self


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
                from lifemon.alerts.mail import mailer

                assert self.mail, "the configuration refuses mail addresses without [mail]"
                return mailer(self.address, self.mail)
            case "webhook":
                from lifemon.alerts.webhook import poster

                return poster(self.address)
            case "chat":
                from lifemon.alerts.chat import notifier

                return notifier(self.address, self.label)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]
