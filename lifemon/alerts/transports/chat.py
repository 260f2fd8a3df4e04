"""Slack, Teams and the other services that Apprise knows."""

import logging
import re
from functools import cache
from typing import Any

import requests.sessions
from apprise import Apprise, AppriseAsset, NotifyBase, NotifyFormat, NotifyType, OverflowMode
from apprise.plugins.workflows import NotifyWorkflows
from requests.adapters import HTTPAdapter

from lifemon.alerts.message import TIMEOUT, DeliveryError, Message, Send, http_error
from lifemon.alerts.transports.tls import web_context
from lifemon.errors import InputError

# What Apprise logs may quote an address.
logging.getLogger("apprise").propagate = False

# Left alone, Apprise signs with its own name and pictures, and takes a login page for success.
_SENDER = AppriseAsset(
    app_id="lifemon", app_desc="lifemon", image_url_mask="", image_url_logo="", http_redirects=False
)
_TONES = {"stop": NotifyType.SUCCESS, "report": NotifyType.INFO, "check": NotifyType.INFO}
# Apprise escapes text for Slack, and the rest of these know no mentions.
_WITHOUT_MENTIONS = ("Slack", "JSON", "XML", "Form", "E-Mail")
_MENTION = re.compile(r"@(?=\S)|<(?=/?at>|[!#])", re.IGNORECASE)
# Apprise knows only the main host, which takes the same webhooks.
_DISCORD = re.compile(r"^https://(ptb\.|canary\.)?discord(app)?\.com/api(/v\d+)?/", re.IGNORECASE)
_NAMED_TRIGGER = re.compile(r"https://[^?]+/triggers/(?!manual/)[^/?]+/paths/invoke/?\?.*\bsig=.+")
# Apprise stops at 1,000 characters. Teams takes 28 kB, and in JSON a character takes up to 6 bytes.
_TEAMS_LENGTH = 4000
_SHORTENED = "\n… (shortened)"

_context = cache(web_context)


class _TrustingAdapter(HTTPAdapter):
    """Apprise sends through requests, which alone trusts only the public authorities."""

    def build_connection_pool_key_attributes(
        self, request: Any, verify: Any, cert: Any = None
    ) -> Any:
        host, pool = super().build_connection_pool_key_attributes(request, verify, cert)
        return host, {**pool, "ssl_context": _context()} if verify and not cert else pool


# Apprise takes neither a session nor a context, and nothing else in lifemon uses requests.
requests.sessions.HTTPAdapter = _TrustingAdapter  # type: ignore[attr-defined]


class _NamedTrigger(NotifyWorkflows):  # type: ignore[no-untyped-call]
    """Apprise's card for Teams, sent to the address as it is: Apprise knows only `manual`."""

    def __init__(self, address: str) -> None:
        super().__init__(workflow="unused", signature="unused", asset=_SENDER)  # type: ignore[no-untyped-call]
        self._address = address

    def send(
        self, body: str, title: str = "", notify_type: Any = NotifyType.INFO, **more: Any
    ) -> bool:
        card = self.gen_payload(body, title, notify_type, **more)  # type: ignore[no-untyped-call]
        code = requests.post(
            self._address, json=card, timeout=self.request_timeout, allow_redirects=False
        ).status_code
        if code >= 300:
            self.logger.warning("error=%d", code)  # as Apprise's own services say it
        return code < 300


def notifier(address: str, label: str) -> Send:
    service = _service(address, label)
    services = Apprise(service)
    as_typed = str(service.service_name) in _WITHOUT_MENTIONS

    def inert(text: str) -> str:
        """An invisible joiner leaves `@everyone` looking as typed, but calling nobody."""
        return text if as_typed else _MENTION.sub("\\g<0>\u2060", text)

    def send(message: Message) -> None:
        title = inert(" ".join(message.subject.split()))
        with services.notify(
            _shortened(inert(message.text), title, service),
            title,
            _TONES.get(message.kind, NotifyType.WARNING),
            body_format=NotifyFormat.TEXT,
            timeout=3 * TIMEOUT,
        ) as result:
            if result:
                return
            # The HTTP status reaches us only as words in its log.
            codes = re.findall(r"error=(\d{3})\b", " ".join(e.message for e in result.logs()))
        if codes:
            raise http_error(int(codes[-1]))
        raise DeliveryError(
            "the service did not answer, or did not take the message. If this lasts, check the "
            "network, and that this machine trusts the firewall's certificate"
        )

    return send


def _service(address: str, label: str) -> NotifyBase:
    service: NotifyBase | None
    if _NAMED_TRIGGER.fullmatch(address):
        service = _NamedTrigger(address)
    else:
        service = Apprise.instantiate(_DISCORD.sub("https://discord.com/api/", address), _SENDER)
    if service is None:
        raise InputError(
            f"recipients: {label} is not an address that Apprise can use. Paste the whole address "
            "that the service gave. For Teams, use a Workflows webhook."
        )
    service.socket_connect_timeout = max(service.socket_connect_timeout, TIMEOUT)
    service.socket_read_timeout = max(service.socket_read_timeout, TIMEOUT)
    if service.overflow_mode == OverflowMode.UPSTREAM:
        service.overflow_mode = OverflowMode.TRUNCATE
    if isinstance(service, NotifyWorkflows):
        service.body_maxlen = _TEAMS_LENGTH
    return service


def _shortened(text: str, title: str, service: NotifyBase) -> str:
    """Apprise cuts what is too long without a word, so this cuts a little earlier and says so."""
    room = service.body_maxlen - len(title) - len(_SHORTENED)
    if service.overflow_mode == OverflowMode.SPLIT or not 0 < room < len(text):
        return text
    return text[: int(0.9 * room)] + _SHORTENED  # escaping will lengthen it
