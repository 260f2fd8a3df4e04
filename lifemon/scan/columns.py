"""What is kept of a table's unused columns. It is no part of the ledger."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from lifemon.ingest.tables.reader import Table
from lifemon.records.columns import ColumnLevels, quantity

MOST_WORDS, MOST_NUMBERS = 50, 2000  # distinct values; a column with more is a remark or a date
MOST_ROWS = 20_000  # past these only new values are noted, so that a record stays small


def column_levels(
    table: Table, numbers: Sequence[int], before: Sequence[ColumnLevels] = ()
) -> tuple[ColumnLevels, ...]:
    """`numbers` are those of the table's observations. Rows that have left it keep their values."""
    earlier = {each.heading: each.levels for each in before}
    columns = []
    for column in table.unused:
        old = earlier.get(column.heading, {})
        if column.ignored or (old is None and table.skipped):
            columns.append(ColumnLevels(column.heading, column.ignored))
            continue
        cells = dict(zip(numbers, map(column.cells.get, table.observations), strict=True))
        columns.append(ColumnLevels(column.heading, False, _levels(old or {}, cells, table)))
    return tuple(columns)


def _levels(
    old: Mapping[str, Sequence[int]], cells: Mapping[int, str | None], table: Table
) -> dict[str, tuple[int, ...]] | None:
    levels: dict[str, list[int]] = {level: [] for level in old if table.skipped}
    for count, (number, level) in enumerate(sorted(_rows(old, cells))):
        rows = levels.setdefault(level, [])
        if count < MOST_ROWS:
            rows.append(number)
    if len(levels) > MOST_NUMBERS or sum(not quantity(level) for level in levels) > MOST_WORDS:
        return None
    return {level: tuple(levels[level]) for level in sorted(levels)}


def _rows(
    old: Mapping[str, Sequence[int]], cells: Mapping[int, str | None]
) -> Iterator[tuple[int, str]]:
    yield from ((n, level) for level, numbers in old.items() for n in numbers if n not in cells)
    yield from ((number, _level(text)) for number, text in cells.items() if text)


@lru_cache(maxsize=4096)
def _level(text: str) -> str:
    """A measurement loses its last digits. A whole number may be a name, and keeps them."""
    found = quantity(text)
    if found and not found[0].is_integer():
        return f"{float(f'{found[0]:.3g}'):g} {found[1]}".strip()
    return " ".join(text.split())[:40]
