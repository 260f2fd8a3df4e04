"""What running on would bring, and so what stopping now gives up."""

import math

import numpy as np

from lifemon.assess.life_model import Fit, LifeModel
from lifemon.assess.stopping.steps import NOW, Point
from lifemon.assess.stopping.timeline import Timeline
from lifemon.records.estimates import Outlook
from lifemon.records.setup import Setup, Stability, life_fraction
from lifemon.stats.estimate import Estimate
from lifemon.stats.lifedata import Floats
from lifemon.stats.sequential.futures import Bench, Continuation, Futures

DRAWS = 4000


def compute_outlook(timeline: Timeline, point: Point = NOW, draws: int = DRAWS) -> Outlook | None:
    """None where nothing is left to run, there is no fit, or failures were found by inspection."""
    setup, model = timeline.setup, timeline.model
    fit, bench = timeline.fit(point), timeline.bench(point)
    if fit is None or bench.data.has_intervals or not (len(bench.running) or bench.waiting):
        return None
    continuation = _continuation(bench, setup)
    futures = model.draw_futures(bench, continuation, draws)
    stability = setup.stop.stability or Stability()
    names = dict.fromkeys(["shape", "scale", "B10", setup.key_life, *regret_limits(stability)])
    endings = {
        "age": futures.ended_by_age,
        "failures": futures.ended_by_failures,
        "last failure": ~(futures.ended_by_age | futures.ended_by_failures),
    }
    end = futures.end
    if continuation.age:  # exactly that age, whatever the rounding in the draws
        end = np.where(np.isclose(end, continuation.age, rtol=1e-12, atol=0), continuation.age, end)
    return Outlook(
        regret={name: _regret(model, name, fit, futures, stability.tolerance) for name in names},
        tolerance=stability.tolerance,
        next_failure=spread(futures.next_failure, setup.confidence),
        end=spread(end, setup.confidence),
        ends_by=max(endings, key=lambda ending: endings[ending].sum()),
        until_next_failure=spread(futures.until_next_failure, setup.confidence),
        until_end=spread(futures.until_end, setup.confidence),
    )


def regret_limits(stability: Stability) -> dict[str, float]:
    limit = stability.max_regret
    return limit if isinstance(limit, dict) else {"B10": limit} if limit else {}


def spread(values: Floats, confidence: float) -> Estimate:
    """The median, and the range that holds the middle `confidence` of the values."""
    shares = np.array([0.5, (1 - confidence) / 2, (1 + confidence) / 2])
    picked = np.sort(values)[(shares * len(values)).astype(int)] if len(values) else [math.inf] * 3
    return Estimate(*(float(value) if math.isfinite(value) else None for value in picked))


def _continuation(bench: Bench, setup: Setup) -> Continuation:
    """A planned end that has been passed no longer ends anything."""
    age, failures = setup.stop.age, setup.stop.failures
    youngest = 0 if bench.waiting else bench.running.min()
    return Continuation(
        stations=setup.stations if setup.clock == "own" else None,
        age=age if age and youngest < age else None,
        failures=failures if failures and bench.data.failed < failures else None,
    )


def _regret(model: LifeModel, name: str, fit: Fit, futures: Futures, tolerance: float) -> float:
    """The share of futures in which the estimate ends more than `tolerance` from today's."""
    today = log_estimate(model, name, np.array(fit.shape), np.log(fit.scale))
    change = log_estimate(model, name, futures.shapes, futures.log_scales) - today
    return float(np.mean((change > math.log1p(tolerance)) | (change < math.log1p(-tolerance))))


def log_estimate(model: LifeModel, name: str, shapes: Floats, log_scales: Floats) -> Floats:
    """The log of the shape, the scale, the mean or a B life."""
    if name == "shape":
        return np.log(shapes)
    if name == "scale":
        return log_scales
    if name == "mean":
        return model.log_means(shapes, log_scales)
    return model.log_lives(life_fraction(name), shapes, log_scales)
