"""Whose readings a file's rows are."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from lifemon.ingest.cells.numbers import Numbers
from lifemon.ingest.cells.stresses import read_level
from lifemon.ingest.columns.pool import Column, ColumnPool
from lifemon.ingest.counters import layouts
from lifemon.ingest.counters.age import find_column
from lifemon.ingest.counters.blocks import Block
from lifemon.ingest.errors import RowError, UnreadableError
from lifemon.ingest.source import Source
from lifemon.ingest.tables.remarks import is_total
from lifemon.ingest.tables.values import TableContext
from lifemon.lexicon.vocabulary import is_blank
from lifemon.problems.kinds.counters import (
    MaybeChannels,
    OddChannel,
    SeveralSpecimens,
    SpecimensDiffer,
)
from lifemon.problems.kinds.rows import MissingCell
from lifemon.problems.kinds.stresses import LevelChanges
from lifemon.problems.problem import FileProblem
from lifemon.records.observation import folded, name_key
from lifemon.records.stress import Level, Levels

Indices = NDArray[np.intp]


@dataclass(frozen=True, slots=True)
class Owner:
    name: str
    group: str | None = None
    stress: Levels = ()

    @property
    def key(self) -> str:
        return specimen_key(self.name, self.group)


def specimen_key(name: str | None, group: str | None) -> str:
    return f"{folded(group)}\t{name_key(name or '')}" if group else name_key(name or "")


class Owners:
    def __init__(
        self,
        pool: ColumnPool,
        age: Column,
        taken: Sequence[Column],
        source: Source,
        context: TableContext,
        relative: str,
    ) -> None:
        """`taken` are the columns that have another use."""
        name, group = layouts.named_by_path(relative, source.specimen)
        self._file, self._source = Owner(name, group, context.levels), source
        self._names, self._groups = (
            find_column(pool, wanted, f"columns.{role}") if wanted else None
            for role, wanted in (("specimen", pool.wanted.specimen), ("group", pool.wanted.group))
        )
        given = {level.name for level in context.levels}
        self._stresses = {
            name: column
            for name, stress in source.stresses.items()
            if name not in given and (column := pool.take_stress(stress.column or name))
        }
        taken = [*taken, *self._stresses.values(), *filter(None, [self._groups])]
        matched = layouts.channels_of(pool, source.channels or (), taken)
        matched = [column for column in matched if not column.is_among(source.ignore)]
        odd = layouts.odd_channels(matched, source.channels or ())
        self.channels = [column for column in matched if column not in odd]
        limit = source.fails_when and source.fails_when.column
        self.watched = [find_column(pool, limit, "fails_when.column")] if limit else self.channels
        self.problems: list[FileProblem] = []
        self._one_name: tuple[Column, str] | None = None
        self.meaning_problems = [FileProblem(None, OddChannel(column.named)) for column in odd]
        if self._names:
            used = [*taken, *self.watched]
            differing = layouts.conditions(pool, self._names, used, self._groups)
            self.meaning_problems = [
                FileProblem(None, SpecimensDiffer(c.named))
                for c in differing
                if not c.is_among(source.ignore)
            ]
        elif not self.channels:
            self._check_for_several(pool, age, taken)

    def __str__(self) -> str:
        columns = {"specimen": self._names, "group": self._groups}
        columns |= {f"stress {name}": column for name, column in self._stresses.items()}
        if self.channels:
            first, last = self.channels[0], self.channels[-1]
            return f", channels = {first} to {last}" + _listed(columns)
        return _listed(columns | {"fails_when": next(iter(self.watched), None)})

    @property
    def only(self) -> Owner | None:
        """The file's specimen, if it has just one."""
        return None if self._names or self.channels else self._file

    def _check_for_several(self, pool: ColumnPool, age: Column, taken: Sequence[Column]) -> None:
        source = self._source
        if source.columns.specimen is None:
            if column := layouts.likely_names(pool, age, [*taken, *self.watched]):
                raise _several_names(column, pool.header.line)
            if column := layouts.named_column(pool):
                self._one_name = column, column.values[0]
        # With a prefix, there may be a source for each column.
        asked = source.channels is not None or (source.prefix and source.fails_when)
        pattern = None if asked else layouts.likely_channels(pool, taken)
        if pattern and all(c in layouts.channels_of(pool, [pattern], taken) for c in self.watched):
            self.problems.append(FileProblem(pool.header.line, MaybeChannels(pattern)))

    def split(
        self, block: Block, rows: Indices, numbers: Numbers, problems: list[FileProblem]
    ) -> Iterator[tuple[Owner, Indices, int | None]]:
        """Each specimen, with its share of `rows` and its measurement's column."""
        if not len(rows):
            return
        if self._one_name:
            self._check_one_name(block, rows, *self._one_name)
        levels = {name: block.column(column.index) for name, column in self._stresses.items()}
        for owner, own in self._by_name(block, rows, problems):
            stress = self._levels(owner, block, own, levels, numbers, problems)
            owner = replace(owner, stress=stress)
            for channel in self.channels:
                name = self._within_file(layouts.channel_name(channel))
                yield replace(owner, name=name), own, channel.index
            if not self.channels:
                yield owner, own, self.watched[0].index if self.watched else None

    def _within_file(self, name: str) -> str:
        """Where the path gives a name too, two files may each have a specimen 1."""
        return f"{self._file.name} {name}" if self._source.specimen else name

    def _check_one_name(self, block: Block, rows: Indices, column: Column, name: str) -> None:
        """In a file that is sorted by specimen, the second may come late."""
        texts = block.column(column.index)
        if {text.strip() for text in set(texts)} - {name, ""}:
            for row in rows.tolist():
                if texts[row].strip() not in (name, ""):
                    raise _several_names(column, block.lines[row])

    def _by_name(
        self, block: Block, rows: Indices, problems: list[FileProblem]
    ) -> Iterator[tuple[Owner, Indices]]:
        if not (self._names or self._groups):
            yield self._file, rows
            return
        empty = [""] * len(block.lines)
        names, groups = (block.column(c.index) if c else empty for c in (self._names, self._groups))
        labels: Sequence[object] = list(zip(names, groups, strict=True)) if self._groups else names
        # Spellings of one name share a code. Rows with no name have -1.
        keys: dict[str, int] = {}
        codes: dict[object, int] = {}
        for label, row in dict(zip(labels, range(len(labels)), strict=True)).items():
            owner = self._owner(names[row], groups[row])
            codes[label] = keys.setdefault(owner.key, len(keys)) if owner else -1
        own = np.fromiter(map(codes.__getitem__, labels), np.intp, len(labels))[rows]
        order = np.argsort(own, kind="stable")
        for share in np.split(rows[order], np.flatnonzero(np.diff(own[order])) + 1):
            if self._names and is_total(names[share[0]].strip()):
                continue
            if owner := self._owner(names[share[0]], groups[share[0]]):
                yield owner, share
            else:
                problems += [
                    FileProblem(block.lines[row], MissingCell("", "counter-name"))
                    for row in share.tolist()
                ]

    def _owner(self, name: str, group: str) -> Owner | None:
        if self._names and is_blank(name.strip()):
            return None
        name = self._within_file(name.strip()) if self._names else self._file.name
        return Owner(name, group.strip() or self._file.group)

    def _levels(
        self,
        owner: Owner,
        block: Block,
        rows: Indices,
        texts: dict[str, list[str]],
        numbers: Numbers,
        problems: list[FileProblem],
    ) -> Levels:
        """The first of each stress. The caller compares them with those of earlier rows."""
        levels = list(self._file.stress)
        for name, column in self._stresses.items():
            cells = {texts[name][row]: row for row in rows[::-1].tolist()}
            first: Level | None = None
            for text, row in sorted(cells.items(), key=lambda pair: pair[1]):
                if is_blank(text.strip()):
                    continue
                try:
                    stress, heading = self._source.stresses[name], column.heading.text
                    level = read_level(name, stress, text.strip(), heading, numbers)
                except RowError as error:
                    problems.append(FileProblem(block.lines[row], error.facts, owner.name))
                    continue
                first = first or level
                if not first.equals(level):
                    problems.append(changed_level(owner.name, first, block.lines[row]))
                    break
            levels += filter(None, [first])
        return tuple(sorted(levels))


def changed_level(specimen: str, first: Level, line: int | None) -> FileProblem:
    return FileProblem(line, LevelChanges(specimen, first.name, first.amount), specimen)


def _listed(columns: dict[str, Column | None]) -> str:
    return "".join(f", {role} = {column}" for role, column in columns.items() if column)


def _several_names(column: Column, line: int | None) -> UnreadableError:
    return UnreadableError(SeveralSpecimens(column.named), line)
