"""The order in which things happened in a test, and how the test stood at each point of it."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifemon.errors import NoFitError
from lifemon.records.observation import State
from lifemon.records.setup import Setup
from lifemon.records.specimen import AgePoint, Specimen, total
from lifemon.stats.counting import tally
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.batch import MOST_AGES, Batch
from lifemon.stats.parametric.weibull import WeibullFit, fit_weibull
from lifemon.stats.sequential.futures import Bench

_RUNS_ON, _STOPS, _SUSPENDED, _FAILS = range(4)
_FATES = {State.STOPPED: _STOPS, State.SUSPENDED: _SUSPENDED, State.FAILED: _FAILS}


class Point(NamedTuple):
    """A place in the order of things: a moment, and the age up to which it has been replayed.

    A test on a shared clock is a single moment. A timed moment is only ever seen whole.
    """

    moment: float
    clock: float = math.inf


NOW = Point(math.inf)


class Timeline:
    """Built from sightings, which are sorted so that nothing depends on names or their order."""

    def __init__(self, specimens: Sequence[Specimen], setup: Setup) -> None:
        self.shared = setup.clock == "shared"
        self.size = max(total(specimens), setup.planned or 0)
        rows = [row for each in specimens for row in _rows(each, shared=self.shared)]
        table = np.array(rows, dtype=float).reshape(-1, 8)
        table, self._count = tally(table[:, :-1], table[:, -1])
        # A sighting takes a specimen from `before` to `age`, and stands until the moment `until`.
        self._moment, self._age, self._before, self._until, self._fate, self._last_ok, timed = (
            np.ascontiguousarray(table.T)
        )
        self._timed = np.isin(self._moment, self._moment[timed > 0])
        self._clock = np.where(self._timed, np.inf, self._age)
        self._fits: dict[Point, WeibullFit | None] = {}

        self._last_moment = float(self._moment.max(initial=0))
        self._ends = ends = self._fate >= _SUSPENDED
        places = np.column_stack([self._moment[ends], self._clock[ends]])
        places, failures = tally(places, (self._count * (self._fate == _FAILS))[ends])
        self.steps = [Point(*place) for place in places.tolist()]
        self.failure_steps = [self.steps[index] for index in np.flatnonzero(failures)]
        # How many have failed by each of `failure_steps`.
        self.failed_by: list[int] = np.cumsum(failures[failures > 0]).astype(int).tolist()
        self.ended = int(self._count[ends].sum())

    @cached_property
    def _inspected_from(self) -> Point | None:
        """The first step with a failure that is known only to lie between two inspections."""
        rows = np.flatnonzero(self._last_ok < self._age)
        return (
            Point(float(self._moment[rows[0]]), float(self._clock[rows[0]])) if len(rows) else None
        )

    @cached_property
    def _fitted_from(self) -> Point | None:
        return next((step for step in self.failure_steps if self.fit(step)), None)

    def has_intervals(self, point: Point = NOW) -> bool:
        return self._inspected_from is not None and self._inspected_from <= point

    def has_exact_fit(self, point: Point) -> bool:
        """Whether there is a fit to exact ages. Once there is one, running on cannot undo it."""
        if self.has_intervals(point) or self.failures(point) < 2:
            return False
        return bool((self._fitted_from and self._fitted_from <= point) or self.fit(point))

    @cached_property
    def censored_early(self) -> bool:
        """Whether any specimen came off unbroken while others went on."""
        halted = (self._fate == _SUSPENDED) | (self._fate == _STOPS)
        return bool((self._age[halted] < self.age(NOW)).any())

    def age(self, point: Point) -> float:
        """The highest age of any specimen."""
        return float(self._ages(point)[0].max(initial=0))

    def failures(self, point: Point) -> int:
        index = bisect_right(self.failure_steps, point)
        return self.failed_by[index - 1] if index else 0

    def data(self, point: Point) -> LifeData:
        ages, ended = self._ages(point)
        return self._life_data(ages, ended & (self._fate == _FAILS), point)

    def fit(self, point: Point) -> WeibullFit | None:
        if point not in self._fits:
            try:
                self._fits[point] = fit_weibull(self.data(point))
            except NoFitError:
                self._fits[point] = None
        return self._fits[point]

    def batch(self, points: Sequence[Point]) -> Batch:
        """The data at each of `points`, all of which have an exact fit."""
        if len(self._age) > MOST_AGES:
            return Batch.stack([self.data(point) for point in points])
        moments, clocks = np.array(points).T[:, :, None]
        ages, ended = self._replay(np.minimum(moments, self._last_moment), clocks)
        counts = self._count * (ages > 0)
        log_ages = np.log(np.where(ages > 0, ages, ages.max(axis=1, keepdims=True)))
        return Batch.of(log_ages, counts, counts * (ended & (self._fate == _FAILS)))

    def bench(self, point: Point) -> Bench:
        """What had ended, what ran and what waited."""
        ages, ended = self._ages(point)
        running = (ages > 0) & ~ended
        # With own clocks nobody knows when a specimen stopped, only that it has by now.
        if self.shared or point == NOW:
            running &= (self._fate != _STOPS) | (self._age >= point.clock)
        failed = ended & (self._fate == _FAILS)
        started = int(self._count[(ages > 0) | ended].sum())
        return Bench(
            self._life_data(ages, failed, point),
            self._life_data(np.where(running, 0, ages), failed, point),
            *tally(ages[running], self._count[running]),
            waiting=self.size - started,
        )

    def short_of(self, age: float) -> int:
        """How many specimens have neither ended nor reached `age`."""
        return self.size - int(self._count[self._arrivals(age)].sum())

    def reached(self, age: float) -> Point | None:
        """Where every specimen had ended or reached `age`, provided that one did reach it."""
        if self.short_of(age) or self.age(NOW) < age:
            return None
        last = np.flatnonzero(self._arrivals(age))[-1]
        clock = math.inf if self._timed[last] else min(age, float(self._age[last]))
        return Point(float(self._moment[last]), clock)

    def spaced_points(self, anchor: float, lowest: float, ratio: float) -> list[Point]:
        """Points between steps, from the age `lowest` on, each `ratio` further than the last.

        On a shared clock they are ages in line with `anchor`, whichever readings were logged. With
        own clocks they are the moments that take the sum of all ages past such a line.
        """
        highest = self.age(NOW)
        if highest < lowest:
            return []
        if self.shared:
            first, last = (math.log(age / anchor, ratio) for age in (lowest, highest))
            ages = anchor * ratio ** np.arange(math.ceil(first), math.floor(last) + 2)
            return [Point(0, age) for age in ages[ages <= highest].tolist()]
        moments, gains = tally(self._moment, self._count * (self._age - self._before))
        with np.errstate(divide="ignore"):
            rungs = np.floor(np.log(np.cumsum(gains) / anchor) / math.log(ratio))
        climbs = rungs > np.append(-np.inf, rungs[:-1])
        start = self._moment[self._age >= lowest].min()
        return [Point(moment) for moment in moments[climbs & (moments >= start)].tolist()]

    def uninspected(self, point: Point) -> bool:
        """Whether a failure that was found only later may already have happened."""
        if not self.has_intervals():
            return False
        between = (self._last_ok < point.clock) & (point.clock < self._age)
        return bool((between & (self._moment == point.moment)).any())

    def _arrivals(self, age: float) -> NDArray[np.bool_]:
        there: NDArray[np.bool_] = (self._age >= age) | self._ends
        there &= self._before < age
        return there

    def _ages(self, point: Point) -> tuple[Floats, NDArray[np.bool_]]:
        return self._replay(min(point.moment, self._last_moment), point.clock)

    def _replay(
        self, moment: float | Floats, clock: float | Floats
    ) -> tuple[Floats, NDArray[np.bool_]]:
        """The age by each sighting, 0 if it does not stand then; and whether it has ended there.

        Columns of moments and clocks give a row for each.
        """
        if self.shared:
            return np.minimum(self._age, clock), self._ends & (self._age <= clock)
        reached = np.where(self._moment < moment, np.inf, clock)
        stands = (self._moment <= moment) & (moment < self._until)
        ages = np.minimum(self._age, np.maximum(self._before, reached)) * stands
        return ages, self._ends & stands & (self._age <= reached)

    def _life_data(self, ages: Floats, failed: NDArray[np.bool_], point: Point) -> LifeData:
        aged = ages > 0
        censored, failed = aged & ~failed, aged & failed
        # Most of a large test is running at the clock, and one count stands for them all.
        at_clock = censored & (ages == point.clock)
        censored ^= at_clock
        suspensions, counts = ages[censored], self._count[censored]
        if running := self._count.dot(at_clock):
            suspensions = np.concatenate([suspensions, [point.clock]])
            counts = np.concatenate([counts, [running]])
        inspected = failed & (self._last_ok < self._age)
        exact = failed ^ inspected
        return LifeData(
            ages[exact],
            suspensions,
            intervals=np.array([self._last_ok[inspected], ages[inspected]]).T,
            failure_counts=self._count[exact],
            suspension_counts=counts,
            interval_counts=self._count[inspected],
        )


def _rows(specimen: Specimen, *, shared: bool) -> Iterator[tuple[float, ...]]:
    """Moment, age, age before, next moment, fate, last age seen whole, timed, count."""
    if specimen.age is None or specimen.state is State.WAITING:
        return
    history = specimen.history if specimen.history and not shared else (AgePoint(0, specimen.age),)
    before, count = 0.0, specimen.count
    for seen, following in pairwise(history):
        if seen.moment < following.moment:
            yield (
                seen.moment,
                seen.age,
                before,
                following.moment,
                _RUNS_ON,
                math.inf,
                seen.timed,
                count,
            )
            before = seen.age
    last, fate = history[-1], _FATES.get(specimen.state, _RUNS_ON)
    last_ok = specimen.last_ok if fate == _FAILS and specimen.last_ok is not None else math.inf
    yield last.moment, specimen.age, before, math.inf, fate, last_ok, last.timed, count
