"""How a running test may end: draw the model's parameters, live out the survivors, and refit.

Ages here are shares of today's highest age. Arrays have a row for each draw.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.batch import log_sample

# Beyond this many survivors, one simulated life stands for several of nearly the same rank.
_MOST_LIVES = 1000
# With two failures a drawn life can overflow a float. This is as good as never.
_LOG_NEVER = 200.0


@dataclass(frozen=True, slots=True)
class Bench:
    """A test at one instant. It has a fit, and something still to run."""

    data: LifeData  # everything with an age
    ended: LifeData  # the part that will age no further
    running: Floats
    running_counts: Floats
    waiting: int
    has_entries: bool = False  # some were not watched from new
    stresses: Floats | None = None  # a row for each that runs, and then for the queue

    @property
    def past(self) -> LifeData:
        """With entry ages it reaches to today, where each survivor enters again."""
        return self.data if self.has_entries else self.ended


@dataclass(frozen=True, slots=True)
class Continuation:
    """How the test would go on."""

    stations: int | None = None  # None: all that wait start now
    age: float | None = None
    failures: int | None = None


@dataclass(frozen=True, slots=True)
class Futures:
    """One value for each draw. Ages and times are in the test's unit, and inf for never."""

    shapes: Floats
    log_scales: Floats
    next_failure: Floats
    until_next_failure: Floats
    end: Floats
    until_end: Floats
    ended_by_failures: NDArray[np.bool_]
    ended_by_age: NDArray[np.bool_]


class Ending(NamedTuple):
    """How each simulated life ends, in each draw."""

    ages: Floats  # today's
    final: Floats  # 0 for one that never starts
    failed: NDArray[np.bool_]
    counts: Floats
    places: Floats


class Predictor(Protocol):
    """One draw of a model's parameters for each future."""

    unit: float  # today's highest age

    def log_lives(self, ages: Floats, hazards: Floats, places: Floats) -> Floats:
        """Of survivors at these ages and places, each of which can take so much more hazard."""

    def refit(self, ending: Ending) -> tuple[Floats, Floats]:
        """The shapes and the logs of the scales."""


NewPredictor = Callable[[Bench, int, np.random.Generator], Predictor]


def draw_futures(
    bench: Bench, continuation: Continuation, draws: int, predictor: NewPredictor
) -> Futures:
    """The same data give the same draws. A large test gets fewer, but at least a quarter."""
    running = int(bench.running_counts.sum())
    stations = (
        max(continuation.stations, running) if continuation.stations else running + bench.waiting
    )
    if (
        continuation.failures and not continuation.age
    ):  # those further back in the queue never start
        reach = stations - running + continuation.failures - bench.data.failed
        bench = replace(bench, waiting=min(bench.waiting, reach))
    futures = _draw(bench, continuation, stations, draws, predictor)
    if stations < _MOST_LIVES < running + bench.waiting:
        # The next failure comes from the head of the queue, which deserves a life each.
        bench = replace(bench, waiting=_MOST_LIVES - running)
        head = _draw(bench, continuation, stations, draws, predictor)
        return replace(
            futures, next_failure=head.next_failure, until_next_failure=head.until_next_failure
        )
    return futures


