"""A table's first rows, with what each column is taken for."""

from contextlib import suppress
from dataclasses import dataclass

from lifemon.ingest.columns.pool import ColumnPool
from lifemon.ingest.columns.roles import choose_roles
from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.grids.grid import cell
from lifemon.ingest.source import Columns, Layout
from lifemon.ingest.tables.reader import grid_of
from lifemon.ingest.tables.sections import locate
from lifemon.lexicon.age_units import parse_unit

_ROWS, _MOST_COLUMNS = 6, 40


@dataclass(frozen=True, slots=True)
class SampleColumn:
    name: str  # as `columns` would name it
    heading: str
    role: str  # as in `Roles.by_role`, or "stress", or "ignore". Empty if it is unused
    cells: tuple[str, ...]


def sample_of(content: bytes, name: str, layout: Layout, unit: str | None) -> list[SampleColumn]:
    """Empty where no table is found. A file that raises a question has only the roles set."""
    try:
        grid = grid_of(content, name, layout)
        header = locate(grid, layout.columns)
    except UnreadableError:
        return []
    if header is None:
        return []
    rows = grid.rows[header.body :]
    columns = ColumnPool(header, rows, Columns()).all[:_MOST_COLUMNS]
    roles = {column.index: "ignore" for column in columns if column.is_among(layout.ignore)}
    with suppress(UnreadableError):
        pool = ColumnPool(header, rows, layout.columns, layout.ignore)
        roles |= {column.index: role for role, column in pool.named.items()}
        for role, some in (
            choose_roles(pool, layout, parse_unit(unit or ""), layout.stresses).by_role().items()
        ):
            plain = "stress" if role.startswith("stress ") else role
            roles |= {column.index: plain for column in some if column}
    headings = [column.name for column in columns]
    return [
        SampleColumn(
            column.name if headings.count(column.name) == 1 else str(column.index + 1),
            column.heading.text or f"Column {column.index + 1}",
            roles.get(column.index, ""),
            tuple(str(cell(cells, column.index)) for _, cells in rows[:_ROWS]),
        )
        for column in columns
    ]
