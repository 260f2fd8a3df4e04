"""Layouts that hold life data, but that lifemon cannot read. Each is refused by its name."""

from itertools import pairwise

from lifemon.ingest.cells.dates import is_date
from lifemon.ingest.cells.numbers import may_be_whole
from lifemon.ingest.columns.pool import Column
from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.formats import HEAD_ROWS
from lifemon.ingest.grids.grid import Grid
from lifemon.lexicon.vocabulary import MONTHS, is_blank, speaks_of, words


def check_for_warranty_chart(grid: Grid) -> None:
    """Its columns are periods, and each later shipment has one more of them empty."""
    for index, (line, names) in enumerate(grid.rows[:HEAD_ROWS]):
        below = [cells for _, cells in grid.rows[index + 1 : index + 4] if len(cells) > 2]
        if len(names) < 4 or len(below) < 2:
            continue
        counts = [[text for text in cells[1:] if not is_blank(text)] for cells in below]
        whole = all(some and all(map(may_be_whole, some)) for some in counts)
        stairs = len(counts) > 2 and all(len(a) == len(b) + 1 for a, b in pairwise(counts))
        if whole and (stairs or sum(map(_is_period, names)) > 1):
            raise UnreadableError(
                "This looks like a warranty chart, with returns by period of shipment. lifemon "
                "does not support that layout. Write a row for each age, with a status and a "
                "count: the returns as failed, and the units still in service as suspended.",
                line,
            )


def _is_period(text: str) -> bool:
    return is_date(text) or any(word in MONTHS for word in words(text)[:2])


def right_truncation(column: Column) -> str | None:
    """The message for a column that says so."""
    said = words(" ".join([column.heading.text, *column.values]))
    if speaks_of("truncation", " ".join(said)) and {"right", "rtrunc"}.intersection(said):
        return (
            f"{column} says that the data are right-truncated: only specimens that failed by some "
            "age were recorded. lifemon does not support that, and its lives would be too short. "
            "Add the survivors as suspensions, or use a program that fits truncated data."
        )
    return None
