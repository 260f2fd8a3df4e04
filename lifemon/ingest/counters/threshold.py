"""`fails_when`: a limit on a measurement, judged on whole cycles only."""

from dataclasses import dataclass, field, replace
from statistics import median

import numpy as np
from numpy.typing import NDArray

from lifemon.ingest.counters.cycles import WholeCycles
from lifemon.ingest.counters.thinning import ThinnedPath
from lifemon.ingest.source import FailsWhen
from lifemon.stats.lifedata import Floats

PathPoint = tuple[float, float]  # an age, and the value then


@dataclass(frozen=True, slots=True)
class Judgement:
    """What must be remembered of a specimen's whole cycles so far."""

    path: ThinnedPath = field(default_factory=ThinnedPath)
    first_peaks: tuple[float, ...] = ()
    settled: int = 0  # how many of the cycles that make 100 % have been seen
    reference: float | None = None  # the value that is 100 %
    peak: float = 0.0  # the highest before any failure
    longest_step: float = 0.0  # from one judged cycle to the next
    total: PathPoint = (0.0, 0.0)  # of a cumulative column
    good: PathPoint | None = None  # the last cycle within the limit, before any failure
    beyond: PathPoint | None = None  # the first of the cycles beyond it since then
    run: int = 0  # how many cycles in a row have now been beyond it
    failed: bool = False
    recovered: float | None = None  # the last age within the limit after the failure
    longest_run: int = 0  # of those after which it came back within the limit

    def points(self) -> dict[float, float]:
        """The path, which ends at a failure, and has the readings on both sides of it."""
        points = dict(zip(self.path.ages, self.path.values, strict=True))
        if not (self.failed and self.beyond):
            return points
        points |= dict(filter(None, (self.good, self.beyond)))
        return {age: points[age] for age in sorted(points) if age <= self.beyond[0]}


def judge(rule: FailsWhen, before: Judgement, cycles: WholeCycles) -> tuple[Judgement, int | None]:
    """With these cycles too; and the row that showed a failure, if one of them did."""
    cycles = cycles.take(~np.isnan(cycles.highest))
    if rule.cumulative:
        before, cycles = _gains(before, cycles)
    if len(cycles.ages) and not cycles.ages[0]:  # at age 0 it is drawn, but not judged
        start = _levels(rule.below if rule.below is not None else rule.above, cycles)[:1]
        before = replace(before, path=before.path.extended(cycles.ages[:1], start))
        if rule.of == "start":
            before, _ = _references(rule, before, _levels("%", cycles)[:1])
            before = replace(before, good=(0.0, float(start[0])))
        cycles = cycles.take(cycles.ages > 0)
    if not len(cycles.ages):
        return before, None
    ages, peaks = cycles.ages, _levels("%", cycles)
    now, reference = _references(rule, before, peaks)
    beyond, levels = _beyond(rule, cycles, reference)
    index = np.arange(len(ages))
    last_good = np.maximum.accumulate(np.where(beyond, -1 - before.run, index))
    runs = index - last_good

    row, until = None, 0
    if not before.failed:
        enough = np.flatnonzero(runs >= rule.consecutive)
        until = int(enough[0]) + 1 if len(enough) else len(ages)
        row = int(cycles.shown_by[until - 1]) if len(enough) else None
        good, first = int(last_good[until - 1]), int(last_good[until - 1]) + 1

        def point(at: int) -> PathPoint:
            return float(ages[at]), float(levels[at])

        steps = np.diff(ages[:until], prepend=(0.0, *now.path.ages)[-1])
        peak = max(now.peak, float(peaks[:until].max()))
        now = replace(
            now,
            path=now.path.extended(ages[:until], levels[:until]),
            peak=peak,
            longest_step=max(now.longest_step, float(steps.max())),
            reference=(peak or None) if rule.of == "peak" else now.reference,
            good=point(good) if good >= 0 else now.good,
            beyond=None if first == until else point(first) if first >= 0 else now.beyond,
            failed=row is not None,
        )
    if len(back := until + np.flatnonzero(~beyond[until:])):
        longest = int(np.append(before.run, runs)[back].max())
        now = replace(
            now, recovered=float(ages[back[-1]]), longest_run=max(now.longest_run, longest)
        )
    return replace(now, run=int(runs[-1])), row


def _gains(before: Judgement, cycles: WholeCycles) -> tuple[Judgement, WholeCycles]:
    """For each unit of age, since not every cycle need be logged."""
    cycles = cycles.take(np.diff(cycles.ages, prepend=before.total[0] or -1) > 0)
    if not len(cycles.ages):
        return before, cycles
    totals = _levels("%", cycles)
    gains = np.diff(totals, prepend=before.total[1])
    gains = np.where(gains < 0, totals, gains)  # it has started again from zero
    spans = np.diff(cycles.ages, prepend=before.total[0])
    gains /= np.where(spans > 0, spans, 1)
    after = replace(before, total=(float(cycles.ages[-1]), float(totals[-1])))
    return after, replace(cycles, lowest=gains, highest=gains).take(spans > 0)


def _levels(limit: float | str | None, cycles: WholeCycles) -> Floats:
    """A cycle counts by its peak, since a capacity or a load climbs from zero in each."""
    if isinstance(limit, str):
        return np.maximum(np.abs(cycles.lowest), np.abs(cycles.highest))
    return cycles.highest if (limit or 0) >= 0 else cycles.lowest


def _references(rule: FailsWhen, before: Judgement, peaks: Floats) -> tuple[Judgement, Floats]:
    """For each cycle, the value that is 100 %. NaN for those that only help to set it."""
    count = 1 if rule.of == "start" else rule.first
    first = np.flatnonzero(peaks)[: count - before.settled]
    known = (*before.first_peaks, *peaks[first].tolist())[:count]
    now = replace(before, first_peaks=known, settled=before.settled + len(first))
    if rule.of == "peak":
        return now, np.maximum.accumulate(np.append(before.peak, peaks))[:-1]
    reference = np.full(len(peaks), np.nan)
    if now.settled == count:
        reference[first[-1] + 1 if len(first) else 0 :] = median(known)
        now = replace(now, reference=median(known))
    return now, reference


def _beyond(
    rule: FailsWhen, cycles: WholeCycles, reference: Floats
) -> tuple[NDArray[np.bool_], Floats]:
    """Which cycles are beyond the limit, and the value by which each was judged."""
    beyond, shown = np.zeros(len(reference), bool), None
    for limit, sign in ((rule.below, -1), (rule.above, 1)):
        if limit is None:
            continue
        levels = _levels(limit, cycles)
        with np.errstate(over="ignore", invalid="ignore"):
            if isinstance(limit, str):
                crossed = sign * (100 * levels - float(limit[:-1]) * reference) > 0
            else:
                crossed = sign * (levels - limit) > 0
        beyond, shown = (
            beyond | crossed,
            levels if shown is None else np.where(crossed, levels, shown),
        )
    assert shown is not None, "a rule has a limit"
    return beyond, shown
