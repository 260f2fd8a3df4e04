"""What the heading of one column says: its role, and the unit of its numbers."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from lifemon.lexicon.age_units import parse_unit, split_multiplier, unit_named
from lifemon.lexicon.units import AGE_UNITS, Unit, measure_unit
from lifemon.lexicon.vocabulary import (
    AMBIGUOUS_UNITS,
    COUNTING_WORDS,
    FILLER_WORDS,
    FOREIGN_WORDS,
    HEADERS,
    JOINING_WORDS,
    NAMING_WORDS,
    TALLY_WORDS,
    is_only,
    key,
    mentions,
    spaced,
    words,
)

NAME_ROLES = ("specimen", "item", "place")  # the best first
AGE_ROLES = ("age", "age_or_time")
FLAG_ROLES = ("failed", "censored")
STATUS_ROLES = ("status", "censor", *FLAG_ROLES)

_BRACKETS = re.compile(r"\[[^\]]*\]|\([^)]*\)|\{[^}]*\}")
_CLOCK_FORMAT = re.compile(r"\b(?:(h+):mm?(?::ss?)?|m+:ss?)\b", re.IGNORECASE)
_PLURAL = re.compile(r"(?<=[^\W\d]{2})\(s\)")
_ENDS = {"left": "start", "right": "end"}  # only as a whole heading


@dataclass(frozen=True, slots=True)
class Heading:
    text: str
    role: str | None = None  # a list of headers in the vocabulary, or "maybe_age"
    unit: Unit | None = None
    side: str | None = None  # "failed" or "censored", where it speaks of only those
    clock_unit: Unit | None = None  # what comes before the colon, by `h:mm` or `mm:ss`
    counts: bool = False  # it says how many ended so, as `number of failures` does
    implied: Unit | None = None  # the age that it seems to count, going by the stems of its words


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
    name = spaced(_BRACKETS.sub(" ", rest)).strip()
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
    if role is None and unit and unit.of_lives and len(set(named)) < 2:
        plain = noted or any(len(part) > 1 and part in AGE_UNITS for part in parts)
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
    return Heading(text, role, unit, side, clock_unit, implied=_implied(words(text), unit))


def _implied(parts: list[str], unit: Unit | None) -> Unit | None:
    """For words that are joined or inflected, as `Gesamtzyklen` is, and for a rig's own."""
    if is_only("seconds", parts):
        return Unit("seconds")
    if mentions("half_cycles", parts):
        return Unit("half cycles")
    others = [part for part in parts if not is_only("cycles", [part])]
    plain = all(
        part in FILLER_WORDS or is_only("total", [part]) or is_only("partial", [part])
        for part in others
    )
    return Unit("cycles") if plain and others != parts and unit in (None, Unit("cycles")) else None


def states_a_measure(text: str) -> bool:
    """Whether it has a unit that is no age's. One letter needs its case, and a bracket or `_`."""
    letters = re.findall(r"[(\[_ ](\S)[)\]]", text) + re.findall("_([CKV])$", text)
    longer = re.findall(r"[^\W_]{2,}", spaced(text))
    return (
        "°" in text
        or any(map(is_symbol, letters))
        or any(is_symbol(word) and key(word) not in FILLER_WORDS for word in longer)
    )


def is_symbol(text: str) -> bool:
    """Whether it is the unit of a measurement. A lone `n` is a number, and no newton."""
    unit = measure_unit(text)
    return unit is not None and not (len(text) == 1 and text.islower() and text != unit.name)


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units."""
    return bool(
        re.fullmatch(r"[(\[].*[)\]]|-", cell)
        or is_symbol(re.sub(r"/\w{1,3}$", "", cell))
        or parse_unit(cell)
        or is_only("half_cycles", words(cell))
    )


def _names_a_unit(text: str) -> bool:
    """Such as `Cycle(s)`, whose s is no second."""
    return any(part in AGE_UNITS for part in words(_PLURAL.split(text)[0])[-1:])


def _is_plainly_a_unit(parts: list[str], at: int, name: str) -> bool:
    """A letter or `min` may be something else: `Time to F or S`, `Specimen's life`, `Min life`."""
    part, before, after = parts[at], parts[at - 1] if at else "", parts[at + 1 : at + 2]
    if len(part) > 1 and part not in AMBIGUOUS_UNITS:
        return True
    one_of_several = before in JOINING_WORDS or (len(before) == 1 and before not in "tv")
    label = part in "sd" and not name.isupper() and name.endswith(part.upper())
    return not (one_of_several or label) and all(each in FILLER_WORDS for each in after)


def _counted_side(parts: list[str]) -> str | None:
    """For `Number of failures`, `n_censored` or `Failure count`."""
    if len(parts) < 2 or (parts[0] not in COUNTING_WORDS and parts[-1] not in TALLY_WORDS):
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
    if units > 1 or not all(
        HEADERS.get(part) in AGE_ROLES or part in AGE_UNITS for part in telling
    ):
        return None
    roles = {HEADERS.get(part) for part in telling}
    if "age" in roles or any(part in AGE_UNITS and len(part) > 3 for part in telling):
        return None if "ignored" in roles and not roles.intersection(AGE_ROLES) else "age"
    if "age_or_time" in roles:
        return "age"
    flags = [HEADERS[part] for part in parts if HEADERS.get(part) in FLAG_ROLES]
    if flags:
        return flags[0] if telling and len(parts) == 2 else None  # failures_h
    return "age" if noted and not telling else None
