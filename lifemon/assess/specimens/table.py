"""Specimens as columns, so that no step of an assessment loops over a large test."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self, overload

import numpy as np
from numpy.typing import NDArray

from lifemon.records.counts import Counts
from lifemon.records.observation import State
from lifemon.records.specimen import Specimen
from lifemon.records.stress import Level, Levels
from lifemon.stats.counting import tally
from lifemon.stats.lifedata import Floats, LifeData

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]

_STATE_NAMES = np.array([str(state) for state in State], dtype=object)
STATE_CODES = {state: code for code, state in enumerate(State)}


@dataclass(frozen=True, eq=False)
class SpecimenColumns:
    """A subclass's fields are arrays of one length."""

    def take(self, rows: Flags | Integers) -> Self:
        return replace(self, **{name: column[rows] for name, column in self._arrays().items()})

    def joined(self, other: Self) -> Self:
        theirs = other._arrays()
        both = {name: np.concatenate([ours, theirs[name]]) for name, ours in self._arrays().items()}
        return replace(self, **both)

    def _arrays(self) -> dict[str, NDArray[Any]]:
        columns = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: each for name, each in columns.items() if isinstance(each, np.ndarray)}


@dataclass(frozen=True, eq=False)
class Histories(SpecimenColumns):
    """The `AgePoint`s of all specimens. Those of one specimen stand together, in order."""

    specimen: Integers  # its id
    moment: Integers
    age: Floats
    timed: Flags


@dataclass(frozen=True, eq=False)
class SpecimenTable(SpecimenColumns, Sequence[Specimen]):
    """Each column is a field of `Specimen`, with NaN for a number that is None."""

    id: Integers  # rising, in a roster
    name: Texts
    state: NDArray[np.int8]
    age: Floats
    size: Integers  # `Specimen.count`; a sequence has a `count` of its own
    mode: Texts
    group: Texts
    last_ok: Floats
    entry: Floats
    stress: NDArray[np.object_]
    histories: Histories

    @staticmethod
    def of(specimens: Iterable[Specimen], ids: Sequence[int] | None = None) -> "SpecimenTable":
        if isinstance(specimens, SpecimenTable):
            return specimens
        rows = list(specimens)
        ids = range(len(rows)) if ids is None else ids
        columns = {name: [getattr(each, name) for each in rows] for name in STORED_FIELDS}
        points = [
            (number, point.moment, point.age, point.timed)
            for number, each in zip(ids, rows, strict=True)
            for point in each.history
        ]
        return SpecimenTable.from_lists(columns, ids, points)

    @staticmethod
    def from_lists(
        columns: dict[str, Any],
        ids: Sequence[int] | None = None,
        points: Sequence[tuple[int, int, float, bool]] = (),
    ) -> "SpecimenTable":
        owners, moments, ages, timed = np.array(points, dtype=float).reshape(-1, 4).T
        return SpecimenTable(
            id=np.arange(len(columns["name"])) if ids is None else np.array(ids, dtype=np.int64),
            name=np.array(columns["name"], dtype=object),
            state=np.array([STATE_CODES[state] for state in columns["state"]], dtype=np.int8),
            age=np.array(columns["age"], dtype=float),
            size=np.array(columns["count"], dtype=np.int64),
            mode=_shared_texts(columns["mode"]),
            group=_shared_texts(columns["group"]),
            last_ok=np.array(columns["last_ok"], dtype=float),
            entry=np.array(columns.get("entry", [None] * len(columns["name"])), dtype=float),
            stress=_shared_levels(columns.get("stress", [()] * len(columns["name"]))),
            histories=Histories(
                owners.astype(np.int64), moments.astype(np.int64), ages.copy(), timed > 0
            ),
        )

    def to_lists(self) -> dict[str, list[Any]]:
        """By `STORED_FIELDS`."""
        age, last_ok, entry = (
            np.where(np.isnan(x), np.array(None), x) for x in (self.age, self.last_ok, self.entry)
        )
        columns = (
            self.name,
            _STATE_NAMES[self.state],
            age,
            self.size,
            self.mode,
            self.group,
            last_ok,
            entry,
            self.stress,
        )
        return {name: each.tolist() for name, each in zip(STORED_FIELDS, columns, strict=True)}

    def __len__(self) -> int:
        return len(self.id)

    @overload
    def __getitem__(self, index: int) -> Specimen: ...
    @overload
    def __getitem__(self, index: slice) -> "SpecimenTable": ...
    def __getitem__(self, index: int | slice) -> "Specimen | SpecimenTable":
        rows = self.take(np.atleast_1d(range(len(self))[index]).astype(np.int64))
        return rows if isinstance(index, slice) else next(iter(rows))

    def __iter__(self) -> Iterator[Specimen]:
        """Without their histories."""
        states = map(list(State).__getitem__, self.state.tolist())
        return map(Specimen, *(self.to_lists() | {"state": states}).values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def joined(self, other: Self) -> Self:
        return replace(super().joined(other), histories=self.histories.joined(other.histories))

    def in_state(self, *states: State) -> Flags:
        found: Flags = np.array([state in states for state in State])[self.state]
        return found

    def in_group(self, group: str | None) -> Self:
        return self.take(self.group == np.array(group, dtype=object))

    def total(self, *states: State) -> int:
        """How many specimens are in one of `states`, or in all if none is given."""
        return int((self.size[self.in_state(*states)] if states else self.size).sum())

    def counts(self) -> Counts:
        return Counts(self.total(), **{str(state): self.total(state) for state in State})

    @property
    def highest_age(self) -> float | None:
        return float(np.fmax.reduce(self.age, initial=0)) or None


STORED_FIELDS = ("name", "state", "age", "count", "mode", "group", "last_ok", "entry", "stress")


def _shared_texts(texts: Sequence[str | None]) -> Texts:
    """One copy of each, however many rows have it."""
    copies: dict[str | None, str | None] = {}
    return np.array([copies.setdefault(text, text) for text in texts], dtype=object)


def _shared_levels(rows: Sequence[Sequence[Sequence[Any]]]) -> NDArray[np.object_]:
    """From `Levels`, or the lists that JSON makes of them."""
    copies: dict[Levels, Levels] = {}
    levels = (tuple(map(Level._make, row)) if row else () for row in rows)
    return np.fromiter((copies.setdefault(each, each) for each in levels), object, len(rows))


def life_data(specimens: Iterable[Specimen]) -> LifeData:
    """All that have aged under observation; any that has not failed is censored there.

    Tallied and sorted, so that the order of the rows cannot change even a sum's last digit.
    """
    table = SpecimenTable.of(specimens)
    counts, aged = table.size.astype(float), table.age > np.nan_to_num(table.entry)
    used = aged & (table.entry > 0)
    entries, entry_counts = tally(table.entry[used], counts[used])
    failed = aged & table.in_state(State.FAILED)
    inspected = failed & (table.last_ok < table.age)
    exact, censored = failed & ~inspected, aged & ~failed
    failures, failure_counts = tally(table.age[exact], counts[exact])
    suspensions, suspension_counts = tally(table.age[censored], counts[censored])
    last_ok = np.fmax(table.last_ok[inspected], table.entry[inspected])
    pairs = np.column_stack([last_ok, table.age[inspected]])
    intervals, interval_counts = tally(pairs, counts[inspected])
    return LifeData(
        failures,
        suspensions,
        intervals=intervals,
        failure_counts=failure_counts,
        suspension_counts=suspension_counts,
        interval_counts=interval_counts,
        entries=entries,
        entry_counts=entry_counts,
    )
