import numpy as np
from pytest import approx
from scipy import stats

from lifemon.stats.lifedata import LifeData
from lifemon.stats.parametric.lognormal import fit_lognormal


def test_a_complete_sample_gives_the_mean_and_spread_of_the_logs():
    ages = np.array([3.0, 8, 15, 40, 41])
    fit = fit_lognormal(LifeData(ages))
    assert (fit.mu, fit.sigma) == approx((np.log(ages).mean(), np.log(ages).std()))
    law = stats.lognorm(fit.sigma, scale=np.exp(fit.mu))
    assert (fit.mean, fit.sd, fit.life(0.1)) == approx((law.mean(), law.std(), law.ppf(0.1)))
    assert fit.reliability([0, 20]) == approx(law.sf([0, 20]))


def test_a_moment_too_large_for_a_float_is_none():
    fit = fit_lognormal(LifeData([1e-6, 1e12], [1e12] * 100))
    assert (fit.mean, fit.sd) == (None, None)
