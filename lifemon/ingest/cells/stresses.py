"""A specimen's stresses, from a cell, a source's settings or a file's name."""

import re
from collections.abc import Callable, Iterator, Mapping

from lifemon.ingest.cells.numbers import NUMBER, Numbers, tidy
from lifemon.ingest.errors import RowError, UnreadableError
from lifemon.ingest.grids.grid import Exact
from lifemon.lexicon.stress_units import is_known, spelling, split_heading
from lifemon.problems.kinds.rows import BadNumber
from lifemon.problems.kinds.stresses import (
    BadSourceLevel,
    ImpossibleLevel,
    LevelUnit,
    NoLevelInPath,
)
from lifemon.records.stress import Level, Levels, Stress

_AMOUNT = re.compile(rf"±?\s*({NUMBER})\s*([^0-9\s.,+-][^0-9]{{0,10}}2?)?")


def read_level(name: str, stress: Stress, text: str, heading: str, numbers: Numbers) -> Level:
    """From a cell under `heading`. Raises RowError."""
    headed = split_heading(heading)[1]
    if stress.law == "arrhenius" and headed and not is_known(headed):
        headed = None  # such as `Temperature (set)`
    return _level(name, stress, text, headed, lambda number: numbers.read(number, name))


def typed_level(name: str, stress: Stress, given: float | str) -> Level:
    """As a person wrote it, outside any table. Raises RowError."""

    def read(number: str) -> float:
        if re.search(r",[0-9]{3}(?![0-9])", number) or not re.fullmatch(r"[^ ']*", number):
            raise RowError(BadNumber(number, name, "typed-grouped"))
        try:
            return float(number.replace(",", "."))
        except ValueError:
            raise RowError(BadNumber(number, name, "typed")) from None

    text = str(given).strip()
    level = _level(name, stress, text, None, read)
    # A bare number is in whatever unit the files turn out to have.
    bare = re.fullmatch(NUMBER, tidy(text)) and not stress.own_unit(name)
    return level._replace(unit="") if bare else level


def source_levels(given: Mapping[str, str], stresses: Mapping[str, Stress], file: str) -> Levels:
    """What a source's `stress` says of the file with this path. Raises UnreadableError."""
    try:
        return tuple(sorted(_source_levels(given, stresses, file)))
    except RowError as error:
        raise UnreadableError(BadSourceLevel(error.facts)) from None


def _source_levels(
    given: Mapping[str, str], stresses: Mapping[str, Stress], file: str
) -> Iterator[Level]:
    for name in given.keys() & stresses.keys():
        value = given[name]
        if "(" in value:
            found = re.search(value, file)
            if not (found and found[1]):
                raise RowError(NoLevelInPath(file, name, value))
            value = found[1]
        yield typed_level(name, stresses[name], value)


def _level(
    name: str, stress: Stress, text: str, headed: str | None, read: Callable[[str], float]
) -> Level:
    found = _AMOUNT.fullmatch(tidy(text))
    if found is None:
        raise RowError(BadNumber(text, name, "no-level"))
    number = read(text if isinstance(text, Exact) else found[1])
    unit = spelling(found[2]) if found[2] else headed or ""
    target = stress.own_unit(name) or headed or stress.usual_unit or unit
    value = stress.convert(number, unit, target)
    if value is None:
        raise RowError(LevelUnit(text, name, unit, target))
    level = Level(name, value + 0.0, target)
    if why := stress.refusal(value, target):
        raise RowError(ImpossibleLevel(name, level.amount, why))
    return level
