"""A table's columns with a sample of their cells, to be handed out to roles one by one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from lifemon.ingest.columns.header import Header, names_match
from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.formats import HEAD_ROWS
from lifemon.ingest.grids.grid import Row, cell
from lifemon.ingest.source import Columns
from lifemon.lexicon.headings import Heading, heading
from lifemon.lexicon.stress_units import split_heading
from lifemon.lexicon.units import Unit
from lifemon.lexicon.vocabulary import is_blank, key
from lifemon.problems.facts import ColumnName, Names
from lifemon.problems.kind import Kind
from lifemon.problems.kinds.columns import NoSuchColumn, SameHeading

_SAMPLE_SIZE, _SAMPLED_ROWS = 20, 2000


@dataclass(frozen=True, slots=True)
class Column:
    index: int
    heading: Heading
    values: tuple[str, ...]  # the first that are not blank

    @property
    def name(self) -> str:
        """As `columns` would name it."""
        return self.heading.text or str(self.index + 1)

    @property
    def named(self) -> ColumnName:
        return ColumnName(self.heading.text, self.index + 1)

    def __str__(self) -> str:
        return str(self.named)

    def is_among(self, names: Sequence[str]) -> bool:
        """By heading, by heading less its unit, or by number."""
        text = self.heading.text
        own = {key(text) or text, key(text.split("[")[0].split("(")[0]), str(self.index + 1)}
        return any((key(name) or name) in own for name in names if name)

    def as_age_in(self, unit: Unit) -> "Column":
        return replace(self, heading=replace(self.heading, role="age", unit=unit))

    def mostly(self, test: Callable[[str], object]) -> bool:
        some = self.values[:5]
        return 2 * sum(bool(test(text)) for text in some) >= len(some) > 0


class ColumnPool:
    def __init__(
        self, header: Header, rows: Sequence[Row], wanted: Columns, ignore: Sequence[str] = ()
    ) -> None:
        self.header, self.wanted, self.rows = header, wanted, rows
        filled = [row for row in rows[:_SAMPLE_SIZE] if not row[1][0].startswith(("# ", "//"))]
        width = len(header.names) or max((len(cells) for _, cells in filled), default=0)
        self.all = [
            Column(index, heading(cell(list(header.names), index)), _first_values(rows, index))
            for index in range(min(width, 1000))
        ]
        self.named = {role: self.find(name, f"columns.{role}") for role, name in wanted if name}
        self._taken = {column.index for column in self.named.values()}
        self.ignored = {column.index for column in self.all if column.is_among(ignore)}

    def find(self, name: str, setting: str) -> Column:
        """By heading; or by heading less its unit; or by number, from 1; or by its last words."""
        if found := self._named(name, setting):
            return found
        raise self.error(NoSuchColumn("name", name, setting, self.headings()))

    def take_stress(self, name: str) -> Column | None:
        """None is no error, since another file may give the stress. Its unit may be another."""
        bare = key(split_heading(name)[0])
        alike = [c for c in self.unused() if bare and key(split_heading(c.heading.text)[0]) == bare]
        column = self._named(name, "column") or (alike[0] if len(alike) == 1 else None)
        self._taken.update([column.index] if column else [])
        return column

    def _named(self, name: str, setting: str) -> Column | None:
        tests: list[Callable[[Column], bool]] = [
            lambda column: names_match(column.heading.text, name),
            lambda column: bool(key(name)) and key(column.heading.text) == key(name),
            lambda column: names_match(column.heading.text.split("[")[0].split("(")[0], name),
            lambda column: str(column.index + 1) == name,
            lambda column: column.heading.text.endswith(f" {name}") and self.header.two_rows,
        ]
        for test in tests:
            found = list(filter(test, self.all))
            if len(found) > 1:
                numbers = Names.of(str(column.index + 1) for column in found)
                raise self.error(SameHeading(name, setting, numbers))
            if found:
                return found[0]
        return None

    def free(self, *roles: str | None) -> list[Column]:
        """The columns not yet taken whose heading has one of `roles`, in that order."""
        return [
            column
            for role in roles
            for column in self.all
            if column.heading.role == role
            and column.index not in self._taken
            and column.index not in self.ignored
        ]

    def unused(self) -> list[Column]:
        return [column for column in self.all if column.index not in self._taken]

    def take(self, role: str, candidates: Sequence[Column]) -> Column | None:
        """The column that the settings give `role`, or else the first candidate."""
        if getattr(self.wanted, role, None) is not None:
            return self.named.get(role)
        self._taken.update(column.index for column in candidates[:1])
        return candidates[0] if candidates else None

    def settle(self, role: str, column: Column) -> None:
        """As if the settings had named it."""
        self.wanted = self.wanted.model_copy(update={role: column.name})
        self.named[role] = column
        self._taken.add(column.index)

    def recast(self, column: Column, role: str | None) -> None:
        """Where the other columns show that a heading means something else."""
        self.all[column.index] = replace(
            column, heading=replace(column.heading, role=role, side=None)
        )

    def cells(self, column: Column) -> list[str]:
        """Of the first rows, the empty ones too."""
        return [cell(cells, column.index) for _, cells in self.rows[:HEAD_ROWS]]

    def sampled(self, rows: Sequence[Row]) -> int:
        """How many of the first rows the samples are taken from, or would be if there were more."""
        lacking = dict.fromkeys(range(len(self.all)), _SAMPLE_SIZE)
        for number, (_, cells) in enumerate(islice(rows, _SAMPLED_ROWS), 1):
            for index in list(lacking) if cells[0][:2] != "# " else ():
                lacking[index] -= not is_blank(cell(cells, index))
                if not lacking[index]:
                    del lacking[index]
            if not lacking:
                return number
        return _SAMPLED_ROWS

    def headings(self) -> Names:
        return Names.of((column.heading.text for column in self.all if column.heading.text), 12)

    def error(self, facts: Kind) -> UnreadableError:
        return UnreadableError(facts, self.header.line)


def _first_values(rows: Sequence[Row], index: int) -> tuple[str, ...]:
    values = (
        cell(cells, index) for _, cells in islice(rows, _SAMPLED_ROWS) if cells[0][:2] != "# "
    )
    return tuple(islice((text for text in values if not is_blank(text)), _SAMPLE_SIZE))
