"""Which column of a file of measurements is the age."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from lifemon.ingest.cells.ages import is_age
from lifemon.ingest.cells.dates import is_date, is_unix_time
from lifemon.ingest.cells.numbers import rough_value
from lifemon.ingest.columns.header import names_match
from lifemon.ingest.columns.pool import Column, ColumnPool
from lifemon.ingest.columns.timing import DateColumns, choose_timing
from lifemon.lexicon.headings import AGE_ROLES
from lifemon.lexicon.units import Unit, measure_unit
from lifemon.lexicon.vocabulary import mentions, words
from lifemon.problems.kinds.columns import NoAgeColumn, WhichAge
from lifemon.problems.kinds.counters import DayNumbers, TimeIsNoAge


def find_column(pool: ColumnPool, name: str, setting: str) -> Column:
    """As the pool finds it, or by the heading above a row of units."""
    above = [c for c in pool.all if names_match(c.heading.text.rpartition(" [")[0], name)]
    return above[0] if len(above) == 1 else pool.find(name, setting)


def counts_segments(column: Column) -> bool:
    """There are two to a cycle."""
    return column.heading.implied == Unit("half cycles")


def time_columns(pool: ColumnPool) -> DateColumns:
    """Those that hold each row's timestamp."""
    wanted = pool.wanted.model_copy(update={"age": "", "specimen": None, "group": None})
    found = choose_timing(ColumnPool(pool.header, pool.rows, wanted), None).time
    stamps = [c for c in pool.all if is_timestamp(c)] if wanted.time is None else []
    return found or tuple(stamps[:1])


def is_timestamp(column: Column) -> bool:
    timed = column.heading.role in ("time", "age_or_time")
    return column.mostly(is_date) or (timed and column.mostly(is_unix_time))


def age_candidates(pool: ColumnPool, test_unit: Unit | None) -> list[Column]:
    """The likeliest first: counts before times, and timestamps last."""
    time = time_columns(pool)
    dated = {column.index for column in time}
    found = [
        column
        for column in map(as_age, pool.all)
        if column.heading.role in (*AGE_ROLES, "maybe_age")
        and column.index not in dated
        and column.mostly(is_age)
        and (column.heading.role != "maybe_age" or not _is_electric(column))
    ]
    found = [
        best
        for kind in dict.fromkeys(map(_kind, found))
        for best in _totals([column for column in found if _kind(column) == kind], test_unit)
    ]
    found.sort(key=lambda column: _kind(column) == "time")
    return sorted([*found, *time[:1]], key=lambda column: -_suits(column, test_unit))


def _is_electric(column: Column) -> bool:
    """`Amp-hr` and `mA h` are no times."""
    parts = words(column.heading.text)
    kinds = {unit.kind for unit in map(measure_unit, parts) if unit}
    return mentions("electric", parts) or bool(kinds & {"current", "power"})


def choose_age(pool: ColumnPool, test_unit: Unit | None, scale: float | None) -> Column:
    if pool.wanted.age:
        age = as_age(find_column(pool, pool.wanted.age, "columns.age"))
        timed = bool(age.heading.unit) or is_timestamp(age)
    else:
        age, timed = _the_only_age(pool, test_unit), True
    if age.heading.role in ("time", "date") and not scale and age.mostly(_is_day_number):
        raise pool.error(DayNumbers(age.values[0], age.named))
    if timed and test_unit and _suits(age, test_unit) < 0 and not (scale and pool.wanted.age):
        others = [c for c in age_candidates(pool, test_unit) if _suits(c, test_unit) >= 0]
        raise pool.error(TimeIsNoAge(age.named, str(test_unit), others[0].name if others else None))
    return age


def _is_day_number(text: str) -> bool:
    return 36_526 <= (rough_value(text) or 0) < 73_051  # the years 2000 to 2099


def _the_only_age(pool: ColumnPool, test_unit: Unit | None) -> Column:
    found = age_candidates(pool, test_unit) if pool.wanted.age is None else []
    found = [c for c in found if _suits(c, test_unit) == _suits(found[0], test_unit)]
    found = [c for c in found if not is_timestamp(c)] or found
    if len(found) > 1:
        raise pool.error(WhichAge(tuple(column.named for column in found)))
    if age := next(iter(found), None) or choose_timing(pool, test_unit).age:
        return age
    raise pool.error(NoAgeColumn("headed", pool.headings()))


def as_age(column: Column) -> Column:
    """With the unit that its words imply. Segments are halved as they are read."""
    unit = Unit("cycles") if counts_segments(column) else column.heading.implied
    return column.as_age_in(unit) if unit else column


def _kind(column: Column) -> str | None:
    if is_timestamp(column) or (column.heading.role == "age_or_time" and not column.heading.unit):
        return "time"
    return column.heading.unit.kind if column.heading.unit else None


def _suits(column: Column, test_unit: Unit | None) -> int:
    """Below zero for a time in a test of cycles or distance."""
    kind = _kind(column)
    if test_unit is None:
        return 0
    if kind == test_unit.kind and not is_timestamp(column):
        return 3
    if kind is None:
        return 2
    return (1 if test_unit.kind == "time" else -1) if kind == "time" else 0


def _totals(alike: list[Column], test_unit: Unit | None) -> list[Column]:
    """Of columns that count the same thing, those that count it over the whole test."""

    def has(name: str, column: Column) -> bool:
        return mentions(name, words(column.heading.text))

    preferences: list[Callable[[Column], object]] = [
        lambda column: has("total", column) and not has("partial", column),
        lambda column: not has("partial", column),
        lambda column: column.heading.role != "maybe_age",
        lambda column: not counts_segments(column),
        lambda column: column.heading.unit == test_unit,
        lambda column: never_falls(column.values),
        lambda column: not re.match(r"t-\w", column.heading.text),  # BaSyTec's times of a part
    ]
    for preference in preferences:
        alike = list(filter(preference, alike)) or alike
    return alike


def never_falls(texts: Sequence[str]) -> bool:
    values = [value for text in texts if (value := rough_value(text)) is not None]
    return all(earlier <= later for earlier, later in pairwise(values))
