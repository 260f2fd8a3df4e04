"""Access tokens for mail, by the client credentials of OAuth 2 (RFC 6749, section 4.4)."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Annotated

import httpx
from pydantic import BaseModel, Field, ValidationError

from lifemon.alerts.addresses import OAuth
from lifemon.alerts.message import DeliveryError, quoted_reply
from lifemon.alerts.transports.http import http_client, post
from lifemon.alerts.transports.mail_errors import LoginError

_SPARE_SECONDS = 120  # a token must not run out on its way to the mail server


class _Answer(BaseModel):
    access_token: str = ""
    expires_in: Annotated[float, Field(ge=0, lt=1e9)] = 0
    error: str = ""
    error_description: str = ""


class Tokens:
    def __init__(self, oauth: OAuth, ca_file: str | None, now: Callable[[], datetime]) -> None:
        self._oauth, self._client, self._now = oauth, http_client(ca_file), now
        self._token: tuple[str, datetime] | None = None  # and when to replace it

    def current(self) -> str:
        now = self._now()
        if self._token is None or self._token[1] <= now:
            answer = self._ask()
            life = timedelta(seconds=answer.expires_in - _SPARE_SECONDS)
            self._token = answer.access_token, now + life
        return self._token[0]

    def forget(self) -> None:
        """A token holds the permissions of its day, so a refused one is never tried again."""
        self._token = None

    def _ask(self) -> _Answer:
        oauth, secret = self._oauth, self._oauth.client_secret.get_secret_value()
        form = {
            "grant_type": "client_credentials",
            "client_id": oauth.client_id,
            "client_secret": secret,
            "scope": oauth.scope,
        }
        try:
            with post(self._client, oauth.token_url, data=form) as response:
                answer = _answer_of(response)
        except DeliveryError as error:
            raise DeliveryError(f"no token from `token_url`: {error}") from None
        if response.is_success and answer.access_token:
            return answer
        words = f"HTTP {response.status_code} {answer.error} {answer.error_description}"
        why = f"no token from `token_url`, which answered {quoted_reply(words, secret)}"
        if answer.error and response.status_code in (400, 401):
            raise LoginError(
                f"{why}. Check `token_url`, `client_id` and `client_secret`, which may have expired"
            )
        raise DeliveryError(f"{why}. If this lasts, check it and the firewall")


def _answer_of(response: httpx.Response) -> _Answer:
    try:
        return _Answer.model_validate_json(response.read())
    except ValidationError:  # such as a firewall's page
        return _Answer()
