"""A POST, with whatever goes wrong as a DeliveryError."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import httpx

from lifemon.alerts.message import TIMEOUT, DeliveryError
from lifemon.alerts.transports.tls import web_context


@cache
def http_client(ca_file: str | None = None) -> httpx.Client:
    return httpx.Client(
        timeout=TIMEOUT,
        verify=web_context(ca_file),
        headers={"User-Agent": "lifemon"},
        limits=httpx.Limits(max_connections=None, max_keepalive_connections=0),
    )


@contextmanager
def post(client: httpx.Client, address: str, **request: Any) -> Iterator[httpx.Response]:
    """The answer's body is not yet read. A redirect is not followed."""
    try:
        with client.stream("POST", address, **request) as response:
            yield response
    except httpx.TimeoutException:
        raise DeliveryError(f"no answer within {TIMEOUT:g} seconds") from None
    except httpx.ConnectError as error:
        raise DeliveryError(f"cannot connect ({error})") from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        # Their text may quote the address.
        raise DeliveryError(f"the connection failed ({type(error).__name__})") from None
