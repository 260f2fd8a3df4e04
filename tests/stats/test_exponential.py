import math

import pytest
from pytest import approx
from scipy import integrate, stats

from lifemon.errors import NoFitError
from lifemon.stats.lifedata import LifeData
from lifemon.stats.parametric.exponential import fit_exponential


@pytest.mark.parametrize(("last", "freedom"), [(30, 6), (40, 8)])
def test_running_on_past_the_last_failure_adds_two_degrees_of_freedom(last, freedom):
    exposure = 60 + 2 * last
    fit = fit_exponential(LifeData([10, 20, 30], [last, last]))
    rate = fit.rate_bounds(0.90)
    assert (rate.value, fit.log_likelihood) == approx(
        (3 / exposure, 3 * math.log(3 / exposure) - 3)
    )
    assert rate.lower == approx(stats.chi2.ppf(0.05, 6) / 2 / exposure)
    assert rate.upper == approx(stats.chi2.ppf(0.95, freedom) / 2 / exposure)
    assert fit.life(0.10) == approx(stats.expon(scale=exposure / 3).ppf(0.10))


def test_one_inspection_is_a_binomial_trial():
    fit = fit_exponential(LifeData([], [50] * 7, intervals=[(0, 50)] * 3))
    assert fit.reliability(50) == approx(0.7)
    rate = fit.rate_bounds(0.90)
    for bound in (rate.lower, rate.upper):
        drop = stats.binom.logpmf(3, 10, 0.3) - stats.binom.logpmf(3, 10, -math.expm1(-50 * bound))
        assert 2 * drop == approx(stats.chi2.ppf(0.90, 1))
    assert rate.lower < rate.value < rate.upper


def test_the_unbiased_reliability_averages_to_the_truth():
    # At rate one, the sum of four lives is Gamma(4), and the estimate depends on nothing else.
    def weighted(total):
        estimate = fit_exponential(LifeData([total / 4] * 4)).unbiased_reliability(1.5)
        return estimate * total**3 * math.exp(-total) / 6

    assert integrate.quad(weighted, 0, 60, points=[1.5])[0] == approx(math.exp(-1.5))


def test_what_the_data_do_not_hold_is_refused():
    with pytest.raises(NoFitError, match="every specimen"):
        fit_exponential(LifeData([1], [2])).unbiased_reliability(1)
    with pytest.raises(NoFitError, match="one failure"):
        fit_exponential(LifeData([], [2]))
    with pytest.raises(NoFitError, match="first inspection"):
        fit_exponential(LifeData(intervals=[(0, 1), (0, 2)]))
