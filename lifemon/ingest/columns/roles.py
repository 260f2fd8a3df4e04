"""Which column is taken for what."""

from collections.abc import Container
from dataclasses import dataclass, replace

from lifemon.ingest.cells.codes import code, is_bare_code, truth
from lifemon.ingest.cells.dates import is_date
from lifemon.ingest.cells.numbers import is_number
from lifemon.ingest.cells.outcomes import configured_codes
from lifemon.ingest.columns.bounds import choose_entry, settle_interval
from lifemon.ingest.columns.outcome_columns import (
    OutcomeColumn,
    choose_outcome_columns,
    settle_events,
)
from lifemon.ingest.columns.pool import Column, ColumnPool
from lifemon.ingest.columns.timing import Timing, choose_timing
from lifemon.ingest.source import Layout
from lifemon.lexicon.age_units import parse_unit
from lifemon.lexicon.headings import NAME_ROLES, STATUS_ROLES
from lifemon.lexicon.units import Unit
from lifemon.lexicon.vocabulary import (
    FILLER_WORDS,
    HEADERS,
    UNIT_HEADERS,
    censoring_word,
    key,
    outcome_word,
    speaks_of,
)
from lifemon.problems.kinds.columns import MaybeCount

_RANKS = {name: rank for rank, name in enumerate(HEADERS)}


@dataclass(frozen=True, slots=True)
class Roles:
    timing: Timing
    specimen: Column | None
    statuses: tuple[Column, ...]
    outcome_columns: tuple[OutcomeColumn, ...]
    count: Column | None
    mode: Column | None
    group: Column | None
    last_ok: Column | None
    entry: Column | None
    unit: Column | None
    stresses: dict[str, Column]
    unused: tuple[Column, ...] = ()
    perhaps_specimen: Column | None = None  # under an unknown heading, its cells look like names

    @property
    def age_columns(self) -> tuple[Column, ...]:
        return (
            (self.timing.age,)
            if self.timing.age
            else tuple(each.column for each in self.outcome_columns)
        )

    @property
    def has_interval_ends(self) -> bool:
        """Whether its headings make each row an interval, which an empty cell leaves open."""
        last_ok, age = self.last_ok, self.timing.age
        return bool(
            last_ok
            and age
            and (last_ok.heading.role in ("lower", "start") or age.heading.role == "upper")
        )

    def by_role(self) -> dict[str, tuple[Column | None, ...]]:
        return {
            "specimen": (self.specimen,),
            "age": (self.timing.age,),
            "start": self.timing.start,
            "end": self.timing.end,
            "status": self.statuses,
            "counts" if self.timing.age else "lists": tuple(
                each.column for each in self.outcome_columns
            ),
            "their counts": tuple(each.counts for each in self.outcome_columns if each.counts),
            **{
                role: (getattr(self, role),)
                for role in ("count", "mode", "group", "last_ok", "entry")
            },
            **{f"stress {name}": (column,) for name, column in self.stresses.items()},
            "unit": (self.unit,),
            "time": self.timing.time,
        }

    def __str__(self) -> str:
        return ", ".join(
            f"{role} = {' and '.join(map(str, columns))}"
            for role, columns in self.by_role().items()
            if any(columns)
        )


def choose_roles(
    pool: ColumnPool, layout: Layout, unit: Unit | None, stresses: Container[str] = ()
) -> Roles:
    """`stresses` names those of the layout's that may stand in a column."""
    loads = {
        name: column
        for name, stress in layout.stresses.items()
        if name in stresses and (column := pool.take_stress(stress.column or name))
    }
    units = pool.take("unit", [c for c in pool.unused() if _holds_units(c)])
    settle_interval(pool)
    timing = choose_timing(pool, unit)
    specimen = pool.take("specimen", _name_columns(pool, timing))
    settle_events(pool, specimen)
    outcome_columns = choose_outcome_columns(pool, timing, specimen, layout)
    last_ok = pool.take("last_ok", pool.free("last_ok"))
    entry = choose_entry(pool, timing.age)
    if (
        outcome_columns
        and specimen
        and specimen.heading.role == "place"
        and not pool.wanted.specimen
    ):
        specimen = None  # it numbers the rows, each of which may hold two specimens
    statuses = () if outcome_columns else _statuses(pool, layout)
    count = pool.take("count", pool.free("count"))
    if count and any(each.counts for each in outcome_columns):
        count = None
    if count and specimen and pool.wanted.count is None and _may_count_cycles(count):
        raise pool.error(MaybeCount(count.named))
    for column in pool.free("count_or_other"):
        if not (specimen or count) and pool.wanted.count is None and column.values:
            specimen, count = _number_or_count(pool, column)
    described = [c for c in pool.free("failed") if c.values and not c.mostly(is_number)]
    mode = pool.take("mode", pool.free("mode") or described)
    group = pool.take("group", pool.free("group"))
    roles = Roles(
        timing,
        specimen,
        statuses,
        outcome_columns,
        count,
        mode,
        group,
        last_ok,
        entry,
        units,
        loads,
    )
    used = {column.index for some in roles.by_role().values() for column in some if column}
    unused = tuple(column for column in pool.all if column.index not in used)
    unsure = specimen is None and pool.wanted.specimen is None
    perhaps = next((c for c in pool.unused()[:1] if unsure and _looks_like_names(c)), None)
    return replace(roles, unused=unused, perhaps_specimen=perhaps)


