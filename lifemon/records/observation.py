"""What one row of a file, or one person, says of a specimen."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from lifemon.records.stress import Levels

_WHOLE_NUMBER = re.compile(r"([0-9]+)(?:[.,]0{1,2})?")
_INVISIBLE = re.compile("[\u00ad\u200b\u2060\ufeff]")


class State(StrEnum):
    FAILED = "failed"
    SUSPENDED = "suspended"
    RUNNING = "running"
    STOPPED = "stopped"  # the rig halted and nobody has said why
    WAITING = "waiting"

    @property
    def ended(self) -> bool:
        return self is State.FAILED or self is State.SUSPENDED


@dataclass(frozen=True, slots=True)
class Observation:
    specimen: str | None  # as written; None in a table that names no specimens
    state: State
    age: float | None  # None where only the outcome is given, or the specimen waits
    count: int = 1
    mode: str | None = None
    group: str | None = None
    last_ok: float | None = None  # a failure happened in (last_ok, age]
    time: datetime | None = None  # in UTC
    line: int | None = None
    entry: float | None = None  # the age at which a used specimen came under observation
    left_out: bool = False  # the row is invalid. It ends the specimen's test, and is in no count
    stress: Levels = ()


def folded(text: str) -> str:
    """Text as it is compared: without regard to letter case, spacing or Unicode form."""
    plain = text if text.isascii() else _INVISIBLE.sub("", unicodedata.normalize("NFKC", text))
    return " ".join(plain.casefold().split())


def name_key(name: str) -> str:
    """A specimen's name as it is compared. `007`, `7` and `7.0` are one; `1.1` and `1.10` two."""
    text = folded(name)
    whole = _WHOLE_NUMBER.fullmatch(text)
    return (whole[1].lstrip("0") or "0") if whole else text
