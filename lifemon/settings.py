"""What every table of the configuration has in common."""

import difflib
import ipaddress
import re
from collections.abc import Collection
from datetime import timedelta
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationError,
    model_validator,
)

from lifemon.errors import InputError

_SECONDS = {
    **dict.fromkeys(["ms"], 0.001),
    **dict.fromkeys(["s", "sec", "second", "seconds"], 1),
    **dict.fromkeys(["m", "min", "minute", "minutes"], 60),
    **dict.fromkeys(["h", "hr", "hour", "hours"], 3600),
    **dict.fromkeys(["d", "day", "days"], 86400),
    **dict.fromkeys(["w", "week", "weeks"], 7 * 86400),
}
_PART = r"(\d{1,9}(?:\.\d+)?)\s*([a-z]+)\s*"


def _duration(value: object) -> timedelta:
    if isinstance(value, timedelta):
        return value
    text = str(value).strip().lower()
    parts = re.findall(_PART, text) if re.fullmatch(f"(?:{_PART})+", text) else []
    if parts and all(unit in _SECONDS for _, unit in parts):
        seconds = sum(float(amount) * _SECONDS[unit] for amount, unit in parts)
        if 0 < seconds < 1e10:
            return timedelta(seconds=seconds)
    raise ValueError('write a length of time with its unit, such as "5s", "30m", "2h" or "1d"')


def _not_a_switch(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("write a number, not true or false")
    return value


Duration = Annotated[
    timedelta,
    BeforeValidator(_duration),
    PlainSerializer(lambda length: f"{length.total_seconds():.3f}s", when_used="json"),
]
Number = Annotated[float, BeforeValidator(_not_a_switch), Field(allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
Share = Annotated[Number, Field(gt=0, lt=1)]
WholeNumber = Annotated[int, BeforeValidator(_not_a_switch)]
Count = Annotated[WholeNumber, Field(ge=1)]


KeyPath = tuple[str | int, ...]


class MisplacedError(ValueError):
    """An error that a table finds in a key below it. The path lets the message name the line."""

    def __init__(self, path: KeyPath, why: str) -> None:
        super().__init__(why)
        self.path = path


def is_loopback(host: str) -> bool:
    """Judged by the text alone: any other name may resolve elsewhere tomorrow."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def suggestion(name: str, known: Collection[str]) -> str:
    """A sentence to append, or nothing if no known name is close."""
    close = difflib.get_close_matches(name, known, n=1)
    return f" Did you mean `{close[0]}`?" if close else ""


class Settings(BaseModel):
    """An immutable table of settings that refuses keys it does not know."""

    model_config = ConfigDict(frozen=True, defer_build=True, hide_input_in_errors=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, table: Any) -> Any:
        for key in table if isinstance(table, dict) else ():
            if key not in cls.model_fields:
                hint = suggestion(str(key).strip().lower(), cls.model_fields)
                known = f" Known here: {', '.join(cls.model_fields)}."
                raise MisplacedError((key,), f"unknown key.{hint or known}")
        return table


_PLAIN = {
    "missing": "this setting is required",
    "too_short": "give at least one",
    "path_type": 'write a path in quotes here, such as "rigs/track"',
    "model_type": "write a table here, such as { key = value }",
    "dict_type": "write a table here, such as { key = value }",
    "tuple_type": 'write a list here, such as ["a", "b"]',
    "string_type": 'write text in quotes here, such as "text"',
}


def settings_errors(error: ValidationError) -> list[tuple[KeyPath, str]]:
    """Each error's key path and plain wording. Values are left out: one may be a secret."""
    found: list[tuple[KeyPath, str]] = []
    for each in error.errors():
        if each["type"] == "too_short" and found:
            continue  # only because its items were wrong
        path, cause = each["loc"], each.get("ctx", {}).get("error")
        if isinstance(cause, MisplacedError):
            path = (*path, *cause.path)
        text = _PLAIN.get(each["type"]) or str(cause or each["msg"].replace("Input", "it", 1))
        found.append((tuple(part for part in path if not str(part).startswith(("<", "["))), text))
    return found


SettingsT = TypeVar("SettingsT", bound=Settings)


def checked(table: type[SettingsT], /, **values: object) -> SettingsT:
    """Build a table of settings from options, where None means the default."""
    try:
        return table.model_validate({k: v for k, v in values.items() if v is not None})
    except ValidationError as error:
        lines = [
            f"{'.'.join(map(str, path))}: {text}" if path else text
            for path, text in settings_errors(error)
        ]
        raise InputError("\n".join(lines)) from None
