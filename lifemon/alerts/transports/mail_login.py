"""Logging in to the mail server, and not so often in vain that the account is locked.

smtplib's own login takes only ASCII, and tries a wrong password once for each mechanism.
"""

import hmac
import smtplib
import threading
from base64 import b64decode, b64encode
from collections.abc import Callable
from datetime import datetime, timedelta
from email.utils import parseaddr

from lifemon.alerts.addresses import Mail
from lifemon.alerts.message import DeliveryError
from lifemon.alerts.transports.mail_errors import LoginError, login_refused

_SHORT_PAUSE = timedelta(minutes=1)
_FIRST_PAUSE, _LONGEST_PAUSE = timedelta(minutes=5), timedelta(hours=1)
_LONGEST_COMMAND = 510  # RFC 5321
_CHALLENGE, _UNKNOWN_MECHANISM = 334, 504
_LOGGED_IN = 235, 503


class Login:
    """One for all recipients. They log in one at a time, and one's refusal stands for all."""

    def __init__(self, settings: Mail, now: Callable[[], datetime]) -> None:
        self._settings, self._now = settings, now
        self._user = settings.user or parseaddr(settings.sender)[1]
        self._turn = threading.Lock()
        self._refusal: tuple[str, datetime] | None = None  # why, and until when it stands
        self._pause = _FIRST_PAUSE
        self._tokens = None
        if settings.oauth:
            from lifemon.alerts.transports.oauth import Tokens  # slow to import

            self._tokens = Tokens(settings.oauth, settings.ca_file, now)

    def check(self) -> None:
        """Raise the last refusal again, if it is too soon for another try."""
        if (refusal := self._refusal) and self._now() < refusal[1]:
            raise LoginError(refusal[0])

    def perform(self, smtp: smtplib.SMTP) -> None:
        with self._turn:
            self.check()
            try:
                self._log_in(smtp)
            except LoginError as error:
                self._note(error)
                raise
            self._refusal, self._pause = None, _FIRST_PAUSE

    def _note(self, error: LoginError) -> None:
        self._refusal = str(error), self._now() + (_SHORT_PAUSE if error.passing else self._pause)
        if not error.passing:
            self._pause = min(2 * self._pause, _LONGEST_PAUSE)
        if self._tokens:
            self._tokens.forget()

    def _log_in(self, smtp: smtplib.SMTP) -> None:
        mechanisms, password = self._mechanisms(smtp), self._settings.password
        secret = password.get_secret_value() if password else ""
        if self._tokens:
            secret = self._tokens.current()
        try:
            for mechanism in mechanisms:
                code, reply, sent = _exchange(smtp, mechanism, self._user, secret)
                if code != _UNKNOWN_MECHANISM:
                    break
        except OSError as error:  # some servers answer a wrong password only slowly, or hang up
            why = f"the mail server did not answer the login ({error})"
            raise LoginError(why, passing=True) from None
        if code not in _LOGGED_IN:
            raise login_refused(code, reply, self._settings, *sent, secret)

    def _mechanisms(self, smtp: smtplib.SMTP) -> list[str]:
        if self._tokens:
            ours = ["XOAUTH2"]
        elif self._settings.security == "none":
            ours = ["CRAM-MD5", "PLAIN", "LOGIN"]  # the first does not show the password
        else:
            ours = ["PLAIN", "LOGIN", "CRAM-MD5"]
        smtp.ehlo_or_helo_if_needed()
        offered = smtp.esmtp_features.get("auth", "").upper().split()
        if usable := [mechanism for mechanism in ours if mechanism in offered]:
            return usable
        raise DeliveryError(
            f"the mail server offers no login by {' or '.join(ours)}. Check `security` and `port`, "
            "and whether it wants `password`, `[mail.oauth]` or neither"
        )


def _exchange(
    smtp: smtplib.SMTP, mechanism: str, user: str, secret: str
) -> tuple[int, bytes, list[str]]:
    """The server's last code and reply, and what it was sent."""
    answers = {
        "PLAIN": [f"\0{user}\0{secret}"],
        "LOGIN": [user, secret],
        # A refusal may come as a challenge, which wants an empty answer.
        "XOAUTH2": [f"user={user}\1auth=Bearer {secret}\1\1", ""],
    }
    lines = [_encoded(answer) for answer in answers.get(mechanism, ())]
    at_once = bool(lines) and len(f"AUTH {mechanism} {lines[0]}") <= _LONGEST_COMMAND
    code, reply = smtp.docmd("AUTH", f"{mechanism} {lines[0]}" if at_once else mechanism)
    if mechanism == "CRAM-MD5" and code == _CHALLENGE:
        digest = hmac.new(secret.encode(), b64decode(reply), "md5").hexdigest()
        lines = [_encoded(f"{user} {digest}")]
    for line in lines[1:] if at_once else lines:
        if code == _CHALLENGE:
            code, reply = smtp.docmd(line)
    return code, reply, lines


def _encoded(text: str) -> str:
    return b64encode(text.encode()).decode()
