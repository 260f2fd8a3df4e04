"""Layouts that hold life data, but that lifemon cannot read. Each is refused by its name."""

from itertools import pairwise

from lifemon.ingest.cells.dates import is_date
from lifemon.ingest.cells.numbers import may_be_whole
from lifemon.ingest.columns.pool import Column
from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.formats import HEAD_ROWS
from lifemon.ingest.grids.grid import Grid
from lifemon.lexicon.vocabulary import MONTHS, is_blank, speaks_of, words
from lifemon.problems.kinds.files import UnsupportedLayout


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
            raise UnreadableError(UnsupportedLayout("warranty"), line)


def _is_period(text: str) -> bool:
    return is_date(text) or any(word in MONTHS for word in words(text)[:2])


def is_right_truncation(column: Column) -> bool:
    said = words(" ".join([column.heading.text, *column.values]))
    return speaks_of("truncation", " ".join(said)) and not {"right", "rtrunc"}.isdisjoint(said)
