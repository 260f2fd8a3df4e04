"""A timeline as an array, and what can be taken over from one to the next."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lifemon.assess.specimens.table import SpecimenTable
from lifemon.assess.stopping.steps import Point
from lifemon.records.observation import State
from lifemon.stats.counting import tally
from lifemon.stats.lifedata import Floats

_RUNS_ON, STOPS, SUSPENDED, FAILS = range(4)
_ENDINGS = {State.STOPPED: STOPS, State.SUSPENDED: SUSPENDED, State.FAILED: FAILS}
_FATES = np.array([_ENDINGS.get(state, _RUNS_ON) for state in State])


@dataclass(slots=True)
class TimelineCache:
    """What was worked out at points of a timeline, to be taken over by the next one."""

    # Moment, age, age before, next moment, fate, last seen whole, timed, stresses, entry and count.
    rows: Floats
    values: dict[tuple[Hashable, Point], Any] = field(default_factory=dict)

    def still_true(
        self, earlier: "TimelineCache", *, shared: bool
    ) -> dict[tuple[Hashable, Point], Any]:
        """Its values at the points before the first at which the two timelines differ."""
        old, new = earlier.rows, self.rows
        if len(old) != len(new) or (shared and not np.array_equal(_start(old), _start(new))):
            return {}
        length = min(old.shape[1], new.shape[1])
        differs = old[:, :length] != new[:, :length]
        ends_later, differs[3] = differs[3].copy(), False
        same = int(np.append(differs.any(axis=0), True).argmax())
        next_rows = np.hstack([old[:2, same : same + 1], new[:2, same : same + 1]])
        moment, age = next_rows.min(axis=1, initial=np.inf)
        until = np.minimum(old[3, :length], new[3, :length])[:same][ends_later[:same]]
        first = Point(0, age) if shared else Point(until.min(initial=moment), -math.inf)
        return {key: value for key, value in earlier.values.items() if key[1] < first}


def _start(rows: Floats) -> Floats:
    """On a shared clock all have run from the start: how many at each stress and entry age."""
    return np.column_stack(tally(rows[7:-1].T, rows[-1]))


def timeline_rows(table: SpecimenTable, stresses: Floats, *, shared: bool) -> Floats:
    """As `TimelineCache.rows`, not yet sorted: one for each age that a specimen was seen at."""
    started = np.flatnonzero(~np.isnan(table.age) & ~table.in_state(State.WAITING))
    points = table.histories
    known = np.isin(points.specimen, table.id[started]) & (not shared)
    owners = np.searchsorted(table.id, points.specimen[known])
    plain = started[~np.isin(started, owners)]  # seen only at their present age
    owners = np.append(owners, plain)
    moments = np.append(points.moment[known], np.zeros(len(plain)))
    ages = np.append(points.age[known], table.age[plain])
    timed = np.append(points.timed[known], np.zeros(len(plain)))

    last = np.diff(owners, append=-1) != 0
    until = np.where(last, np.inf, np.roll(moments, -1))
    ages = np.where(last, table.age[owners], ages)
    fates = np.where(last, _FATES[table.state[owners]], _RUNS_ON)
    entry = np.nan_to_num(table.entry[owners])
    fates = np.where(
        (fates == FAILS) & (entry > 0) & (entry >= ages), SUSPENDED, fates
    )  # in no fit
    last_ok = np.where(
        fates == FAILS, np.fmin(np.maximum(table.last_ok[owners], entry), np.inf), np.inf
    )
    columns = moments, ages, ages, until, fates, last_ok, timed, *stresses[owners].T
    rows = np.array([*columns, entry, table.size[owners]])
    rows, owners = rows[:, moments < until], owners[moments < until]
    rows[2] = np.where(np.diff(owners, prepend=-1) != 0, 0, np.roll(rows[1], 1))
    return rows
