"""Tables with no status column, where nothing but its place says what a number is."""

import math
from collections.abc import Iterator
from itertools import pairwise

from lifemon.ingest.cells.ages import is_age, split_mark
from lifemon.ingest.columns.pool import ColumnPool
from lifemon.ingest.columns.roles import Roles
from lifemon.ingest.errors import quote_value, set_code, set_column
from lifemon.ingest.grids.grid import Row, cell
from lifemon.ingest.tables.remarks import is_comment, is_total
from lifemon.ingest.vocabulary import is_blank
from lifemon.records.observation import Observation, State
from lifemon.records.problem import FileProblem


def gaps_in_lists(roles: Roles, rows: list[Row]) -> Iterator[FileProblem]:
    """`n/a` pads the end of the shorter of two lists. Inside one, it is a life that is missing."""
    lists = [column.index for column in roles.age_columns]
    if len(lists) == 2 and any(all(is_age(cell(cells, i)) for i in lists) for _, cells in rows):
        for index in lists:
            texts = [(line, cell(cells, index)) for line, cells in rows if not is_comment(cells)]
            end = max((at for at, (_, text) in enumerate(texts) if is_age(text)), default=0)
            for line, text in texts[:end]:
                if is_blank(text) and text.strip("-–—"):
                    yield FileProblem(
                        line, f"The age {quote_value(text)} is not a number. Correct or remove it."
                    )


def unlabelled_sums(observations: list[Observation]) -> Iterator[tuple[Observation, FileProblem]]:
    """A sum under a list would pass for one very long life."""
    for state in (State.FAILED, State.SUSPENDED):
        listed = [each for each in observations if each.state is state]
        ages = [each.age or 0.0 for each in listed]
        if len(ages) > 5 and math.isclose(ages[-1], sum(ages[:-1])):
            message = (
                f"The age {ages[-1]:.12g} is the sum of those above it. If it is a total, remove "
                "it; if it is a life, move it up a row."
            )
            yield listed[-1], FileProblem(listed[-1].line, message)


def labelled_totals(roles: Roles, rows: list[Row]) -> dict[int | None, FileProblem]:
    """By line: in a bare list, the number under `Mean` would pass for one more life."""
    return {
        line: FileProblem(
            line,
            f"{quote_value(cells[0])} stands under {quote_value(above[0])}. If it is no life, "
            "remove it; if it is, remove that word.",
        )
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
        raise pool.error(
            f"No column says which specimens failed. {pool.overview()} Name the status with "
            f"{set_column('status')}, or, if every row is a failure, set {set_code('failure', '')}."
        )
