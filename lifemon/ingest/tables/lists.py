"""Tables with no status column, where nothing but its place says what a number is."""

import math
from collections.abc import Iterator
from itertools import pairwise

from lifemon.ingest.cells.ages import is_age, split_mark
from lifemon.ingest.cells.codes import code, truth
from lifemon.ingest.cells.numbers import rough_value
from lifemon.ingest.columns.pool import Column, ColumnPool
from lifemon.ingest.columns.roles import Roles
from lifemon.ingest.grids.grid import Row, cell
from lifemon.ingest.tables.remarks import is_comment, is_total
from lifemon.ingest.tables.unsupported import is_right_truncation
from lifemon.lexicon.headings import NAME_ROLES
from lifemon.lexicon.vocabulary import (
    EQUIPMENT_WORDS,
    HARMLESS_WORDS,
    MEASURE_WORDS,
    is_blank,
    outcome_word,
    words,
)
from lifemon.problems.kinds.columns import NoStatusColumn
from lifemon.problems.kinds.files import UnsupportedLayout
from lifemon.problems.kinds.rows import BadNumber, UnclearRow
from lifemon.problems.problem import FileProblem
from lifemon.records.observation import Observation, State


def gaps_in_lists(roles: Roles, rows: list[Row]) -> Iterator[FileProblem]:
    """`n/a` pads the end of the shorter of two lists. Inside one, it is a life that is missing."""
    lists = [column.index for column in roles.age_columns]
    if len(lists) == 2 and any(all(is_age(cell(cells, i)) for i in lists) for _, cells in rows):
        for index in lists:
            texts = [(line, cell(cells, index)) for line, cells in rows if not is_comment(cells)]
            end = max((at for at, (_, text) in enumerate(texts) if is_age(text)), default=0)
            for line, text in texts[:end]:
                if is_blank(text) and text.strip("-–—"):
                    yield FileProblem(line, BadNumber(text, "age", "gap-in-list"))


def unlabelled_sums(observations: list[Observation]) -> Iterator[tuple[Observation, FileProblem]]:
    """A sum under a list would pass for one very long life."""
    for state in (State.FAILED, State.SUSPENDED):
        listed = [each for each in observations if each.state is state]
        ages = [each.age or 0.0 for each in listed]
        if len(ages) > 5 and math.isclose(ages[-1], sum(ages[:-1])):
            yield listed[-1], FileProblem(listed[-1].line, UnclearRow("", "sum", age=ages[-1]))


def labelled_totals(roles: Roles, rows: list[Row]) -> dict[int | None, FileProblem]:
    """By line: in a bare list, the number under `Mean` would pass for one more life."""
    return {
        line: FileProblem(line, UnclearRow(cells[0], "under-total", above[0]))
        for (_, above), (line, cells) in pairwise(rows)
        if len(roles.age_columns) == sum(map(bool, above)) == 1
        and is_total(above[0])
        and is_age(cells[0])
    }


def check_all_failed(pool: ColumnPool, roles: Roles, rows: list[Row]) -> None:
    """With no status, an age is a failure only in a bare list, or where `+` marks the others."""
    age = roles.timing.age
    alone = age and not any(
        text and index != age.index and not is_total(text)
        for _, cells in rows
        for index, text in enumerate(cells)
    )
    lone_heading = sum(bool(column.heading.text) for column in pool.all) <= 1
    if age and any(split_mark(cell(cells, age.index))[1] == ">" for _, cells in rows):
        return
    if not (alone and lone_heading and age and age.heading.side != "censored"):
        if truncating := next(filter(is_right_truncation, roles.unused), None):
            raise pool.error(UnsupportedLayout("right-truncated", truncating.named))
        statuses = tuple(column.name for column in roles.unused if _may_be_a_status(column))
        raise pool.error(NoStatusColumn(pool.headings(), statuses[:3]))


def _may_be_a_status(column: Column) -> bool:
    distinct, heading = set(map(code, column.values)), set(words(column.heading.text))
    if heading & (HARMLESS_WORDS | MEASURE_WORDS | EQUIPMENT_WORDS) or not distinct:
        return False
    if column.mostly(is_age):
        return distinct <= {"0", "1"}
    return len(distinct) < min(6, len(column.values)) or any(map(outcome_word, column.values))


def likely_ages(pool: ColumnPool) -> tuple[str, ...]:
    """For a table in which no heading says which column is the age: the largest numbers first."""

    def size(column: Column) -> float:
        return sum(rough_value(split_mark(text)[0]) or 0 for text in column.values)

    known = HARMLESS_WORDS | MEASURE_WORDS | EQUIPMENT_WORDS
    columns = [
        c for c in pool.all if c.mostly(is_age) and not known.intersection(words(c.heading.text))
    ]
    columns = [
        c for c in columns if c.heading.role not in (*NAME_ROLES, "count") and not c.heading.counts
    ]
    columns.sort(key=size, reverse=True)
    if columns and columns[0].heading.side:
        return ("",)
    flags = [c for c in columns if all(truth(text) is not None for text in c.values)]
    return tuple(c.name for c in columns if not c.heading.side and c not in flags)[:3]
