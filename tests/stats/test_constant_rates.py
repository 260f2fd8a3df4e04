"""Every figure is checked against draws from the prior, weighted by the likelihood.

So not even the form of the posterior is taken from the code under test.
"""

from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

from lifemon.errors import NoFitError
from lifemon.stats.rates.constant_rates import ConstantRates, RatePrior

FAILURES, EXPOSURE = np.array([4.0, 2.0, 0.0]), 500.0
PRIOR_FAILURES = np.array([3.0, 4.0, 4.5])
PRIORS = {
    "A": RatePrior(PRIOR_FAILURES, np.full(3, 800.0)),
    "B": RatePrior(PRIOR_FAILURES, np.full(3, 800.0), extra=-5.0),
    "C": RatePrior(PRIOR_FAILURES, np.array([300.0, 900.0, 4000.0])),
}


@pytest.mark.parametrize("kind", PRIORS)
def test_means_and_bounds_match_simulation(kind):
    prior, random, draws = PRIORS[kind], np.random.default_rng(1), 600_000
    if kind == "B":
        totals = random.gamma(prior.failures.sum() + prior.extra, 1 / 800, (draws, 1))
        rates = totals * random.dirichlet(prior.failures, draws)
    else:
        rates = random.gamma(prior.failures, 1 / prior.exposures, (draws, 3))
    total = rates.sum(axis=1)
    weights = special.softmax(np.log(rates) @ FAILURES - total * EXPOSURE)

    def check(estimate, values):
        mean = values @ weights
        assert estimate.value == approx(mean, abs=4 * np.linalg.norm(weights * (values - mean)))
        below = [(values < bound) @ weights for bound in (estimate.lower, estimate.upper)]
        assert below == approx([0.05, 0.95], abs=0.002)

    model = ConstantRates(FAILURES, EXPOSURE, prior, 0.90)
    check(model.total_rate(), total)
    for mode, rate in enumerate(rates.T):
        check(model.rate(mode), rate)
        check(model.mean_life(mode), 1 / rate)
        check(model.share(mode), rate / total)
        check(model.odds(mode), (total - rate) / rate)
        check(model.reliability(mode, np.array([200.0]))[0], np.exp(-200 * rate))


@pytest.mark.parametrize("failures", [(10, 13), (0, 1), (1, 2_000_000), (3_000_000, 1_000_000)])
def test_jeffreys_bounds_on_a_rate_match_quadrature(failures):
    model = ConstantRates(np.array(failures, dtype=float), 1.0, RatePrior.jeffreys(2), 0.90)
    total, share = sum(failures), np.add(failures, 0.5)

    def below(rate):
        def given(u):
            return special.betainc(*share, min(1, rate / special.gammaincinv(total, u)))

        return integrate.quad(given, 0, 1, epsabs=1e-7, limit=200)[0]

    assert model.total_rate().value == approx(total)
    assert [below(x) for x in astuple(model.rate(0))[1:]] == approx([0.05, 0.95], abs=2e-4)


def test_two_modes_under_c_have_a_hypergeometric_share_and_beta_prime_odds():
    prior = RatePrior(np.array([0.5, 2.0]), np.array([100.0, 5000.0]))
    model = ConstantRates(np.array([1.0, 6.0]), 400.0, prior, 0.99)
    assert model.share(0).value == approx(1.5 / 9.5 * special.hyp2f1(1, 8, 10.5, 1 - 500 / 5400))
    odds = stats.betaprime(8, 1.5, scale=500 / 5400)
    assert astuple(model.odds(0)) == approx((odds.mean(), *odds.interval(0.99)), rel=3e-4)


def test_a_mean_life_and_odds_need_more_than_one_failure_but_their_bounds_do_not():
    model = ConstantRates(np.array([0.0, 5.0]), 100.0, RatePrior.jeffreys(2), 0.90)
    for estimate in (model.mean_life(0), model.odds(0)):
        assert estimate.value is None
        assert 0 < estimate.lower < estimate.upper
    lone = ConstantRates(np.array([1.0, 0.0]), 100.0, RatePrior.jeffreys(2), 0.90)
    assert lone.mean_life(0).value is None


def test_a_single_mode_is_the_exponential_model():
    model = ConstantRates(np.array([5.0]), 100.0, RatePrior.jeffreys(1), 0.90)
    rate = stats.gamma(5, scale=1 / 100)
    assert astuple(model.rate(0)) == approx((0.05, *rate.interval(0.90)))
    assert model.mean_life(0).value == approx(rate.expect(lambda x: 1 / x))
    (reliability,) = model.reliability(0, np.array([10.0]))
    assert reliability.value == approx(rate.expect(lambda x: np.exp(-10 * x)))
    assert (model.share(0).value, model.odds(0).value) == (1, 0)


def test_a_prior_that_takes_away_every_failure_is_refused():
    with pytest.raises(NoFitError, match="extra of -9"):
        ConstantRates(np.ones(2), 1.0, RatePrior(np.ones(2), np.zeros(2), -9.0), 0.90)