def _looks_like_names(column: Column) -> bool:
    distinct = len(set(column.values)) == len(column.values) > 1
    return (
        distinct
        and column.index == 0
        and column.mostly(lambda text: text[0].isalpha() and text[-1].isdigit() and len(text) < 20)
    )


def _holds_units(column: Column) -> bool:
    return key(column.heading.text) in UNIT_HEADERS and column.mostly(
        lambda text: parse_unit(text) and (len(text) > 1 or text.islower())
    )


def _name_columns(pool: ColumnPool, timing: Timing) -> list[Column]:
    if not pool.header.names:
        first = pool.all[:1]
        named = timing.age is not None and timing.age.index > 0
        return [
            c
            for c in first
            if named
            and c in pool.unused()
            and not c.mostly(lambda t: outcome_word(t) or is_date(t))
        ]
    columns = [c for c in pool.free(*NAME_ROLES) if c.values] or pool.free("specimen")
    return sorted(
        columns,
        key=lambda c: (NAME_ROLES.index(c.heading.role or ""), _RANKS.get(key(c.heading.text), 0)),
    )


def _statuses(pool: ColumnPool, layout: Layout) -> tuple[Column, ...]:
    if pool.wanted.status is not None:
        return tuple(filter(None, [pool.named.get("status")]))
    given = configured_codes(layout)

    def worded(text: str) -> bool:
        known = outcome_word(text) not in (None, "yes", "no") or censoring_word(text)
        return code(text) in given or bool(known) or code(text) == "left"

    def says_more_than_a_side(column: Column) -> bool:
        """`Left` and `Right` alone may be wheels, or a kind of truncation."""
        only_sides = all(code(text) in ("left", "right") for text in column.values)
        text = column.heading.text
        return not speaks_of("truncation", text) and (
            not only_sides or speaks_of("censoring", text)
        )

    headed = pool.free(*STATUS_ROLES)
    in_words = any(c.mostly(worded) and not c.mostly(is_number) for c in headed)

    def speaks(column: Column) -> bool:
        """Not so a `Result` that holds a measurement, or a `Failure` that holds the mode."""
        if column.heading.side and any(truth(text) is not None for text in column.values):
            return True
        if column.mostly(is_number):
            return not in_words and bool(column.heading.side or column.mostly(worded))
        return not column.values or any(worded(t) or outcome_word(t) for t in column.values)

    columns = list(filter(speaks, headed))
    if not any(c.values for c in columns):
        # The outcome may stand under any heading, such as `Comment`.
        found = [
            c
            for c in pool.free(None)
            if c.mostly(lambda text: worded(text) and not is_bare_code(text))
            and all(len(text) > 1 or worded(text) for text in c.values)
            and says_more_than_a_side(c)
        ]
        columns = [c for c in headed if c.values][:1] or found or columns
    for column in columns:
        pool.take("one of the statuses", [column])
    return tuple(columns)


def _number_or_count(pool: ColumnPool, column: Column) -> tuple[Column | None, Column | None]:
    """`N`, `Number` or `Freq` may number the rows, count specimens, or be something else."""
    values = list(map(code, column.values))
    numbering = values[:3] == ["1", "2", "3"] and not key(column.heading.text).startswith("freq")
    if not column.mostly(is_number) or numbering:
        return pool.take("specimen", [column]), None
    if "1" in values and len(set(values)) < len(values):
        return None, pool.take("count", [column])
    raise pool.error(MaybeCount(column.named))


def _may_count_cycles(column: Column) -> bool:
    large = column.mostly(lambda text: is_number(text) and len(code(text)) > 2)
    return large and key(column.heading.text) in FILLER_WORDS
