"""The order in which things happened in a test, and how the test stood at each point of it."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from lifemon.assess.estimates import model_of
from lifemon.assess.life_model import Fit
from lifemon.assess.specimens.table import SpecimenTable
from lifemon.assess.stopping.steps import NOW, Point, Steps
from lifemon.assess.stopping.timeline_rows import (
    FAILS,
    STOPS,
    SUSPENDED,
    TimelineCache,
    timeline_rows,
)
from lifemon.assess.stresses import StressLevels
from lifemon.errors import NoFitError
from lifemon.records.setup import Setup
from lifemon.records.specimen import Specimen
from lifemon.stats.counting import tally
from lifemon.stats.lifedata import Floats, LifeData, Samples
from lifemon.stats.parametric.batch import MOST_AGES
from lifemon.stats.regression.data import stress_data
from lifemon.stats.sequential.futures import Bench

TOO_FEW_LEVELS = "Too early to judge: that takes two levels of stress with two failures each."

T = TypeVar("T")


class Timeline:
    """Built from the specimens' ages, sorted so that nothing depends on names or their order."""

    def __init__(
        self, specimens: Sequence[Specimen], setup: Setup, earlier: TimelineCache | None = None
    ) -> None:
        table = SpecimenTable.of(specimens)
        self.setup, self.model, self.shared = setup, model_of(setup), setup.clock == "shared"
        self.size = max(table.total(), setup.planned or 0)
        stresses = np.empty((len(table), 0))
        if setup.stress:
            levels = StressLevels.of(table, setup)
            stresses = levels.offsets[levels.of_specimen]
        assigned = ~np.isnan(stresses).any(axis=1)
        # Each level of stress, and how many specimens it has been given, started or not.
        self.allocation = tally(stresses[assigned], table.size[assigned].astype(float))
        rows = timeline_rows(table, stresses, shared=self.shared)
        self.cache = TimelineCache(
            np.ascontiguousarray(np.column_stack(tally(rows[:-1].T, rows[-1])).T)
        )
        # A row takes a specimen from `before` to `age`, and stands until the moment `until`.
        self._moment, self._age, self._before, self._until = self.cache.rows[:4]
        self._fate, self._last_ok, timed = self.cache.rows[4:7]
        self._stresses, (self._entry, self._count) = self.cache.rows[7:-2].T, self.cache.rows[-2:]
        self.has_entries = bool(self._entry.any())
        self._timed = np.isin(self._moment, self._moment[timed > 0])
        self._clock = np.where(self._timed, np.inf, self._age)
        self._last_moment = float(self._moment.max(initial=0))
        self._earlier = self.cache.still_true(earlier, shared=self.shared) if earlier else {}

        self._ends = ends = self._fate >= SUSPENDED
        places = np.column_stack([self._moment[ends], self._clock[ends]])
        places, failures = tally(places, (self._count * (self._fate == FAILS))[ends])
        self.steps = Steps(np.asfortranarray(places))
        self.failure_steps = Steps(np.asfortranarray(places[failures > 0]))
        # How many have failed by each of `failure_steps`.
        self.failed_by: list[int] = np.cumsum(failures[failures > 0]).astype(int).tolist()
        self.ended = int(self._count[ends].sum())

    def cached(
        self, what: Hashable, points: Sequence[Point], compute: Callable[[list[Point]], Iterable[T]]
    ) -> list[T]:
        """A value for each point. It may depend only on the setup and the data at that point."""
        values, missing = self.cache.values, []
        for point in points:
            if (what, point) in self._earlier:
                values[what, point] = self._earlier[what, point]
            elif (what, point) not in values:
                missing.append(point)
        if missing:
            values.update(zip([(what, p) for p in missing], compute(missing), strict=True))
        return [values[what, point] for point in points]

    @cached_property
    def _inspected_from(self) -> Point | None:
        """The first step with a failure that is known only to lie between two inspections."""
        rows = np.flatnonzero(self._last_ok < self._age)
        return (
            Point(float(self._moment[rows[0]]), float(self._clock[rows[0]])) if len(rows) else None
        )

    @cached_property
    def _fitted_from(self) -> Point | None:
        steps = map(self.failure_steps.__getitem__, range(len(self.failure_steps)))
        return next((step for step in steps if self.fit(step)), None)

    @cached_property
    def _two_levels_from(self) -> Point | None:
        """Where a second level of stress had its second failure."""
        rows = np.flatnonzero(self._fate == FAILS)
        failed: Counter[bytes] = Counter()
        for row in rows[np.lexsort([self._clock[rows], self._moment[rows]])].tolist():
            failed[self._stresses[row].tobytes()] += int(self._count[row])
            if sum(count > 1 for _, count in failed.most_common(2)) == 2:
                return Point(float(self._moment[row]), float(self._clock[row]))
        return None

    def has_enough_levels(self, point: Point) -> bool:
        """Whether a rule may go by the fit. With stresses that takes two failures at two levels."""
        first = self._two_levels_from if self.setup.stress else point
        return first is not None and first <= point

    def has_intervals(self, point: Point = NOW) -> bool:
        return self._inspected_from is not None and self._inspected_from <= point

    def has_exact_fit(self, point: Point) -> bool:
        """Whether there is a fit to exact ages. Once there is one, running on cannot undo it."""
        if self.has_intervals(point) or self.failures(point) < 2:
            return False
        if self.has_entries or self.setup.stress:  # then it can
            return self.fit(point) is not None
        return bool((self._fitted_from and self._fitted_from <= point) or self.fit(point))

    @cached_property
    def censored_early(self) -> bool:
        """Whether any specimen came off unbroken while others went on."""
        halted = (self._fate == SUSPENDED) | (self._fate == STOPS)
        return bool((self._age[halted] < self.age(NOW)).any())

    def age(self, point: Point) -> float:
        """The highest age of any specimen."""
        if self.shared:
            return min(float(self._age[-1]), point.clock) if len(self._age) else 0.0
        return float(self._ages(point)[0].max(initial=0))

    def failures(self, point: Point) -> int:
        index = self.failure_steps.up_to(point)
        return self.failed_by[index - 1] if index else 0

    def data(self, point: Point) -> LifeData:
        # Later rows have not begun yet or, on a shared clock, are all running at it.
        rising, limit = (self._age, point.clock) if self.shared else (self._moment, point.moment)
        alike = not (self.has_entries or self.setup.stress)
        length = int(rising.searchsorted(limit, "right")) if alike else len(rising)
        ages, ended = self._replay(min(point.moment, self._last_moment), point.clock, length)
        later = self._count[length:].sum() if self.shared and point.clock else 0
        return self._life_data(ages, ended & (self._fate[:length] == FAILS), point, later)

    def fit(self, point: Point) -> Fit | None:
        return self.cached("fit", [point], lambda points: map(self._fit, points))[0]

    def _fit(self, point: Point) -> Fit | None:
        try:
            return self.model.fit(self.data(point))
        except NoFitError:
            return None

    def samples(self, points: Sequence[Point]) -> Samples | list[LifeData]:
        """The data at each of `points`, all of which have an exact fit."""
        if len(self._age) > MOST_AGES or self.has_entries or not self.setup.is_plain_weibull:
            return [self.data(point) for point in points]
        moments, clocks = np.array(points).T[:, :, None]
        ages, ended = self._replay(np.minimum(moments, self._last_moment), clocks)
        counts = self._count * (ages > 0)
        log_ages = np.log(np.where(ages > 0, ages, ages.max(axis=1, keepdims=True)))
        return Samples(log_ages, counts, counts * (ended & (self._fate == FAILS)))

    def bench(self, point: Point) -> Bench:
        """What had ended, what ran and what waited."""
        ages, ended = self._ages(point)
        ages = np.where(ages > 0, np.maximum(ages, self._entry), 0)
        running = (ages > 0) & ~ended
        # With own clocks nobody knows when a specimen stopped, only that it has by now.
        if self.shared or point == NOW:
            running &= (self._fate != STOPS) | (self._age >= point.clock)
        failed = ended & (self._fate == FAILS)
        started = (ages > 0) | ended
        waiting = self.size - int(self._count[started].sum())
        kinds, counts = tally(
            np.column_stack([ages, self._stresses])[running], self._count[running]
        )
        stresses = None
        if self.setup.stress:
            queue = _queue(self.allocation, self._stresses[started], self._count[started], waiting)
            stresses = np.concatenate([np.repeat(kinds[:, 1:], counts.astype(int), axis=0), queue])
        return Bench(
            self._life_data(ages, failed, point),
            self._life_data(np.where(running, 0, ages), failed, point),
            kinds[:, 0],
            counts,
            waiting,
            self.has_entries,
            stresses,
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
            marks = np.floor(np.log(np.cumsum(gains) / anchor) / math.log(ratio))
        passed = marks > np.append(-np.inf, marks[:-1])
        start = self._moment[self._age >= lowest].min()
        return [Point(moment) for moment in moments[passed & (moments >= start)].tolist()]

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
        self, moment: float | Floats, clock: float | Floats, length: int | None = None
    ) -> tuple[Floats, NDArray[np.bool_]]:
        """The age by each row, 0 if it does not stand then; and whether it has ended there.

        Columns of moments and clocks give a row for each.
        """
        begins, age, before, until = self.cache.rows[:4, :length]
        if self.shared:
            return np.minimum(age, clock), self._ends[:length] & (age <= clock)
        reached = np.where(begins < moment, np.inf, clock)
        stands = (begins <= moment) & (moment < until)
        ages = np.minimum(age, np.maximum(before, reached)) * stands
        return ages, self._ends[:length] & stands & (age <= reached)

    def _life_data(
        self, ages: Floats, failed: NDArray[np.bool_], point: Point, more_at_clock: float = 0
    ) -> LifeData:
        count, last_ok = self._count[: len(ages)], self._last_ok[: len(ages)]
        entry = self._entry[: len(ages)]
        aged = ages > entry
        censored, failed = aged & ~failed, aged & failed
        inspected = failed & (last_ok < self._age[: len(ages)])
        if self.setup.stress:
            ends = np.where(inspected, last_ok, np.where(failed, ages, np.inf))
            return stress_data(
                ages[aged], ends[aged], entry[aged], count[aged], self._stresses[aged]
            )
        # Most of a large test is running at the clock, and one count stands for them all.
        at_clock = censored & (ages == point.clock)
        censored ^= at_clock
        suspensions, counts = ages[censored], count[censored]
        if running := count[at_clock].sum() + more_at_clock:
            suspensions = np.concatenate([suspensions, [point.clock]])
            counts = np.concatenate([counts, [running]])
        exact = failed ^ inspected
        return LifeData(
            ages[exact],
            suspensions,
            intervals=np.array([last_ok[inspected], ages[inspected]]).T,
            failure_counts=count[exact],
            suspension_counts=counts,
            interval_counts=count[inspected],
            entries=entry[aged] if self.has_entries else None,
            entry_counts=count[aged] if self.has_entries else None,
        )


def _queue(allocation: tuple[Floats, Floats], started: Floats, counts: Floats, size: int) -> Floats:
    """The stresses of those that wait, in turn. Any not yet given one are shared out equally."""
    levels, left = tally(
        np.concatenate([allocation[0], started]), np.append(allocation[1], -counts)
    )
    given = np.repeat(np.arange(len(levels)), left.astype(int))
    turns = np.arange(len(given)) - np.searchsorted(given, given)
    others = np.arange(max(size - len(given), 0)) % max(len(levels), 1)
    return (
        levels[np.append(given[np.argsort(turns, kind="stable")], others)]
        if len(levels)
        else levels
    )
