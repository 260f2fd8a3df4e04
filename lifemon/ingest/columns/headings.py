"""What the heading of one column says: its role, and the unit of its numbers."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from lifemon.ingest.units import Unit, parse_unit, split_multiplier, unit_named
from lifemon.ingest.vocabulary import (
    COUNTING_WORDS,
    FILLER_WORDS,
    FOREIGN_WORDS,
    HEADERS,
    JOINING_WORDS,
    NAMING_WORDS,
    UNITS,
    key,
    words,
)

NAME_ROLES = ("specimen", "item", "place")  # the best first
AGE_ROLES = ("age", "age_or_time")
FLAG_ROLES = ("failed", "censored")
STATUS_ROLES = ("status", "censor", *FLAG_ROLES)

_BRACKETS = re.compile(r"\[[^\]]*\]|\([^)]*\)|\{[^}]*\}")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_CLOCK_FORMAT = re.compile(r"\b(?:(h+):mm?(?::ss?)?|m+:ss?)\b", re.IGNORECASE)
_PLURAL = re.compile(r"(?<=[^\W\d]{2})\(s\)")
_ENDS = {"left": "start", "right": "end"}  # only as a whole heading
_LIFE_UNITS = ("hours", "days", "km", "miles", "cycles", "revolutions", "operations")


@dataclass(frozen=True, slots=True)
class Heading:
    text: str
    role: str | None = None  # a list of headers in the vocabulary, or "maybe_age"
    unit: Unit | None = None
    side: str | None = None  # "failed" or "censored", where it speaks of only those
    clock_unit: Unit | None = None  # what comes before the colon, by `h:mm` or `mm:ss`
    counts: bool = False  # it says how many ended so, as `number of failures` does


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    if len(text) > 120:
        return Heading(text)
    found = _understood(text)
    parent, dot, leaf = text.rpartition(".")
    if found.role in (None, "maybe_age") and dot and not FOREIGN_WORDS.intersection(words(parent)):
        nested = _understood(leaf)  # the last key of a path such as `data.hours`
        if nested.role and " " not in text:
            return replace(nested, text=text)
    return found


def _understood(text: str) -> Heading:
    clock = _CLOCK_FORMAT.search(text)
    rest = _CLOCK_FORMAT.sub("", text)
    if _PLURAL.search(rest) and HEADERS.get(key(_PLURAL.sub("", rest))) != "age_or_time":
        rest = _PLURAL.sub("s" if _names_a_unit(rest) else "(s)", rest)
    notes = _BRACKETS.findall(rest)
    name = _CAMEL.sub(" ", _BRACKETS.sub(" ", rest)).strip()
    name = "no" if name == "#" else name
    multiplier, parts = split_multiplier(name)
    noted = next(filter(None, map(parse_unit, notes)), None)
    if side := _counted_side(parts):
        return Heading(text, side, side=side, counts=True)
    named = [unit for part in parts if (unit := unit_named(part)) and part not in FILLER_WORDS]
    plain_units = [
        unit
        for at, part in enumerate(parts)
        if (unit := unit_named(part)) in named and _is_plainly_a_unit(parts, at, name)
    ]
    alone = len({each.name for each in plain_units if each}) == 1  # not so `cycles per hour`
    unit = noted or (plain_units[-1] if alone else None)
    if unit and unit.multiplier == 1:
        factors = [multiplier, *(split_multiplier(note)[0] for note in notes)]
        unit = Unit(unit.name, max(factors + [each.multiplier for each in named]))
    role = HEADERS.get(key(name)) or _composed_role(parts, noted, len(set(named)))
    role = _ENDS.get(role or "", role)
    if role is None and unit and unit.name in _LIFE_UNITS and len(set(named)) < 2:
        plain = noted or any(len(part) > 1 and part in UNITS for part in parts)
        role = "maybe_age" if plain and not FOREIGN_WORDS.intersection(parts) else None
    # Such as `Frequency [Hz]`, `Position (mm)` and `T [°C]`.
    measure = any(words(note) for note in notes) and role in ("count_or_other", "place")
    if role == "ignored" or measure or (role == "age_or_time" and "°" in text):
        role = "age" if noted and key(name) == "n" else None
    side = next((HEADERS[part] for part in parts if HEADERS.get(part) in FLAG_ROLES), None)
    if role in FLAG_ROLES:
        side = role
    elif role == "age" and {HEADERS.get(part) for part in parts}.issuperset(FLAG_ROLES):
        side = None
    clock_unit = Unit("hours" if clock[1] else "minutes") if clock else None
    return Heading(text, role, unit, side, clock_unit)


def _names_a_unit(text: str) -> bool:
    """Such as `Cycle(s)`, whose s is no second."""
    return any(part in UNITS for part in words(_PLURAL.split(text)[0])[-1:])


def _is_plainly_a_unit(parts: list[str], at: int, name: str) -> bool:
    """A letter or `min` may be something else: `Time to F or S`, `Specimen's life`, `Min life`."""
    part, before, after = parts[at], parts[at - 1] if at else "", parts[at + 1 : at + 2]
    if len(part) > 1 and part not in ("min", "second", "rev", "mi"):
        return True
    one_of_several = before in JOINING_WORDS or (len(before) == 1 and before not in "tv")
    label = part in "sd" and not name.isupper() and name.endswith(part.upper())
    return not (one_of_several or label) and all(each in FILLER_WORDS for each in after)


def _counted_side(parts: list[str]) -> str | None:
    """For `Number of failures`, `n_censored` or `Failure count`."""
    if len(parts) < 2 or (
        parts[0] not in COUNTING_WORDS and parts[-1] not in ("count", "qty", "quantity")
    ):
        return None
    if parts[0] == "no" and parts[1] != "of":  # `No failure`
        return None
    rest = "".join(part for part in parts if part not in COUNTING_WORDS | JOINING_WORDS)
    role = HEADERS.get(rest) or HEADERS.get(rest.removesuffix("s"))
    return role if role in FLAG_ROLES else "censored" if role == "censor" else None


def _composed_role(parts: list[str], noted: Unit | None, units: int) -> str | None:
    """For headings built of known words: `Specimen no.`, `Total cycles to failure`, `time_h`."""
    thing = "".join(part for part in parts if part not in NAMING_WORDS)
    for suffix in ("", *sorted(NAMING_WORDS)):  # German joins them: Probennummer
        if thing.endswith(suffix) and len(suffix) != 1:
            role = HEADERS.get(thing.removesuffix(suffix))
            if role in (*NAME_ROLES, "group", "mode"):
                return role
    if parts and not thing:
        return "specimen" if "serial" in parts else "place"
    for part in parts:
        rest = [other for other in parts if other != part]
        if (
            HEADERS.get(part) in ("start", "end", "lower", "upper", "entry")
            and part not in FILLER_WORDS
            and rest
        ):
            return HEADERS[part] if _measure_role(rest, noted, units) == "age" else None
    return _measure_role(parts, noted, units)


def _measure_role(parts: list[str], noted: Unit | None, units: int) -> str | None:
    telling = [
        part for part in parts if part not in FILLER_WORDS and HEADERS.get(part) not in FLAG_ROLES
    ]
    if units > 1 or not all(HEADERS.get(part) in AGE_ROLES or part in UNITS for part in telling):
        return None
    roles = {HEADERS.get(part) for part in telling}
    if "age" in roles or any(part in UNITS and len(part) > 3 for part in telling):
        return None if "ignored" in roles and not roles.intersection(AGE_ROLES) else "age"
    if "age_or_time" in roles:
        return "age"
    flags = [HEADERS[part] for part in parts if HEADERS.get(part) in FLAG_ROLES]
    if flags:
        return flags[0] if telling and len(parts) == 2 else None  # failures_h
    return "age" if noted and not telling else None
