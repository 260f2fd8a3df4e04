import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from lifemon.errors import InputError, NoFitError
from lifemon.stats.lifedata import LifeData
from lifemon.stats.parametric.batch import Batch
from lifemon.stats.parametric.weibull import WeibullFit, fit_weibull
from tests.assess.benches import SPRING_FAILURES, SPRING_SUSPENSIONS


@st.composite
def samples(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    size, shape = draw(st.integers(2, 60)), draw(st.floats(0.2, 100))
    ages = np.sort(10 ** draw(st.floats(-6, 12)) * random.weibull(shape, size))
    failed = draw(st.integers(2, size))
    counts = random.integers(1, draw(st.sampled_from([2, 10**6])), size - failed)
    return LifeData(ages[:failed], ages[failed:], suspension_counts=counts)


def test_the_leaf_springs_fit_as_in_r(reference):
    expected = json.loads((reference / "expected.json").read_text())["leaf-springs.csv"]["weibull"]
    fit = fit_weibull(LifeData(SPRING_FAILURES, SPRING_SUSPENSIONS))
    for name, value in expected.pop("life").items():
        assert fit.life(int(name[1:]) / 100) == pytest.approx(value, rel=1e-6)
    assert {name: getattr(fit, name) for name in expected} == pytest.approx(expected, rel=1e-5)


def test_two_failures_have_the_shape_solved_by_hand():
    # For ages 1 and e the score reduces to (β/2) tanh(β/2) = 1.
    half = fit_weibull(LifeData([1, math.e])).shape / 2
    assert half * math.tanh(half) == pytest.approx(1, abs=1e-11)


@given(samples())
def test_both_scores_are_zero_at_the_fit(data):
    fit = fit_weibull(data)
    z = fit.shape * np.log(np.append(data.failures, data.suspensions) / fit.scale)
    hazards = np.append(data.failure_counts, data.suspension_counts) * np.exp(z)
    assert hazards.sum() == pytest.approx(data.failed, rel=1e-9)
    assert hazards @ z - z[: data.failed].sum() == pytest.approx(data.failed, rel=1e-8)


@given(st.lists(samples(), min_size=1, max_size=4))
def test_a_batch_finds_the_shapes_of_single_fits(several):
    alone = [fit_weibull(data).shape for data in several]
    assert Batch.stack(several).shapes() == pytest.approx(alone, rel=1e-5)


@pytest.mark.parametrize("shape", [0.3, 1, 3.5, 80])
def test_moments_and_curves_are_those_of_scipy(shape):
    fit, same = WeibullFit(shape, 40, 0), stats.weibull_min(shape, scale=40)
    ages = np.array([10, 39, 41.0])
    assert (fit.mean, fit.sd) == pytest.approx((same.mean(), same.std()))
    assert fit.reliability(ages) == pytest.approx(same.sf(ages))
    assert fit.hazard(ages) == pytest.approx(same.pdf(ages) / same.sf(ages))


def test_a_huge_shape_has_the_spread_of_the_gumbel_limit():
    assert WeibullFit(1e9, 1e9, 0).sd == pytest.approx(math.pi / math.sqrt(6))


def test_a_mean_beyond_floats_is_left_out():
    assert WeibullFit(0.001, 1, 0).mean is None


@pytest.mark.parametrize(
    ("data", "why"),
    [
        (LifeData([], [5]), "there is none"),
        (LifeData([3], [5, 9]), "only one"),
        (LifeData([5, 5], [2, 5]), "highest age"),
        (LifeData([0.1 + 0.2, 0.3]), "highest age"),
        (LifeData([1e-200, 1e200], [1e200], suspension_counts=[10**6]), "no limit"),
    ],
)
def test_too_little_data_is_refused_with_the_reason(data, why):
    with pytest.raises(NoFitError, match=why):
        fit_weibull(data)


@pytest.mark.parametrize(
    "given_as",
    [
        {"failures": [1, math.nan, 3]},
        {"failures": [1, math.inf]},
        {"failures": ["soon"]},
        {"suspensions": [0]},
        {"intervals": [(5, 5)]},
        {"intervals": [1, 2, 3]},
        {"failures": [1], "failure_counts": [1.5]},
        {"failures": [1], "failure_counts": [1, 1]},
    ],
)
def test_life_data_refuses_what_is_no_age_or_count(given_as):
    with pytest.raises(InputError):
        LifeData(**given_as)


def test_a_percentage_is_not_taken_for_a_fraction():
    with pytest.raises(InputError, match=r"0\.1 for B10"):
        WeibullFit(2, 1, 0).life(10)
