"""A POST of JSON."""

from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime

import httpx
from pydantic_core import to_json

from lifemon.alerts.message import Message, Send, http_error
from lifemon.alerts.transports.http import http_client, post
from lifemon.records.status import whole_document

_LONGEST_WAIT = 86_400  # seconds


def poster(address: str) -> Send:
    client = http_client()

    def send(message: Message) -> None:
        body = {key: getattr(message, key) for key in ("id", "kind", "test", "text")}
        content = to_json(body | {"status": _documents(message)})
        headers = {"Idempotency-Key": message.id, "Content-Type": "application/json"}
        # Only the status matters, so an endless answer is never read.
        with post(client, address, content=content, headers=headers) as response:
            if not response.is_success:
                raise http_error(response.status_code, _wait(response.headers))

    return send


def _documents(message: Message) -> object:
    if isinstance(message.status, list):
        return list(map(whole_document, message.status))
    return message.status and whole_document(message.status)


def _wait(headers: httpx.Headers) -> timedelta | None:
    """Retry-After, which is a number of seconds or a date."""
    text = headers.get("Retry-After", "").strip()
    try:
        if text.isdecimal():
            seconds = float(text)
        else:
            until = parsedate_to_datetime(text)
            seconds = (
                until.replace(tzinfo=until.tzinfo or UTC) - datetime.now(UTC)
            ).total_seconds()
    except ValueError:
        return None
    return timedelta(seconds=min(max(seconds, 0), _LONGEST_WAIT))
