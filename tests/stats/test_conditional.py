import math

import numpy as np
import pytest
from scipy import integrate, special

from lifemon.stats.bounds.conditional import ConditionalBounds
from lifemon.stats.lifedata import LifeData
from lifemon.stats.parametric.batch import Batch


def chance_below(failures, clock, survivors, fraction, age):
    """P(life <= age) by adaptive quadrature of the textbook integral."""
    r, ages = len(failures), np.array(failures) / clock

    def density(shape):
        return shape ** (r - 2) * ages.prod() ** shape / ((ages**shape).sum() + survivors) ** r

    def below(shape):
        exposure = ((ages**shape).sum() + survivors) * math.exp(
            min(shape * math.log(clock / age), 99)
        )
        return density(shape) * special.gammaincc(r, -math.log1p(-fraction) * exposure)

    edges = np.geomspace(1e-9, 500, 60)
    part, whole = (integrate.quad(f, 0, 500, points=edges, limit=500)[0] for f in (below, density))
    return part / whole


@pytest.mark.parametrize("fraction", [0.001, 0.1, 0.99])
@pytest.mark.parametrize(
    ("failures", "survivors"), [([16, 23], 23), ([3, 40], 0), ([2, 9, 11, 30], 10**6)]
)
def test_bounds_leave_their_tails_by_quadrature(failures, survivors, fraction):
    clock = max(failures)
    rest = {"suspensions": [clock], "suspension_counts": [survivors]} if survivors else {}
    (life,) = ConditionalBounds(LifeData(failures, **rest), 0.95).lives([fraction])
    tails = [
        chance_below(failures, clock, survivors, fraction, x) for x in (life.lower, life.upper)
    ]
    assert tails == pytest.approx([0.025, 0.975], abs=2e-4)


def test_bounds_hold_the_truth_at_the_third_failure_of_thirty():
    random, held = np.random.default_rng(3), []
    for _ in range(500):
        lives = np.sort(random.weibull(2, 30))[:3]
        bounds = ConditionalBounds(LifeData(lives, [lives[-1]], suspension_counts=[27]), 0.9)
        (life,), shape = bounds.lives([0.1]), bounds.shape()
        held.append(
            [life.lower < (-math.log(0.9)) ** 0.5 < life.upper, shape.lower < 2 < shape.upper]
        )
    assert np.mean(held, axis=0) == pytest.approx(0.9, abs=0.04)


def test_the_reliability_band_passes_through_the_bounds_on_a_life():
    bounds = ConditionalBounds(LifeData([16, 23, 24], [24] * 22), 0.9)
    (b10,) = bounds.lives([0.1])
    lower, upper = bounds.reliability(np.array([b10.lower, b10.upper]))
    assert (lower[0], upper[1]) == pytest.approx((0.9, 0.9), abs=1e-6)


def test_condensing_a_large_sample_keeps_its_sums_at_every_shape():
    ages, shapes = np.random.default_rng(1).weibull(2, 20_000), np.geomspace(0.01, 1000, 30)
    batch = Batch.stack([LifeData(ages[:50], ages[50:])])
    plain = np.log(((ages / ages.max()) ** shapes[:, None]).sum(axis=1))
    assert batch.log_ages.size < 1000
    assert batch.log_sums(shapes[None, :])[0] == pytest.approx(plain, abs=1e-5)
