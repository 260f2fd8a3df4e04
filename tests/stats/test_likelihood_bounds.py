import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from lifemon.stats.bounds.fisher import FisherBounds
from lifemon.stats.bounds.likelihood_ratio import LikelihoodBounds
from lifemon.stats.lifedata import LifeData
from lifemon.stats.parametric.families import LOGNORMAL, WEIBULL
from tests.reference_data import data_of, expected
from tests.stats.test_likelihood import FAMILIES, MIXED, plain_log_likelihood


def limits(estimate):
    return {"lower": estimate.lower, "upper": estimate.upper}


def test_fisher_bounds_match_r(reference):
    wanted = expected(reference, "leaf-springs.csv")["fisher_90"]
    bounds = FisherBounds(data_of(reference, "leaf-springs.csv"), WEIBULL, 0.90)
    sigma = bounds.sigma()
    assert {"lower": 1 / sigma.upper, "upper": 1 / sigma.lower} == approx(wanted["shape"], rel=1e-6)
    assert limits(bounds.life(0.10)) == approx(wanted["B10"], rel=1e-6)


def test_likelihood_bounds_match_the_reference_at_the_stop_and_the_end(reference):
    wanted, data = expected(reference, "leaf-springs.csv"), data_of(reference, "leaf-springs.csv")
    at_75 = LifeData(data.failures.repeat(data.failure_counts.astype(int))[:10], [75] * 15)
    for sample, figures in ((data, wanted), (at_75, wanted["at_75"])):
        life = LikelihoodBounds(sample, WEIBULL, 0.90).life(0.10)
        assert limits(life) == approx(figures["likelihood_90"]["B10"], rel=1e-6)


@FAMILIES
@pytest.mark.parametrize(
    ("data", "confidence"), [(MIXED, 0.90), (LifeData([16, 23], [23] * 23), 0.99)]
)
def test_a_plain_profile_likelihood_has_dropped_by_the_right_amount(family, data, confidence):
    bounds = LikelihoodBounds(data, family, confidence)
    level = bounds.fit.log_likelihood - stats.chi2.ppf(confidence, 1) / 2

    def best(parameters, low, high):
        def loss(x):
            with np.errstate(all="ignore"):
                return min(1e6, -plain_log_likelihood(data, family, *parameters(x)))

        return -optimize.minimize_scalar(loss, bounds=(low, high), options={"xatol": 1e-8}).fun

    z = family.quantile(0.01)
    for life in limits(bounds.life(0.01)).values():
        height = best(lambda x, t=life: (math.log(t) - z * math.exp(x), math.exp(x)), -3, 3)
        assert height == approx(level, abs=1e-4)
    for sigma in limits(bounds.sigma()).values():
        height = best(lambda x, s=sigma: (bounds.fit.log_life(0.08) + x * s, s), -2, 5)
        assert height == approx(level, abs=1e-4)


@FAMILIES
@pytest.mark.parametrize("method", [FisherBounds, LikelihoodBounds])
def test_bounds_on_reliability_agree_with_those_on_life(family, method):
    bounds = method(MIXED, family, 0.90)
    life = bounds.life(0.10)
    if method is LikelihoodBounds:
        lower, upper = bounds.reliability([life.lower, life.upper])
        assert (lower[0], upper[1]) == approx((0.9, 0.9))
    else:  # the same standard error, once in z and once in log life
        reach = math.log(life.upper / life.value) / bounds.fit.sigma
        wanted = family.reliability(family.quantile(0.10) + np.array([reach, -reach]))
        assert np.ravel(bounds.reliability([life.value])) == approx(wanted)


def test_complete_lognormal_bounds_on_the_median_have_a_closed_form():
    # The profile is -n/2 ln(1 + (shift / sigma)²).
    logs = np.array([0.2, 0.9, 1.4, 2.8, 3.1])
    reach = logs.std() * math.sqrt(math.expm1(stats.chi2.ppf(0.90, 1) / 5))
    median = LikelihoodBounds(LifeData(np.exp(logs)), LOGNORMAL, 0.90).life(0.5)
    assert np.log([median.lower, median.upper]) == approx(logs.mean() + np.array([-reach, reach]))


@FAMILIES
def test_a_limit_that_the_data_do_not_set_is_none(family):
    # 4 and 6 failed of 10 at two first inspections: a flat one half would do nearly as well.
    data = LifeData(
        [], [10, 20], suspension_counts=[6, 4], intervals=[(0, 10), (0, 20)], interval_counts=[4, 6]
    )
    bounds = LikelihoodBounds(data, family, 0.90)
    assert bounds.sigma().upper is None
    assert bounds.life(0.10).lower is None
    assert bounds.life(0.10).upper < 10
    assert bounds.life(0.90).upper is None


@FAMILIES
def test_with_millions_of_specimens_both_methods_agree(family):
    data = LifeData([10, 20, 30], [30], failure_counts=[10**7] * 3, suspension_counts=[10**8])
    fisher, ratio = (m(data, family, 0.9).life(0.1) for m in (FisherBounds, LikelihoodBounds))
    assert ratio.upper - ratio.lower == approx(fisher.upper - fisher.lower, rel=1e-3)
