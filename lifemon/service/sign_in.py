"""Signing in with no token, for whoever may write to the lab folder and so to lifemon.toml.

`lifemon open` leaves a file there that is named for the digest of a ticket, and gives the ticket
to the browser. So no secret is ever on the disk.
"""

import getpass
import hashlib
import secrets
import time
from contextlib import suppress
from pathlib import Path

_PREFIX = ".sign-in-"
_VALID_SECONDS = 600


def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):  # a container's account may have no name
        return "unknown user"


def issue_ticket(folder: Path, user: str) -> str:
    for old in folder.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if _has_expired(old):
                old.unlink()
    ticket = secrets.token_urlsafe(24)
    _file(folder, ticket).write_text(user, encoding="utf-8")
    return ticket


def redeem_ticket(folder: Path, ticket: str) -> str | None:
    """The name of whoever it was issued to. It works once."""
    file = _file(folder, ticket)
    try:
        user, expired = file.read_text(encoding="utf-8"), _has_expired(file)
        file.unlink()
    except (OSError, UnicodeError):
        return None
    return None if expired else user


def _file(folder: Path, ticket: str) -> Path:
    return folder / (_PREFIX + hashlib.sha256(ticket.encode()).hexdigest()[:32])


def _has_expired(file: Path) -> bool:
    return time.time() - file.stat().st_mtime > _VALID_SECONDS
