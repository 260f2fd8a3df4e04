"""Changes of settings in plain sentences, with no key of lifemon.toml."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from lifemon.records.entry_facts import BrowserEdit, SettingChange
from lifemon.records.setting_names import plain_name
from lifemon.wording import counted, listed, measured, percent, sentence

_STATUSES = {
    "source.failure": "a failure",
    "source.suspension": "a suspension",
    "source.running": "still running",
    "source.exclude": "a row to leave out",
}
_SHARES = ("confidence", "stop.stability.tolerance", "stop.stability.max_regret")
_DURATIONS = ("silent_after", "source.quiet_after")
_SECONDS = {"day": 86400, "hour": 3600, "minute": 60}


def change_sentences(changes: Iterable[SettingChange]) -> list[str]:
    sentences = []
    for change in changes:
        key, place = change.key, ""
        if found := re.match(r"sources\.(\d+)", key):
            key = f"source{key[found.end() :]}"
            place = "" if found[1] == "1" else f"in source {found[1]}, "  # most tests have one
        clauses = list(_of_statuses(key, change)) or [_of_any(key, change)]
        sentences += [sentence(place + each) for each in clauses]
    return sentences


def edit_sentence(edit: BrowserEdit) -> str:
    if edit.keys is None:
        return "The test was set up in the browser."
    names = [f"the {plain_name(key)}" for key in edit.keys] or ["the settings"]
    return f"An edit in the browser changed {listed(names, len(names))}."


def _of_statuses(key: str, change: SettingChange) -> Iterator[str]:
    if key in _STATUSES:
        old, new = change.old or [], change.new or []
        for status in dict.fromkeys(old + new):
            if (status in old) != (status in new):
                subject = f'the status "{status}"' if status else "an empty status"
                when = "now" if status in new else "no longer"
                yield f"{subject} {when} counts as {_STATUSES[key]}"


def _of_any(key: str, change: SettingChange) -> str:
    name = plain_name(key)
    if change.old is None:
        return f"the {name} is now {_value(key, change.new)}"
    if change.new is None:
        return f"the {name} was {_value(key, change.old)}, and is no longer set"
    return f"the {name} went from {_value(key, change.old)} to {_value(key, change.new)}"


def _value(key: str, value: Any) -> str:
    if isinstance(value, list):
        return listed([_value(key, each) for each in value], len(value)) or "empty"
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, int | float):
        return percent(value) if key.startswith(_SHARES) else measured(value)
    if key in _DURATIONS:
        return _duration(float(value.removesuffix("s")))
    return f'"{value}"'


def _duration(seconds: float) -> str:
    """Not rounded, or a change could read as none."""
    for noun, size in _SECONDS.items():
        if seconds % size == 0:
            return counted(int(seconds / size), noun)
    return f"{measured(seconds)} seconds"
