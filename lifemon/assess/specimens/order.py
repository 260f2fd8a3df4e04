"""With own clocks: the order in which things happened."""

import heapq
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import accumulate, groupby
from typing import NamedTuple

from lifemon.assess.specimens.claims import Claim
from lifemon.assess.specimens.resolution import Resolution
from lifemon.records.ledger import Entry, Rank
from lifemon.records.observation import State
from lifemon.records.specimen import AgePoint

_LONG_AGO = datetime.min.replace(tzinfo=UTC)


class _Place(NamedTuple):
    """Sorts entries into the order in which they happened. Equals share a moment."""

    time: datetime
    batch: int  # -1 where the row gives its own time
    turn: int


@dataclass(frozen=True, slots=True)
class Order:
    """By the time column, else by a log's line order, else by arrival."""

    moments: "array[int]" = field(default_factory=lambda: array("i"))  # by entry number
    timed: bytes = b""  # by moment
    last: _Place | None = None
    arrived: datetime = _LONG_AGO

    def extended(self, entries: Sequence[Entry]) -> "Order | None":
        """With later batches. None if one of their rows belongs before an earlier batch's."""
        places: dict[int, _Place] = {}
        arrived = self.arrived
        for batch, members in groupby(entries, key=lambda entry: entry.batch):
            together = [entry for entry in members if entry.observation]
            # The machine's clock may step back; the ledger's order cannot.
            arrived = max([arrived, *(entry.recorded for entry in together if entry.recorded)])
            undated = {entry.file for entry in together if _age(entry) and not _time(entry)}
            rest = []
            for entry in together:
                if entry.file not in undated and (time := _time(entry)):
                    places[entry.number] = _Place(time, -1, 0)
                else:
                    rest.append(entry)
            places |= {entry.number: _Place(arrived, batch, turn) for entry, turn in _turns(rest)}
        if not places:
            return self
        known = [self.last] if self.last else []
        rising = sorted({*known, *places.values()})
        if rising[: len(known)] != known:
            return None
        first = len(self.timed) - len(known)
        moment_of = {place: moment for moment, place in enumerate(rising, first)}
        moments = self.moments + array("i", [0]) * (max(places) + 1 - len(self.moments))
        for number, place in places.items():
            moments[number] = moment_of[place]
        timed = self.timed[:first] + bytes(place.batch < 0 for place in rising)
        return Order(moments, timed, rising[-1], arrived)

    def history(self, resolution: Resolution, claims: Sequence[Claim]) -> tuple[AgePoint, ...]:
        """How a specimen came to its present age. Readings beyond that age were mistakes."""
        final = resolution.row.age
        if final is None or resolution.aged_by is None:
            return ()
        entries = [claim.entry for claim in claims if not claim.row.state.ended]
        entries += [entry for claim in claims for entry in claim.earlier]
        readings = sorted(
            (self.moments[e.number], _age(e)) for e in entries if 0 < _age(e) <= final
        )
        reached = [moment for moment, age in readings if age == final]
        last = min([self.moments[resolution.aged_by.first.number], *reached])
        if resolution.row.state.ended:
            last = self._ending(resolution, claims, readings)
        highest: dict[int, float] = {}
        so_far = 0.0
        for moment, age in readings:
            if moment < last and age > so_far:
                highest[moment] = so_far = age
        highest[last] = final
        return tuple(AgePoint(m, age, bool(self.timed[m])) for m, age in highest.items())

    def _ending(
        self, resolution: Resolution, claims: Sequence[Claim], readings: Sequence[tuple[int, float]]
    ) -> int:
        """When the ending was first reported, and its age known."""
        ran_to = max((age for _, age in readings), default=0.0)
        reports = [
            claim
            for claim in claims
            if claim is resolution.decided_by
            or claim.row.state is State.FAILED
            or (claim.row.state is State.SUSPENDED and (claim.row.age or 0) >= ran_to)
        ]
        first = min(self.moments[claim.first.number] for claim in reports)
        aged = resolution.aged_by
        if aged and aged is not resolution.decided_by:
            return max(first, self.moments[aged.first.number])
        return first


def _turns(together: Sequence[Entry]) -> Iterator[tuple[Entry, int]]:
    """Lines of a log take turns. All else in the batch shares turn 0, and is replayed by age."""
    logs: dict[str | None, list[Entry]] = defaultdict(list)
    for entry in together:
        if entry.rank is Rank.LOG:
            logs[entry.file].append(entry)
        else:
            yield entry, 0
    in_line = []
    for lines in logs.values():
        endings = sum(bool(e.observation and e.observation.state.ended) for e in lines)
        if endings > 1 or len(lines) == len(together):
            in_line.append(zip(accumulate(map(_age, lines), max), lines, strict=True))
        else:  # a file for each specimen says nothing of their order
            yield from ((entry, 0) for entry in lines)
    for turn, (_, entry) in enumerate(heapq.merge(*in_line, key=lambda pair: pair[0]), 1):
        yield entry, turn


def _age(entry: Entry) -> float:
    return (entry.observation and entry.observation.age) or 0.0


def _time(entry: Entry) -> datetime | None:
    return entry.observation.time if entry.observation else None
