"""Slack, Teams and the other services that Apprise knows."""

import logging
import re
from collections.abc import Callable

from apprise import Apprise, AppriseAsset, NotifyFormat, NotifyType

from lifemon.alerts.message import TIMEOUT, DeliveryError, Message, http_error
from lifemon.errors import InputError

# What Apprise logs may quote an address.
logging.getLogger("apprise").propagate = False

# Left alone, Apprise signs with its own name and pictures.
_SENDER = AppriseAsset(app_id="lifemon", app_desc="lifemon", image_url_mask="", image_url_logo="")
_TONES = {"stop": NotifyType.SUCCESS, "report": NotifyType.INFO, "check": NotifyType.INFO}
# Apprise escapes text for Slack, and the rest of these know no mentions.
_WITHOUT_MENTIONS = ("Slack", "JSON", "XML", "Form", "E-Mail")
_MENTION = re.compile(r"@(?=\S)|<(?=/?at>|[!#])", re.IGNORECASE)


def notifier(address: str, label: str) -> Callable[[Message], None]:
    service = Apprise.instantiate(address, asset=_SENDER)
    if service is None:
        raise InputError(
            f"recipients: {label} is not an address that Apprise can use. Paste the whole address "
            "that the service gave. For Teams, use a Workflows webhook."
        )
    services = Apprise(service)
    as_typed = str(service.service_name) in _WITHOUT_MENTIONS

    def inert(text: str) -> str:
        """An invisible joiner leaves `@everyone` looking as typed, but calling nobody."""
        return text if as_typed else _MENTION.sub("\\g<0>\u2060", text)

    def send(message: Message) -> None:
        with services.notify(
            inert(message.text),
            inert(" ".join(message.subject.split())),
            _TONES.get(message.kind, NotifyType.WARNING),
            body_format=NotifyFormat.TEXT,
            timeout=2 * TIMEOUT,
        ) as result:
            if result:
                return
            # The HTTP status reaches us only as words in its log.
            codes = re.findall(r"error=(\d{3})\b", " ".join(e.message for e in result.logs()))
        if codes:
            raise http_error(int(codes[-1]))
        raise DeliveryError("the service did not answer, or did not take the message")

    return send
