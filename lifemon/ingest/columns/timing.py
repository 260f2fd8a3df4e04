"""Which columns hold the age, and which the dates."""

from collections.abc import Sequence
from dataclasses import dataclass

from lifemon.ingest.cells.ages import is_age
from lifemon.ingest.cells.codes import truth
from lifemon.ingest.cells.dates import is_date, is_time_of_day, is_unix_time
from lifemon.ingest.columns.bounds import span_meanings
from lifemon.ingest.columns.pool import Column, ColumnPool
from lifemon.ingest.grids.grid import cell
from lifemon.lexicon.headings import AGE_ROLES, FLAG_ROLES
from lifemon.lexicon.units import Unit
from lifemon.problems.kinds.columns import StartAndEnd, WhichAge

DateColumns = tuple[Column, ...]  # one column, or a date and a time of day; empty if there is none


@dataclass(frozen=True, slots=True)
class Timing:
    age: Column | None
    time: DateColumns
    start: DateColumns
    end: DateColumns


def date_text(moment: DateColumns, cells: list[str]) -> str:
    if len(moment) == 1:
        return cell(cells, moment[0].index)
    return " ".join([cell(cells, column.index) for column in moment]).strip()


def choose_timing(pool: ColumnPool, unit: Unit | None) -> Timing:
    start = _date_columns(pool, "start", pool.free("start"))
    dated = [c for c in pool.free(*AGE_ROLES, *FLAG_ROLES) if c.mostly(is_date)]
    failed_on = [c for c in (*dated, *pool.free("date")) if c.heading.side and start]
    end = _date_columns(pool, "end", pool.free("end") or failed_on)
    stamps = [
        column
        for column in pool.free("time", "date", *AGE_ROLES, *FLAG_ROLES)
        if column.mostly(is_date) or _is_unix_stamp(column, pool)
    ]
    time = _date_columns(pool, "time", stamps)
    ages = [c for c in pool.free(*AGE_ROLES) if c not in stamps and not _is_clock(c, pool)]
    spanned = bool(start and end)
    if spanned and pool.wanted.age is None:
        elsewise = all(c.heading.unit and c.heading.unit.kind != "time" for c in ages)
        if (pool.wanted.start and pool.wanted.end) or (
            unit and unit.kind == "time" and elsewise and start[0].mostly(is_date)
        ):
            ages = []
        if not ages:
            _check_span(pool, start[0], end[0])
            return Timing(None, time, start, end)
    if end and not start and not ages and end[0].mostly(is_age):
        ages = [end[0]]
    age = pool.take("age", _best_ages(pool, ages, unit) if pool.wanted.age is None else [])
    return Timing(age, time or (end if end and end[0].mostly(is_date) else ()), (), ())


def _date_columns(pool: ColumnPool, role: str, candidates: Sequence[Column]) -> DateColumns:
    ordered = sorted(candidates, key=lambda column: not column.mostly(is_date))
    day = pool.take(role, ordered)
    if day is None:
        return ()
    # The time of day may stand in the next column.
    for clock in pool.unused():
        beside = abs(clock.index - day.index) == 1 and not day.mostly(lambda text: ":" in text)
        roles = (day.heading.role, "time", "age_or_time")
        if beside and clock.heading.role in roles and clock.mostly(is_time_of_day):
            pool.take("clock", [clock])
            return day, clock
    return (day,)


def _is_unix_stamp(column: Column, pool: ColumnPool) -> bool:
    role = column.heading.role
    beside_age = role == "age_or_time" and bool(pool.free("age") or pool.wanted.age)
    return (role == "time" or beside_age) and column.mostly(is_unix_time)


def _is_clock(column: Column, pool: ColumnPool) -> bool:
    """`time` beside `hours` is the time of day if it looks like one."""
    timed = any(c.heading.unit and c.heading.unit.kind == "time" for c in pool.free("age"))
    return timed and column.heading.role == "age_or_time" and column.mostly(is_time_of_day)


def _check_span(pool: ColumnPool, start: Column, end: Column) -> None:
    if start.mostly(is_age) and not (pool.wanted.start and pool.wanted.end):
        raise pool.error(StartAndEnd(start.named, end.named, span_meanings(pool, start, end)))


def _best_ages(pool: ColumnPool, ages: list[Column], unit: Unit | None) -> list[Column]:
    possible = [c for c in pool.free("maybe_age") if c.mostly(is_age)]
    if not pool.header.names and len(pool.all) <= 3:  # at most a name, an age and a status
        possible = [c for c in pool.unused() if c.mostly(is_age)]
    if len(ages) > 1:
        ages = [c for c in ages if not c.values or any(map(is_age, c.values))] or ages
    if not ages and not possible:
        possible = [c for c in pool.free("count_or_other") if c.heading.text in ("N", "N [-]")]
        possible = [c for c in possible if c.mostly(is_age) and "1" not in c.values]
    if not ages and not possible:
        possible = _implied_ages(pool)
    if ages:  # a heading that is not known rivals them only with a unit of another kind
        kinds = {c.heading.unit.kind for c in ages if c.heading.unit}
        ages = ages + [
            c for c in possible if kinds and c.heading.unit and c.heading.unit.kind not in kinds
        ]
    candidates = _in_unit(ages, unit) or _in_unit(possible, unit) or ages or possible
    if len(candidates) > 1 and unit:
        candidates = [c for c in candidates if c.heading.unit in (None, unit)] or candidates
    lists = candidates + [
        c for c in pool.free("censored") if c.mostly(_is_age_not_flag) and not c.heading.counts
    ]
    if {c.heading.side for c in lists} == set(FLAG_ROLES) and len(lists) == 2:
        return []  # failures and suspensions, side by side
    if len(candidates) > 1:
        raise pool.error(WhichAge(tuple(column.named for column in candidates)))
    return candidates


def _implied_ages(pool: ColumnPool) -> list[Column]:
    """The last resort: beside a plainer age, `Segment` or `Sollzyklen` is something else."""
    if any(c.mostly(_is_age_not_flag) and not c.heading.counts for c in pool.free(*FLAG_ROLES)):
        return []
    return [
        column.as_age_in(unit)
        for column in pool.unused()
        if (unit := column.heading.implied)
        and column.index not in pool.ignored
        and (column.mostly(is_age) or not column.values)
    ]


def _is_age_not_flag(text: str) -> bool:
    return is_age(text) and truth(text) is None


def _in_unit(columns: list[Column], unit: Unit | None) -> list[Column]:
    stated = [(column, column.heading.unit) for column in columns if unit]
    same = [column for column, own in stated if own == unit]
    return same or [column for column, own in stated if own and unit and own.kind == unit.kind]
