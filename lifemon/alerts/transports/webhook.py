"""A POST of JSON."""

import ssl
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from functools import cache

import httpx
from pydantic_core import to_json

from lifemon.alerts.message import TIMEOUT, DeliveryError, Message, http_error
from lifemon.records.status import whole_document

_LONGEST_WAIT = 86_400  # seconds


def poster(address: str) -> Callable[[Message], None]:
    client = _client()

    def send(message: Message) -> None:
        body = {key: getattr(message, key) for key in ("id", "kind", "test", "text")}
        content = to_json(body | {"status": _documents(message)})
        headers = {"Idempotency-Key": message.id, "Content-Type": "application/json"}
        try:
            # Only the status matters, so an endless answer is never read.
            with client.stream("POST", address, content=content, headers=headers) as response:
                if not response.is_success:
                    raise http_error(response.status_code, _wait(response.headers))
        except httpx.TimeoutException:
            raise DeliveryError(f"no answer within {TIMEOUT:g} seconds") from None
        except httpx.ConnectError as error:
            raise DeliveryError(f"cannot connect ({error})") from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            # Their text may quote the address.
            raise DeliveryError(f"the connection failed ({type(error).__name__})") from None

    return send


def _documents(message: Message) -> object:
    if isinstance(message.status, list):
        return list(map(whole_document, message.status))
    return message.status and whole_document(message.status)


@cache
def _client() -> httpx.Client:
    return httpx.Client(
        timeout=TIMEOUT,
        verify=_authorities(),
        headers={"User-Agent": "lifemon"},
        limits=httpx.Limits(max_connections=None, max_keepalive_connections=0),
    )


def _authorities() -> ssl.SSLContext:
    """The public ones, and the machine's own, where a company keeps its authority."""
    context = httpx.create_ssl_context()
    context.load_default_certs()
    return context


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