def _draw(
    bench: Bench, continuation: Continuation, stations: int, most_draws: int, new: NewPredictor
) -> Futures:
    data, left = bench.data, int(bench.running_counts.sum()) + bench.waiting
    draws = most_draws // min(4, 1 + (len(log_sample(bench.past)[0]) + left) // 80)
    # Counts alone make the seed, so that the outlook does not jitter with each running reading.
    random = np.random.default_rng([data.failed, data.specimens, left])
    predictor = new(bench, draws, random)
    unit = predictor.unit
    hazards, counts, places = _survivors(left, draws, random)
    ages = np.append(bench.running / unit, 0)[
        np.searchsorted(np.cumsum(bench.running_counts), places, side="right")
    ]
    log_lives = predictor.log_lives(ages, hazards, places)
    lives = np.maximum(np.exp(np.clip(log_lives, -_LOG_NEVER, _LOG_NEVER)), ages)

    run_out = np.maximum(continuation.age / unit if continuation.age else np.inf, ages)
    stays = np.minimum(lives, run_out) - ages
    starts = _starts(stays, counts, places, stations) if stations < left else np.zeros((1, 1))
    fails_at = starts + (lives - ages)
    first = fails_at.argmin(axis=1)[:, None]
    planned = np.where(lives <= run_out, fails_at, np.inf)
    by_failures = _time_of(
        planned, counts, continuation.failures and continuation.failures - data.failed
    )
    until_end = np.minimum(by_failures, (starts + stays).max(axis=1))[:, None]

    failed = planned <= until_end
    final = np.where(failed, lives, ages + np.clip(until_end - starts, 0, stays))
    shapes, log_scales = predictor.refit(Ending(ages, final, failed, counts, places))

    def in_units(shares: Floats) -> Floats:
        return np.where(shares < math.exp(_LOG_NEVER - 1), shares * unit, np.inf).ravel()

    return Futures(
        shapes=shapes,
        log_scales=log_scales,
        next_failure=in_units(np.take_along_axis(lives, first, axis=1)),
        until_next_failure=in_units(np.take_along_axis(fails_at, first, axis=1)),
        end=in_units(np.maximum(final.max(axis=1), 1)),
        until_end=in_units(until_end),
        ended_by_failures=np.isfinite(by_failures),
        ended_by_age=~np.isfinite(by_failures) & ~failed.all(axis=1),
    )


def _survivors(left: int, draws: int, random: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """The hazard that each simulated life can still take, how many it stands for, and its place.

    Places number the survivors: those that run, and then the queue.
    """
    if left <= _MOST_LIVES:
        places = np.arange(left, dtype=float)[None, :]
        return random.standard_exponential((draws, left)), np.ones(left), places
    # The first and last failures set the outlook, so they keep a life each.
    edges = [0]
    while (rank := edges[-1]) < left:
        edges.append(rank + max(1, min(rank // 20, left // 200, (left - rank) // 4)))
    counts = np.diff(edges).astype(float)
    ranks = np.array(edges[1:]) - counts // 2
    passed = random.standard_gamma(np.diff(ranks, prepend=0), (draws, len(ranks)))
    remaining = random.standard_gamma(left - ranks + 1, (draws, len(ranks)))
    # Golden-ratio steps spread every stretch of ranks evenly over the survivors.
    spread = (random.random((draws, 1)) + np.arange(len(ranks)) * (5**0.5 - 1) / 2) % 1
    return np.cumsum(np.log1p(passed / remaining), axis=1), counts, np.floor(spread * left)


def _starts(stays: Floats, counts: Floats, places: Floats, stations: int) -> Floats:
    """When each goes on the rig, as the one before it on its station comes off."""
    if counts.sum() > _MOST_LIVES:  # a long queue moves at a steady pace
        pace = np.average(stays, axis=1, weights=counts)[:, None] / stations
        queued: Floats = np.maximum(places + 1 - stations, 0) * pace
        return queued
    starts, free_at = np.zeros_like(stays), stays[:, :stations].copy()
    rows = np.arange(len(stays))
    for place in range(stations, stays.shape[1]):
        station = free_at.argmin(axis=1)
        starts[:, place] = free_at[rows, station]
        free_at[rows, station] += stays[:, place]
    return starts


def _time_of(times: Floats, counts: Floats, failures: int | None) -> Floats:
    """When there are that many more `failures`, or inf."""
    if not failures or failures > counts.sum():
        return np.full(len(times), np.inf)
    order = times.argsort(axis=1)
    rank = (np.cumsum(counts[order], axis=1) < failures).sum(axis=1)
    rows = np.arange(len(times))
    found: Floats = times[rows, order[rows, rank]]
    return found
