"""Addresses and the mail server, as the configuration gives them."""

import re
from email.utils import parseaddr
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, SecretStr, model_validator

from lifemon.settings import Count, Settings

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


class Mail(Settings):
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
