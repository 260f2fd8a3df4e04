"""Each formula is checked against simulated tests that run until n failures."""

import numpy as np
import pytest
from pytest import approx

from lifemon.stats.rates.errors import LargeSample, PriorA

DRAWS = 400_000
A, Q, QJ = 1000.0, 20.0, 12.0
PRIOR = PriorA(A, Q, QJ)


def simulate(random, rate, total, n):
    """The failures of one mode, and the time on test."""
    return random.binomial(n, rate / total, DRAWS), random.gamma(n, 1 / total, DRAWS)


def from_prior(n):
    random = np.random.default_rng(2)
    rate, rest = (random.gamma(shape, 1 / A, DRAWS) for shape in (QJ, Q - QJ))
    return rate, *simulate(random, rate, rate + rest, n)


def test_large_sample_errors_match_the_scatter_of_estimates():
    n, rate, total = 5000, 0.003, 0.01
    failures, exposure = simulate(np.random.default_rng(1), rate, total, n)
    errors = LargeSample(n, 0.3)
    assert errors.of_rate(rate) == approx((failures / exposure).std(), rel=0.01)
    assert errors.of_rate(1 / rate) == approx((exposure / failures).std(), rel=0.01)
    assert LargeSample(n, 1).of_rate(total) == approx((n / exposure).std(), rel=0.01)
    assert errors.of_share() == approx((failures / n).std(), rel=0.01)
    assert errors.of_odds(7 / 3) == approx((n / failures - 1).std(), rel=0.01)
    reliability = np.exp(-400 * failures / exposure)
    assert errors.of_reliability(rate, 400) == approx(reliability.std(), rel=0.01)


@pytest.mark.parametrize("n", [3, 5000])
def test_the_risk_of_a_rate_is_exact(n):
    rate, failures, exposure = from_prior(n)
    errors = (failures + QJ) / (exposure + A) - rate
    assert PRIOR.risk_of_rate(n) == approx(np.mean(errors**2), rel=0.01)


def test_the_risks_of_mean_life_and_reliability_hold_for_many_failures():
    n = 5000
    rate, failures, exposure = from_prior(n)
    errors = (exposure + A) / (failures + QJ - 1) - 1 / rate
    assert PRIOR.risk_of_mean_life(n) == approx(np.mean(errors**2), rel=0.015)
    errors = (1 + 150 / (exposure + A)) ** -(failures + QJ) - np.exp(-150 * rate)
    assert PRIOR.risk_of_reliability(n, 150) == approx(np.mean(errors**2), rel=0.015)
    assert PriorA(A, Q, 7).risk_of_mean_life(n) is None


@pytest.mark.parametrize(("a", "qj"), [(0, 0), (2 * A, QJ), (A, 5), (1500, 6)])
def test_the_deficiency_is_the_failures_that_make_up_for_a_wrong_prior(a, qj):
    # A posterior mean's error is uncorrelated with any function of the data, so another estimate
    # risks more by just their mean squared difference; and risk falls as 1 / n.
    n = 200_000
    rate, failures, exposure = from_prior(n)
    best, used = (failures + QJ) / (exposure + A), (failures + qj) / (exposure + a)
    extra = n * np.mean((used - best) ** 2) / np.mean((best - rate) ** 2)
    assert PRIOR.deficiency(a, qj) == approx(extra, rel=0.015)
