"""From the bytes of lifemon.toml to a Config, or to a message that names the line."""

import codecs
import os
import re
import tomllib
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from lifemon.config.model import Config
from lifemon.errors import InputError
from lifemon.settings import KeyPath, settings_errors
from lifemon.sharing import read_shared

_VARIABLE = re.compile(r"\$\{(\w+)\}")
_KEY = r"""(?:"[^"]*"|'[^']*'|[\w-]+)"""
_DOTTED = rf"{_KEY}(?:\s*\.\s*{_KEY})*"
_PATH_KEYS = (
    "folder",
    "folders",
    "files",
    "database",
    "reports",
    "log_file",
    "templates",
    "stop_file",
    "ca_file",
)
_BACKSLASH = r"Put a Windows path in single quotes, as in 'C:\rigs\track', or write it with /."
_HINTS = (
    (r"[“”„‘’]", 'Use straight quotes ("), not curly ones.'),
    (r'"[^"]*\\', _BACKSLASH),
    (r"=\s*\d+,\d", "Write a number with a decimal point, and no separator between thousands."),
    (r"[\u00a0\u200b]", "It holds a no-break or invisible space: type the line again."),
    (r"=\s*(True|False|TRUE|FALSE|yes|no)\s*$", "Write true or false, in small letters."),
    (r"=\s*[^\s\"'\[{]", 'Put text in quotes, as in unit = "hours".'),
    (r"^\s*(;|//)", "A comment starts with #."),
    (r"^\s*```", "Remove this line: it came along when the text was copied."),
)


class SettingsError(InputError):
    """The text is TOML, but these settings are wrong."""

    def __init__(self, message: str, errors: Sequence[tuple[KeyPath, str]]) -> None:
        super().__init__(message)
        self.errors = errors


def load(
    path: Path, *, sending: bool = True, environment: Mapping[str, str] = os.environ
) -> Config:
    """A command that is not `sending` works without the secrets that only the service has."""
    return parse(decoded(content_of(path), path), path, sending=sending, environment=environment)


def parse(
    text: str, path: Path, *, sending: bool = True, environment: Mapping[str, str] = os.environ
) -> Config:
    """As if `text` were in the file at `path`."""
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax(path, text, error)) from None
    errors: list[tuple[KeyPath, str]] = []
    tables = _expanded(tables, (), environment, errors)
    if not sending and errors and all(at[0] in ("mail", "recipients", "web") for at, _ in errors):
        errors = []
        tables |= {
            "mail": None,
            "web": {},
            "recipients": dict.fromkeys(tables.get("recipients", ()), ()),
        }
    if not errors:
        try:
            return Config.model_validate(tables).located_at(Path(os.path.normpath(path.absolute())))
        except ValidationError as error:
            errors = settings_errors(error)
    lines = _lines(text)
    raise SettingsError("\n".join(_located(path, lines, at, why) for at, why in errors), errors)


def content_of(path: Path) -> bytes:
    try:
        return read_shared(path)
    except FileNotFoundError:
        raise InputError(
            f"There is no {path}. Make one with `lifemon open` or `lifemon init`, or name yours "
            "with -c PATH."
        ) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def decoded(content: bytes, path: Path) -> str:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: the file is not in UTF-8. Save it again with the encoding UTF-8."
        ) from None
    return re.sub(r"\r\n?", "\n", text)


def _syntax(path: Path, text: str, error: tomllib.TOMLDecodeError) -> str:
    """The line itself is not quoted, since it may hold a password."""
    what, _, where = str(error).partition(" (at ")
    lines = text.split("\n")
    number = int(found[0]) if (found := re.search(r"\d+", where)) else len(lines)
    hint = next((hint for sign, hint in _HINTS if re.search(sign, lines[number - 1])), "")
    if re.search("overwrite|twice", what):
        hint = "A key or table may be given only once."
    return f"{path}, line {number}: this is not valid TOML ({what}). {hint}".strip()


def _expanded(
    value: Any, at: KeyPath, environment: Mapping[str, str], errors: list[tuple[KeyPath, str]]
) -> Any:
    if isinstance(value, dict):
        return {k: _expanded(v, (*at, k), environment, errors) for k, v in value.items()}
    if isinstance(value, list):
        return [_expanded(v, (*at, i), environment, errors) for i, v in enumerate(value)]
    if not isinstance(value, str):
        return value
    key = next(part for part in reversed(at) if isinstance(part, str))
    if key in _PATH_KEYS and re.search(r"[\x00-\x1f]", value):  # "rigs\track" holds a tab
        errors.append((at, f"in double quotes, a backslash changes the next letter. {_BACKSLASH}"))
    for name in _VARIABLE.findall(value):
        if name not in environment:
            errors.append(
                (at, f"the environment variable {name} is not set. Set it, and try again")
            )
    return _VARIABLE.sub(lambda found: environment.get(found[1], ""), value)


def _lines(text: str) -> dict[KeyPath, int]:
    """Where each table and key is written. tomllib does not keep that."""

    def parts(dotted: str) -> KeyPath:
        return tuple(key.strip("\"'") for key in re.findall(_KEY, dotted))

    found: dict[KeyPath, int] = {}
    lists: Counter[KeyPath] = Counter()
    table: KeyPath = ()
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.match(rf"\s*(\[\[?)\s*({_DOTTED})\s*\]\]?\s*(#|$)", line):
            keys = parts(header[2])
            lists[keys] += header[1] == "[["
            table = ()
            for depth, key in enumerate(keys, 1):
                table += (key, lists[keys[:depth]] - 1) if lists[keys[:depth]] else (key,)
            path = table
        elif pair := re.match(rf"\s*({_DOTTED})\s*=", line):
            path = (*table, *parts(pair[1]))
        else:
            continue
        for length in range(1, len(path) + 1):
            found.setdefault(path[:length], number)
    return found


def _located(path: Path, lines: Mapping[KeyPath, int], at: KeyPath, why: str) -> str:
    line = next((lines[at[:n]] for n in range(len(at), 0, -1) if at[:n] in lines), None)
    key = ".".join(part for part in at if isinstance(part, str))
    return ": ".join(filter(None, [f"{path}, line {line}" if line else str(path), key, why]))
