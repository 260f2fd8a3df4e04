"""Lives of two populations: two Weibulls, or one of which the rest never fail."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import optimize, special

from lifemon.errors import NoFitError
from lifemon.stats.checks.results import Alternative
from lifemon.stats.counting import tally
from lifemon.stats.lifedata import Floats, LifeData

# A part that is steeper than this, or that has fewer failures, is shrinking to a point.
_STEEPEST, _FEWEST = 60.0, 1.5
_PART_LIMITS = [(-700.0, 700.0), (np.log(0.05), np.log(_STEEPEST))]
_MOST_AGES = 1000  # of each kind, while the maximum is sought


class _Likelihood:
    """Of the logit of the first part's share, then the logs of each part's scale and shape."""

    def __init__(self, data: LifeData) -> None:
        self.exact, spans = len(data.failures), len(data.intervals)
        self.failing = self.exact + spans
        low, high = data.intervals.T
        ages = [data.failures, high, data.suspensions, np.maximum(low, 1e-300)]
        self.logs = np.log(np.concatenate(ages))
        counts = [data.failure_counts, data.interval_counts, data.suspension_counts]
        self.counts = np.concatenate(counts)
        self.failed = data.failed
        self.never_fails = np.zeros((3, len(self.counts)))
        self.never_fails[0, self.failing :] = 1

    def part(self, log_scale: float, log_shape: float) -> Floats:
        """The chance of each row, and its two derivatives."""
        shape, exact, rows = np.exp(log_shape), self.exact, len(self.counts)
        z = np.minimum(np.maximum(shape * (self.logs - log_scale), -700), 50)
        hazard = np.exp(z)
        alive = np.exp(-hazard)
        falling = alive * hazard
        values = np.array([alive, shape * falling, -z * falling])
        density, slope = values[1, :exact].copy(), 1 - hazard[:exact]  # of the log of age
        values[:, :exact] = density, -shape * slope * density, (1 + z[:exact] * slope) * density
        values[:, exact : self.failing] = values[:, rows:] - values[:, exact : self.failing]
        return np.asarray(values[:, :rows])

    def parts(self, x: Floats) -> tuple[float, Floats, Floats, Floats]:
        share, one = float(special.expit(x[0])), self.part(x[1], x[2])
        other = self.part(x[3], x[4]) if len(x) > 3 else self.never_fails
        return share, one, other, np.maximum(share * one[0] + (1 - share) * other[0], 1e-290)

    def loss(self, x: Floats) -> tuple[float, Floats]:
        """For each failure, with its gradient."""
        share, one, other, chance = self.parts(x)
        slopes = [
            share * (1 - share) * (one[:1] - other[:1]),
            share * one[1:],
            (1 - share) * other[1:],
        ]
        gradient = (np.concatenate(slopes) / chance @ self.counts)[: len(x)]
        return -float(np.log(chance) @ self.counts) / self.failed, -gradient / self.failed

    def log_likelihood(self, x: Floats) -> float:
        exact = self.exact
        return float(
            np.log(self.parts(x)[3]) @ self.counts - self.logs[:exact] @ self.counts[:exact]
        )

    def maximum(self, starts: Iterator[Sequence[float]]) -> Floats:
        found = []
        for start in starts:
            limits = [(-30.0, 30.0), *_PART_LIMITS * (len(start) // 2)]
            options = {"ftol": 1e-13, "gtol": 1e-7, "maxfun": 120}
            best = optimize.minimize(self.loss, start, jac=True, bounds=limits, options=options)
            if np.abs(best.jac).max() < 1e-4 and self._is_proper(best.x):
                found.append((best.fun, best.x))
        if not found:
            raise NoFitError("The likelihood has no maximum.")
        return np.asarray(min(found, key=lambda each: each[0])[1])

    def _is_proper(self, x: Floats) -> bool:
        share, one, _, chance = self.parts(x)
        counts = self.counts[: self.failing]
        first = (share * one[0] / chance)[: self.failing] @ counts
        failures = [first, counts.sum() - first][: len(x) // 2]
        return bool(min(failures) >= _FEWEST and np.exp(x[2::2]).max() < 0.99 * _STEEPEST)


def fit_limited_fraction(data: LifeData) -> Alternative:
    if data.failed == data.specimens:
        raise NoFitError("Every specimen has failed.")
    logs, counts = _failure_logs(data)
    start = special.logit(data.failed / data.specimens), *_rough(logs, counts)
    x = _Likelihood(_condensed(data)).maximum(iter([start]))
    scale, shape = np.exp(x[1:]).tolist()
    parameters = {"fraction": float(special.expit(x[0])), "shape": shape, "scale": scale}
    return Alternative("limited_fraction", parameters, _Likelihood(data).log_likelihood(x), None)


def fit_mixture(data: LifeData) -> Alternative:
    """Part 1, of which there is the share `fraction`, has the lower scale."""
    short = _condensed(data)
    x = _Likelihood(short).maximum(_splits(short))
    if x[1] > x[3]:
        x = np.array([-x[0], *x[3:], *x[1:3]])
    names = "scale1", "shape1", "scale2", "shape2"
    parameters = {"fraction": float(special.expit(x[0]))}
    parameters |= zip(names, np.exp(x[1:]).tolist(), strict=True)
    return Alternative("weibull_mixture", parameters, _Likelihood(data).log_likelihood(x), None)


def _splits(data: LifeData) -> Iterator[Sequence[float]]:
    """Starting points: the failures parted at their widest gap, and at a third and two thirds."""
    logs, counts = _failure_logs(data)
    if len(logs) < 4:
        return
    widest = 2 + int(np.diff(logs)[1:-1].argmax())
    thirds = np.searchsorted(np.cumsum(counts), np.array([1, 2]) * counts.sum() / 3) + 1
    for cut in sorted({widest, *np.clip(thirds, 2, len(logs) - 2).tolist()}):
        early, late = counts[:cut].sum(), counts[cut:].sum()
        log_scale, log_shape = _rough(logs[cut:], counts[cut:])
        log_scale += np.log((data.specimens - early) / late) / np.exp(log_shape)
        share = special.logit(early / data.specimens)
        yield share, *_rough(logs[:cut], counts[:cut]), log_scale, log_shape


def _failure_logs(data: LifeData) -> tuple[Floats, Floats]:
    ages = np.append(data.failures, data.intervals.mean(axis=1))
    return tally(np.log(ages), np.append(data.failure_counts, data.interval_counts))


def _rough(logs: Floats, counts: Floats) -> tuple[float, float]:
    """The logs of a scale and a shape, by moments."""
    mean = float(np.average(logs, weights=counts))
    deviation = np.sqrt(np.average((logs - mean) ** 2, weights=counts))
    shape = float(np.clip(1.28 / max(deviation, 1e-9), 0.1, 15))
    return mean + 0.577 / shape, float(np.log(shape))


def _condensed(data: LifeData) -> LifeData:
    """In a large test, neighbouring ages are merged."""

    def merged(ages: Floats, counts: Floats) -> tuple[Floats, Floats]:
        if len(ages) <= _MOST_AGES:
            return ages, counts
        ages, counts = tally(ages, counts)
        ends = (
            1 - np.cos(np.linspace(0, np.pi, _MOST_AGES, endpoint=False))
        ) / 2  # finer in the tails
        firsts = np.unique((ends * len(ages)).astype(int))
        totals = np.add.reduceat(counts, firsts)
        return np.exp(np.add.reduceat(counts * np.log(ages), firsts) / totals), totals

    failures, failure_counts = merged(data.failures, data.failure_counts)
    suspensions, suspension_counts = merged(data.suspensions, data.suspension_counts)
    return LifeData(
        failures,
        suspensions,
        intervals=data.intervals,
        failure_counts=failure_counts,
        suspension_counts=suspension_counts,
        interval_counts=data.interval_counts,
    )
