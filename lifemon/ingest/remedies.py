"""The settings that a message offers as remedies.

A message offers one by quoting its line of TOML. Two that are joined by "and" belong together.
"""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pydantic import ValidationError

from lifemon.ingest.errors import quote_value
from lifemon.ingest.source import Layout
from lifemon.records.problem import FileProblem
from lifemon.wording import counted, listed

_SETTING = r"`([a-z_.]+ = [^`]+)`(?: \(--[a-z-]+(?: \"[^\"]*\"| [^ )]+)?\))?"
_OFFER = re.compile(rf"{_SETTING}(?: and {_SETTING})?")
_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z])")
_VALUES = re.compile(r'"[^"]*"|[0-9][0-9.,e+]*')

# When a setting is the right one. {} is its value.
_WHEN = {
    "failure": "{} means failed at the row's age",
    "suspension": "{} means that it ended without failing",
    "running": "{} means that it still runs",
    "exclude": "such a row is invalid or a retest, and must be left out",
    "ignore": "the column does not matter",
    "decimal": "{} is the decimal mark",
    "dates": "dates are in the order {}",
    "sheet": "{} holds the results",
    "age": "{} is the age",
    "status": "{} says which failed",
    "count": "{} counts specimens",
    "specimen": "{} names the specimen",
    "group": "{} names groups to compare",
    "entry": "{} is the age that a used specimen had when it entered the test",
    "last_ok": "{} is the age at which it was last seen sound",
    "start": "the age is the difference",
    "failure=": "every row with no status is a failure",
    "suspension=": "every row with no status is a suspension",
    "running=": "every row with no status still runs",
    "age=": "the failures and suspensions are lists of ages",
    "count=": "it does not count specimens",
    "specimen=": "the rows do not name single specimens",
    "inspected=True": "each row's failures came at some time since the row before",
    "inspected=False": "they failed at exactly that age",
    "scale=1": "they need no conversion",
    "scale": "they must be converted",
}


@dataclass(frozen=True, slots=True)
class Remedy:
    text: str  # as it is written in lifemon.toml, and as an option
    name: str  # of its first setting, or the role of its first column
    value: Any
    settings: dict[str, Any]

    def on(self, layout: Layout) -> Layout | None:
        """None where it changes nothing, or contradicts the settings that there are."""
        old = layout.model_dump(include=set(Layout.model_fields))
        new = dict(old)
        for name, value in self.settings.items():
            if isinstance(value, list):
                value = tuple(dict.fromkeys([*old[name], *value]))
            new[name] = old[name] | value if isinstance(value, dict) else value
        try:
            return Layout.model_validate(new).under(layout.stresses) if new != old else None
        except ValidationError:
            return None

    @property
    def when(self) -> str:
        general = _WHEN.get(self.name, "that is so").format(quote_value(str(self.value)))
        return _WHEN.get(f"{self.name}={self.value}", general)


def remedies_in(text: str) -> Iterator[Remedy]:
    for offer in _OFFER.finditer(text):
        try:
            settings = tomllib.loads("\n".join(filter(None, offer.groups())))
        except tomllib.TOMLDecodeError:
            continue
        name, value = next(iter(settings.get("columns", settings).items()))
        # A placeholder or a code page is only an example.
        if settings.keys() <= Layout.model_fields.keys() and value != "NAME" and name != "encoding":
            written = offer[0] if "` (--" in offer[0] else f"{offer[0]} (--{name} {value})"
            yield Remedy(written, name, value[0] if isinstance(value, list) else value, settings)


def offers_a_setting(problem: FileProblem) -> bool:
    return _OFFER.search(problem.message) is not None


def finding(message: str) -> str:
    """The sentences before the one that offers the first setting."""
    offer = _OFFER.search(message)
    ends = list(_SENTENCE_END.finditer(message, 0, offer.start())) if offer else []
    return message[: ends[-1].start()] if ends else message


def said_once(problems: Sequence[FileProblem]) -> list[FileProblem]:
    """The first of each kind, with the lines of the others. A few different slips are all shown."""
    kinds: dict[object, list[FileProblem]] = defaultdict(list)
    for each in problems:
        offers = tuple(offer[0] for offer in _OFFER.finditer(each.message))
        kinds[offers or _VALUES.sub("", each.message)].append(each)
    found = []
    for kind, (first, *others) in kinds.items():
        alike = (
            isinstance(kind, tuple)
            or len(others) > 2
            or all(o.message == first.message for o in others)
        )
        if others and alike and first.line:
            lines = listed([str(each.line) for each in others], 8)
            rows = f"{counted(len(others), 'more row')}: line{'s' * (len(others) > 1)} {lines}"
            what = finding(first.message)
            advice = f"{what} The same goes for {rows}.{first.text.removeprefix(what)}"
            found.append(replace(first, advice=advice))
        else:
            found += [first, *others]
    return sorted(found, key=lambda each: each.line or 0)
