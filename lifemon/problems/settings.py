"""A source's settings as a remedy shows them: what they mean, and how they are typed."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from lifemon.wording import quoted

# When a setting is the right one: by its key and value, or else by its key. {} is the value.
_MEANINGS = {
    "failure": "{} means failed at the row's age",
    "failure=": "every row with no status is a failure",
    "suspension": "{} means that it ended without failing (suspended)",
    "suspension=": "every row with no status is a suspension",
    "running": "{} means that it still runs",
    "running=": "every row with no status still runs",
    "exclude": "such a row is invalid or a retest, and must be left out",
    "ignore": "the column does not matter",
    "decimal": "{} is the decimal mark",
    "dates=dmy": "the day comes before the month",
    "dates=mdy": "the month comes before the day",
    "sheet": "{} holds the results",
    "inspected=True": "each row's failures came at some time since the row before",
    "inspected=False": "they failed at exactly that age",
    "scale=1": "they need no conversion",
    "scale": "they must be converted",
    "reuse_ids=True": "the names are places on the rig, which new specimens take in turn",
    "kind=counter": "the files are measurements",
    "kind=sheet": "a deleted row no longer counts",
    "kind=log": "the rig overwrites the file, and deleted rows still count",
    "restarts=True": "the same specimen went on, and its count started again",
    "restarts=False": "each file is a specimen of its own",
    "channels=[]": "the columns are all about one specimen",
    "channels": "each of those columns is a specimen",
    "columns.age": "{} is the age",
    "columns.age=": "the failures and suspensions are lists of ages",
    "columns.status": "{} says which failed",
    "columns.count": "{} counts specimens",
    "columns.count=": "it does not count specimens",
    "columns.specimen": "{} names the specimen",
    "columns.specimen=": "the rows do not name single specimens",
    "columns.group": "{} names groups to compare",
    "columns.entry": "{} is the age that a used specimen had when it entered the test",
    "columns.last_ok": "{} is the age at which it was last seen sound",
    "fails_when.of=start": "100 % is the very first reading",
    "fails_when.of=first": "100 % is the first cycles",
    "fails_when.of=peak": "100 % is the highest reading so far",
    "fails_when.cumulative=True": "the column adds up over cycles",
    "fails_when.cumulative=False": "the column does not add up over cycles",
    "fails_when.between=True": "a failure lies between the last good reading and the next",
    "fails_when.between=False": "a failure is at the first reading beyond the limit",
}
_OPTIONS = ("failure", "suspension", "running", "exclude", "ignore", "decimal", "dates", "sheet")


class Placeholder(str):
    """A value that the reader must fill in, so it is written without quotes."""


def dotted(settings: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """`columns.age` and its value, and so on."""
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from ((f"{key}.{inner}", each) for inner, each in value.items())
        else:
            yield key, value


def with_settings(source: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """A source's table with a remedy's settings. Lists and tables gain, and lose nothing."""
    new = dict(source)
    for name, value in settings.items():
        old = source.get(name)
        if isinstance(value, list) and old is not None:
            old = list(old) if isinstance(old, list | tuple) else [old]
            value = old + [each for each in value if each not in old]
        new[name] = old | value if isinstance(old, dict) and isinstance(value, dict) else value
    return new


def meaning(settings: Mapping[str, Any]) -> str:
    """When the first of them is right. Empty where that depends on the problem."""
    key, value = next(dotted(settings))
    if key == "columns.start":
        end, start = quoted(settings["columns"]["end"]), quoted(value)
        return f"they are meter readings, and the age is {end} less {start}"
    value = value[0] if isinstance(value, list) and value else value
    words = _MEANINGS.get(f"{key}={value}") or _MEANINGS.get(key, "")
    return words.format(quoted(str(value)))


def as_typed(settings: Mapping[str, Any], *, with_options: bool) -> str:
    """`` `decimal = ","` (--decimal ,) ``: as in lifemon.toml, and as an option of `analyze`."""
    parts = []
    for key, value in dotted(settings):
        table, _, inner = key.partition(".")
        if table == "fails_when":  # which the source has already, perhaps on one line
            parts.append(f"`{inner} = {toml(value)}` in `fails_when`")
        else:
            option = _option(key, value) if with_options else None
            parts.append(f"`{key} = {toml(value)}`{f' ({option})' if option else ''}")
    return " and ".join(parts)


def toml(value: Any) -> str:
    if isinstance(value, Placeholder):
        return value
    if isinstance(value, Mapping):
        keys = (key if key.isascii() and key.isalnum() else toml(key) for key in value)
        pairs = (f"{key} = {toml(each)}" for key, each in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, str) and "\\" in value and "'" not in value and value.isprintable():
        return f"'{value}'"
    if isinstance(value, float):
        return f"{value:.12g}"
    text = json.dumps(value, ensure_ascii=False)
    return "".join(char if char.isprintable() else f"\\U{ord(char):08X}" for char in text)


def argument(text: str) -> str:
    """As a shell takes it."""
    bare = text and all(char.isalnum() or char in "=.,-_:" for char in text)
    return text if bare else '"' + "".join(c if c.isprintable() else " " for c in text) + '"'


def _option(key: str, value: Any) -> str | None:
    if key == "inspected":
        return "--inspected" if value else "--not-inspected"
    if key == "scale":
        return f"--scale {toml(value)}"
    if key.startswith("columns."):
        return "--column " + argument(f"{key.removeprefix('columns.')}={value}")
    if key in _OPTIONS:
        return f"--{key} {argument(value[0] if isinstance(value, list) else value)}"
    return None
