"""The columns of a table that nothing was taken from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from lifemon.ingest.columns.pool import Column
from lifemon.ingest.source import Layout
from lifemon.records.observation import Observation


@dataclass(frozen=True, slots=True)
class UnusedCells:
    heading: str  # or its number, as `columns` and `ignore` would name it
    ignored: bool  # the source says that it does not matter
    cells: Mapping[Observation, str]  # those that are not empty


def unused_cells(
    columns: Sequence[Column], rows: Sequence[tuple[Observation, list[str]]], layout: Layout
) -> list[UnusedCells]:
    """`rows` pairs each observation with the cells of its row."""
    found = (
        UnusedCells(
            column.name,
            column.is_among(layout.ignore),
            {row: str(text) for row, cells in rows if (text := cells[column.index])},
        )
        for column in columns
    )
    return [each for each, c in zip(found, columns, strict=True) if each.cells or c.heading.text]


def merged(columns: Iterable[UnusedCells]) -> tuple[UnusedCells, ...]:
    """One for each heading, where a file repeats its header."""
    by_heading: dict[str, UnusedCells] = {}
    for each in columns:
        if earlier := by_heading.get(each.heading):
            each = replace(each, cells={**each.cells, **earlier.cells})
        by_heading[each.heading] = each
    return tuple(by_heading.values())
