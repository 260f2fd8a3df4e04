"""Is a file one of measurements? If so, which settings would read it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median
from typing import Any

from lifemon.ingest.cells.numbers import is_number, rough_value
from lifemon.ingest.columns.pool import Column, ColumnPool
from lifemon.ingest.counters import layouts
from lifemon.ingest.counters.age import age_candidates, as_age, counts_segments, is_timestamp
from lifemon.ingest.counters.header import columns_of, find_counter_header, is_interrupted
from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.grids.grid import Grid
from lifemon.ingest.source import Columns
from lifemon.lexicon.age_units import time_unit
from lifemon.lexicon.headings import STATUS_ROLES
from lifemon.lexicon.units import Unit
from lifemon.lexicon.vocabulary import is_blank, mentions, outcome_word, words

_MANY_ROWS, _MANY_COLUMNS = 20, 4
_OF_RESULTS = ("mode", "last_ok", "entry", "lower", "upper", "count")
# What wears, the likeliest first. A heading must mention all of one entry.
_WEARING = (["discharged"], ["wearing"], ["force", "highest"], ["peak"], ["force"])


@dataclass(frozen=True, slots=True)
class Recognised:
    """What a file of measurements needs, beside `kind = "counter"`."""

    settings: dict[str, Any]
    ages: tuple[str, ...]  # the headings that could be the age, the likeliest first
    limits: tuple[str, ...]  # and those that a limit could be on
    where: dict[str, str] = field(default_factory=dict)  # for `fails_when`
    unit: str | None = None  # of the likeliest age
    start: float | None = field(default=None, compare=False)  # its first age


def recognise(grid: Grid, test_unit: Unit | None, *, surely: bool = False) -> Recognised | None:
    """`grid` is a file's start. It is `surely` one if its format holds nothing else."""
    try:
        header = find_counter_header(grid, Columns())
        if header is None or not header.names or len(grid.rows) <= header.body:
            return None
        pool = columns_of(grid, header, Columns())
        ages = age_candidates(pool, test_unit)
    except UnreadableError:
        return None
    if not ages:
        return None
    names = layouts.likely_names(pool, ages[0], ages) or layouts.named_column(pool)
    taken = {column.index for column in (*ages, names) if column}
    others = [column for column in pool.all if column.index not in taken]
    measured = [c for c in others if c.mostly(is_number) and c.heading.role not in STATUS_ROLES]
    framed = is_interrupted(grid, header) and header.body > 2  # as a rig's export is
    if not (surely or _are_measurements(pool, ages, names, measured, framed=framed)):
        return None

    age = ages[0]
    settings: dict[str, Any] = {"columns": {"age": _name(pool, age)}}
    if names:
        settings["columns"]["specimen"] = _name(pool, names)
    elif channels := layouts.likely_channels(pool, ages):
        settings["channels"], measured = channels, []
        with suppress(UnreadableError):  # the reader will say why
            if odd := layouts.odd_channels(layouts.channels_of(pool, [channels], ages), ()):
                settings["ignore"] = [column.name for column in odd]
    unit = time_unit(test_unit) if is_timestamp(age) else age.heading.unit
    if unit and test_unit and unit.kind == test_unit.kind and unit != test_unit:
        settings["scale"] = unit.size / test_unit.size / (2 if counts_segments(age) else 1)
    steps = next((c for c in others if _are_steps(pool, c) and "D" in pool.cells(c)), None)
    return Recognised(
        settings,
        tuple(_name(pool, column) for column in ages),
        tuple(_name(pool, column) for column in _by_likelihood(pool, measured)),
        {steps.name: "D"} if steps else {},
        str(unit) if unit else None,
        rough_value(age.values[0]),
    )


def _name(pool: ColumnPool, column: Column) -> str:
    twice = sum(other.name == column.name for other in pool.all) > 1
    return str(column.index + 1) if twice else column.name


def _are_measurements(
    pool: ColumnPool,
    ages: Sequence[Column],
    names: Column | None,
    measured: Sequence[Column],
    *,
    framed: bool,
) -> bool:
    """Lives come at irregular ages, and each has an outcome or a specimen of its own."""
    if any(column.heading.side for column in ages):
        return False
    labels = pool.cells(names) if names else None
    series = [
        [text for at, text in enumerate(pool.cells(age)) if not labels or labels[at] == labels[0]]
        for age in ages
    ]
    rows = len(series[0])
    if len(pool.all) == 1:  # a bare list is one of failures, unless it counts 1, 2, 3...
        return rows >= _MANY_ROWS and series[0] == [str(n) for n in range(1, rows + 1)]
    broad = rows >= _MANY_ROWS and len(measured) >= _MANY_COLUMNS
    timed = all(map(is_timestamp, ages))
    steady = timed or any(map(_is_steady, series))
    rising = any(_rises(_values(each)) for each in series)
    if not measured or not (steady or (rising and (broad or framed or names))):
        return False
    crowded = steady and broad and len(measured) >= 2 * _MANY_COLUMNS
    for column in pool.all:
        cells = [text for text in pool.cells(column) if not is_blank(text)]
        outcomes = {outcome_word(text) for text in cells}
        if column is names or _are_steps(pool, column, broad=broad):
            continue
        if outcomes & {"failed", "suspended"} and not (broad and None in outcomes):
            return False
        role = column.heading.role
        one_each = role in ("specimen", "item") and len(set(cells)) == len(cells)
        of_results = role in (*STATUS_ROLES, *_OF_RESULTS) or column.heading.counts
        if (of_results and not crowded) or (one_each and not (broad and steady)):
            return False
    return True


def _values(texts: Sequence[str]) -> list[float]:
    return [value for text in texts if (value := rough_value(text)) is not None]


def _rises(ages: Sequence[float]) -> bool:
    falls = sum(later < earlier for earlier, later in pairwise(ages))
    return bool(ages) and 10 * falls <= len(ages) - 1


def _is_steady(texts: Sequence[str]) -> bool:
    """Whether they start at the very start, or mostly rise by one step."""
    ages = _values(texts)
    steps = [later - earlier for earlier, later in pairwise(ages) if later > earlier]
    if not _rises(ages):
        return False
    if ages[0] in (0, 1) or (steps and set(steps) == {1}):
        return True
    usual = median(steps) if steps else 0
    alike = sum(abs(step - usual) <= 0.02 * usual for step in steps)
    return alike >= max(3, 0.6 * len(steps))


def _are_steps(pool: ColumnPool, column: Column, *, broad: bool = False) -> bool:
    """A cycler's C, D and R are charge, discharge and rest; not censored or running."""
    cells = set(pool.cells(column)) - {""}
    sure = "D" in cells or broad or any(len(text) > 1 for text in cells)
    return bool(cells) and sure and all(map(_is_step, cells))


def _is_step(text: str) -> bool:
    return text in set("CDRSOP") or mentions("cycler_step", words(text))


def _by_likelihood(pool: ColumnPool, measured: Sequence[Column]) -> list[Column]:
    def rank(column: Column) -> tuple[int, bool]:
        parts = words(column.heading.text)
        found = (
            at for at, all_of in enumerate(_WEARING) if all(mentions(n, parts) for n in all_of)
        )
        return next(found, len(_WEARING)), len(set(pool.cells(column))) == 1

    plain = [c for c in measured if not mentions("bookkeeping", words(c.heading.text))]
    plain = [column for column in plain if as_age(column).heading.role != "age"]
    return sorted(plain or measured, key=rank)
