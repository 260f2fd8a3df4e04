"""A specimen's stresses, from a cell, a source's settings or a file's name."""

import re
from collections.abc import Callable, Iterator, Mapping

from lifemon.ingest.cells.numbers import NUMBER, Numbers, tidy
from lifemon.ingest.errors import RowError, UnreadableError, quote_value
from lifemon.ingest.grids.grid import Exact
from lifemon.lexicon.stress_units import is_known, spelling, split_heading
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
            raise RowError(f"Write the {name} {quote_value(number)} without grouped digits.")
        try:
            return float(number.replace(",", "."))
        except ValueError:
            raise RowError(f"The {name} {quote_value(number)} is not a number.") from None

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
        raise UnreadableError(f"The source's `stress` does not suit this file. {error}") from None


def _source_levels(
    given: Mapping[str, str], stresses: Mapping[str, Stress], file: str
) -> Iterator[Level]:
    for name in given.keys() & stresses.keys():
        value = given[name]
        if "(" in value:
            found = re.search(value, file)
            if not (found and found[1]):
                raise RowError(
                    f"'{value}' finds no {name} in the path {quote_value(file)}. Change it, or "
                    "leave the file out by `files`."
                )
            value = found[1]
        yield typed_level(name, stresses[name], value)


def _level(
    name: str, stress: Stress, text: str, headed: str | None, read: Callable[[str], float]
) -> Level:
    found = _AMOUNT.fullmatch(tidy(text))
    if found is None:
        raise RowError(
            f"The {name} {quote_value(text)} is not one number. Give the level that the specimen "
            "ran at throughout."
        )
    number = read(text if isinstance(text, Exact) else found[1])
    unit = spelling(found[2]) if found[2] else headed or ""
    target = stress.own_unit(name) or headed or stress.usual_unit or unit
    value = stress.convert(number, unit, target)
    if value is None:
        raise RowError(
            f"The {name} {quote_value(text)} is in {unit}, which cannot be turned into {target}. "
            f"Write it in {target}."
        )
    level = Level(name, value + 0.0, target)
    if why := stress.refusal(value, target):
        raise RowError(f"The {level} {why}. Correct it, or the stress's `law` or `unit`.")
    return level
