"""Ages that are given in memory, as the rows of a table."""

from collections.abc import Iterator
from dataclasses import replace

from lifemon.records.observation import Observation, State
from lifemon.stats.lifedata import LifeData


def observations_of(data: LifeData) -> Iterator[Observation]:
    if not data.has_entries:
        yield from _endings(data)
        return
    # No estimate depends on which specimen had which entry age, so the highest go together.
    entries = sorted(zip(data.entries.tolist(), map(int, data.entry_counts), strict=True))
    for row in sorted(
        _endings(data),
        key=lambda r: (r.age if r.last_ok is None else r.last_ok, r.last_ok is not None),
        reverse=True,
    ):
        left = row.count
        while left and entries:
            entry, count = entries.pop()
            yield replace(row, count=min(left, count), entry=entry)
            entries += [(entry, count - left)] * (count > left)
            left -= min(left, count)
        if left:
            yield replace(row, count=left)


def _endings(data: LifeData) -> Iterator[Observation]:
    for age, count in zip(data.failures, data.failure_counts, strict=True):
        yield Observation(None, State.FAILED, float(age), int(count))
    for (last_ok, age), count in zip(data.intervals, data.interval_counts, strict=True):
        yield Observation(None, State.FAILED, float(age), int(count), last_ok=float(last_ok))
    for age, count in zip(data.suspensions, data.suspension_counts, strict=True):
        yield Observation(None, State.SUSPENDED, float(age), int(count))
