"""Addresses and the mail server, as the configuration gives them."""

import re
from email.utils import parseaddr
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

import idna
from pydantic import AfterValidator, Field, SecretStr, model_validator

from lifemon.settings import Count, Settings, is_loopback

Transport = Literal["mail", "webhook", "chat"]


# These hand out https addresses, but each wants its own JSON.
_CHAT_HOSTS = re.compile(
    r"hooks\.slack(-gov)?\.com|((ptb|canary)\.)?discord(app)?\.com|chat\.googleapis\.com"
    r"|.+\.webhook\.office\.com|.+\.logic\.azure\.[a-z]+|.+\.(power|apps)platform(\.[a-z0-9-]+){1,3}"
)


def transport_of(address: str) -> Transport:
    """Raises ValueError, without quoting an address that may be a secret."""
    if "://" not in address:
        bare = parseaddr(address)[1]
        if address.count("@") != 1 or not re.fullmatch(r"[^\s@,;:]+@[\w.-]+", bare):
            raise ValueError("write one mail address, or a URL such as https://example.com/hook")
        if not address.isprintable():
            raise ValueError("a mail address holds no line break")
        ascii_domain(bare.partition("@")[2])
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


def ascii_domain(name: str) -> str:
    """As DNS and SMTP know it. Python's own codec would make another domain of one with a ß."""
    try:
        return name if name.isascii() else idna.encode(name, uts46=True).decode()
    except UnicodeError:
        raise ValueError("this is not a valid domain: check its letters and dots") from None


def _address(address: str) -> str:
    transport_of(address.strip())
    return address.strip()


def _mail_address(address: str) -> str:
    if transport_of(address) != "mail":
        raise ValueError("write a mail address")
    return address


def _host(name: str) -> str:
    ascii_domain(name)
    return name


def _token_url(url: str) -> str:
    if "://" not in url or transport_of(url) != "webhook":
        raise ValueError("write a URL such as https://example.com/TENANT/oauth2/v2.0/token")
    parts = urlsplit(url)
    if parts.scheme != "https" and not is_loopback(parts.hostname or ""):
        raise ValueError("write https://, since the client's secret is sent there")
    return url


Address = Annotated[str, AfterValidator(_address)]
_Host = Annotated[str, Field(pattern=r"^[\w.:-]+$"), AfterValidator(_host)]


class OAuth(Settings):
    """An application's login, by the client credentials of OAuth 2."""

    token_url: Annotated[str, AfterValidator(_token_url)]
    client_id: str
    client_secret: SecretStr
    scope: str = "https://outlook.office365.com/.default"


class Mail(Settings):
    host: _Host
    port: Annotated[Count, Field(le=65535)] | None = None
    security: Literal["starttls", "tls", "none"] = "starttls"
    sender: Annotated[str, AfterValidator(_mail_address)]
    user: str | None = None
    password: SecretStr | None = None
    oauth: OAuth | None = None
    ca_file: str | None = None  # for a server whose certificate a company's own authority signed
    ehlo_name: _Host | None = None

    @model_validator(mode="after")
    def _login_is_whole(self) -> Self:
        if self.oauth and self.password is not None:
            raise ValueError("`oauth` takes the place of `password`: remove one of them")
        if self.oauth and self.security == "none" and not is_loopback(self.host):
            raise ValueError('`oauth` needs TLS: remove `security = "none"`')
        if not self.oauth and (self.user is None) != (self.password is None):
            raise ValueError("`user` and `password` go together: give both or neither")
        return self
