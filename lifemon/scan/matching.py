"""Which of a file's rows are the same as before, and which are the same but corrected."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from lifemon.records.ledger import Entry, row_key
from lifemon.records.observation import Observation, name_key


@dataclass(frozen=True, slots=True)
class PlacedRow:
    entry: Entry
    observation: Observation
    index: int
    gap: int = 0  # how many unchanged rows come before it

    @property
    def name(self) -> str | None:
        return self.observation.specimen and name_key(self.observation.specimen)


@dataclass(frozen=True, slots=True)
class Match:
    same: dict[int, Entry]  # by the index of the new row
    vanished: list[PlacedRow]
    added: list[PlacedRow]


def match(old: Sequence[Entry], new: Sequence[Entry]) -> Match:
    """By value, wherever the rows now stand."""
    waiting: dict[Hashable, deque[Entry]] = defaultdict(deque)
    for entry in old:
        waiting[_value(entry)].append(entry)
    same = {}
    for index, entry in enumerate(new):
        if twins := waiting.get(_value(entry)):
            same[index] = twins.popleft()
    stayed = {entry.number for entry in same.values()}
    return Match(
        same,
        _others(old, [entry.number in stayed for entry in old]),
        _others(new, [index in same for index in range(len(new))]),
    )


Key = Callable[[PlacedRow], Hashable | None]


def by_name(row: PlacedRow) -> Hashable | None:
    return row.name and (row.name, row.observation.group)


def by_place_and_name(row: PlacedRow) -> Hashable | None:
    return row.gap, row.name


def by_place_and_age(row: PlacedRow) -> Hashable | None:
    """A name was mended."""
    return row.observation.age and (row.gap, row.observation.age)


def by_line(row: PlacedRow) -> Hashable | None:
    return row.observation.line


def by_order(row: PlacedRow) -> Hashable | None:
    return None if row.name else "unnamed"


def pair(found: Match, keys: Sequence[Key]) -> dict[int, PlacedRow]:
    """The vanished row that each added row corrects, by the first of `keys` on which they agree."""
    pairs: dict[int, PlacedRow] = {}
    for key in keys if found.vanished else ():
        taken = {row.index for row in pairs.values()}
        waiting: dict[Hashable, deque[PlacedRow]] = defaultdict(deque)
        for row in found.vanished:
            if row.index not in taken and key(row) is not None:
                waiting[key(row)].append(row)
        for row in found.added:
            if row.index not in pairs and (twins := waiting.get(key(row))):
                pairs[row.index] = twins.popleft()
    return pairs


def _value(entry: Entry) -> Hashable:
    assert entry.observation
    return entry.rank, entry.position, row_key(entry.observation, entry.prefix)


def _others(entries: Sequence[Entry], unchanged: Sequence[bool]) -> list[PlacedRow]:
    rows: list[PlacedRow] = []
    for index, entry in enumerate(entries):
        if not unchanged[index] and entry.observation:
            rows.append(PlacedRow(entry, entry.observation, index, gap=index - len(rows)))
    return rows
