"""What a transport is given, and the one error that it may raise."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, Literal

from pydantic import ConfigDict, TypeAdapter

from lifemon.errors import LifemonError

AlertKind = Literal["stop", "hold", "withdrawn", "problem", "silent", "failure", "decision"]

TIMEOUT = 10.0  # seconds that a receiver may take to answer


@dataclass(frozen=True, slots=True, kw_only=True)
class Message:
    __pydantic_config__ = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    id: str  # the same on every retry, so that a receiver can tell a repeat
    kind: str
    test: str | None
    time: datetime
    subject: str
    text: str
    # Status documents as they are stored, with long tables packed. Only webhooks need them.
    status: dict[str, Any] | list[dict[str, Any]] | None = None
    html: str | None = None
    images: dict[str, bytes] = field(default_factory=dict)  # PNGs by Content-ID
    attachments: dict[str, str] = field(default_factory=dict)  # pages by file name
    documents: dict[str, bytes] = field(default_factory=dict)  # PDFs by file name

    def to_json(self) -> str:
        return _ADAPTER.dump_json(self).decode()

    @staticmethod
    def from_json(text: str) -> "Message":
        return _ADAPTER.validate_json(text)


_ADAPTER = TypeAdapter(Message)

Send = Callable[[Message], None]


class DeliveryError(LifemonError):
    """Its text is logged and stored, so it never holds an address's secret parts."""

    def __init__(self, why: str, *, permanent: bool = False, wait: timedelta | None = None) -> None:
        super().__init__(why)
        self.permanent = permanent
        self.wait = wait  # what the receiver asked for


def http_error(code: int, wait: timedelta | None = None) -> DeliveryError:
    why = f"the receiver answered HTTP {code}"
    if code in (302, 303, 307):
        return DeliveryError(
            f"{why}, which may lead to a login page. Check the address, and that the firewall "
            "lets this machine through without a login"
        )
    if code >= 500 or code in (408, 409, 423, 425, 429):
        return DeliveryError(why, wait=wait)
    return DeliveryError(f"{why}. Check the address", permanent=True, wait=wait)


def quoted_reply(reply: str, *secrets: str) -> str:
    """A server's own words for a DeliveryError, without any secret that they repeat."""
    for secret in filter(None, secrets):
        reply = reply.replace(secret, "…")
    return " ".join("".join(c if c.isprintable() else " " for c in reply).split())[:300].rstrip(".")
