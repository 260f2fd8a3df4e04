import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from lifemon.errors import NoFitError
from lifemon.stats.lifedata import LifeData
from lifemon.stats.parametric.families import LOGNORMAL, WEIBULL
from lifemon.stats.parametric.likelihood import maximise
from tests.reference_data import data_of, expected

FAMILIES = pytest.mark.parametrize("family", [WEIBULL, LOGNORMAL], ids=lambda f: f.name)
MIXED = LifeData(
    [12, 30, 55],
    [40, 80],
    intervals=[(0, 10), (20, 45), (50, 90)],
    failure_counts=[1, 2, 1],
    suspension_counts=[3, 4],
    interval_counts=[1, 5, 2],
)


def plain_log_likelihood(data, family, mu, sigma):
    """A second implementation, straight from scipy.stats' distributions of age."""
    scale = np.exp(mu)
    law, shape = (stats.weibull_min, 1 / sigma) if family is WEIBULL else (stats.lognorm, sigma)
    start, end = (law.cdf(ages, shape, scale=scale) for ages in data.intervals.T)
    return (
        law.logpdf(data.failures, shape, scale=scale) @ data.failure_counts
        + law.logsf(data.suspensions, shape, scale=scale) @ data.suspension_counts
        + np.log(end - start) @ data.interval_counts
    )


@pytest.mark.parametrize("name", ["leaf-springs.csv", "inspections.csv"])
def test_weibull_matches_r(reference, name):
    fit, wanted = maximise(data_of(reference, name), WEIBULL), expected(reference, name)["weibull"]
    assert (1 / fit.sigma, math.exp(fit.mu), fit.log_likelihood) == approx(
        (wanted["shape"], wanted["scale"], wanted["log_likelihood"]), rel=1e-6
    )


@FAMILIES
def test_mixed_censoring_peaks_where_a_plain_likelihood_does(family):
    fit = maximise(MIXED, family)
    assert fit.log_likelihood == approx(plain_log_likelihood(MIXED, family, fit.mu, fit.sigma))
    for mu, sigma in [(1e-4, 0), (-1e-4, 0), (0, 1e-4), (0, -1e-4)]:
        nearby = plain_log_likelihood(MIXED, family, fit.mu + mu, fit.sigma + sigma)
        assert nearby < fit.log_likelihood


@FAMILIES
def test_information_is_the_derivative_of_the_gradient(family):
    fit = maximise(MIXED, family)
    ahead, behind = (fit.surface.height(fit.point + way * np.eye(2))[1] for way in (1e-6, -1e-6))
    assert fit.information == approx((behind - ahead) / 2e-6, rel=1e-6)


@FAMILIES
@pytest.mark.parametrize(
    ("data", "words"),
    [
        (LifeData(), "two failures"),
        (LifeData([5], [9, 9]), "two failures"),
        (LifeData([5, 5], [3, 5]), "highest age"),
        (LifeData([0.1 + 0.2, 0.3]), "highest age"),
        (LifeData(intervals=[(0, 5), (0, 9)]), "same age"),
        (LifeData(intervals=[(1, 5), (5, 9)]), "same age"),
        (LifeData([4], [2], intervals=[(1, 5)]), "same age"),
        (LifeData([], [5] * 9, intervals=[(0, 5)] * 3), "same age"),
        (LifeData([], [9, 9], intervals=[(0, 5)] * 2), "first inspection"),
        (LifeData([], [5, 9], intervals=[(0, 5), (0, 9)]), "first inspection"),
    ],
)
def test_data_without_a_peak_are_refused(family, data, words):
    with pytest.raises(NoFitError, match=words):
        maximise(data, family)


@FAMILIES
def test_two_single_inspections_are_fitted_exactly(family):
    # With two ages and two parameters the fit passes through both shares: 2 and 7 of 10.
    data = LifeData(
        [], [10, 20], suspension_counts=[8, 3], intervals=[(0, 10), (0, 20)], interval_counts=[2, 7]
    )
    fit = maximise(data, family)
    assert np.exp([fit.log_life(0.2), fit.log_life(0.7)]) == approx([10, 20])


@FAMILIES
def test_one_stray_among_millions_does_not_overflow(family):
    data = LifeData(
        [1000, 1001], intervals=[(0, 1), (5000, 6000)], failure_counts=[5_000_000, 5_000_000]
    )
    fit = maximise(data, family)
    assert math.exp(fit.mu) == approx(1000, rel=0.1)
    assert np.abs(fit.surface.height(fit.point[None])[1]).max() < 1e-3


def test_a_first_step_across_a_plane_does_not_strand_the_search():
    data = LifeData(
        [],
        [176, 65],
        suspension_counts=[10**7, 1],
        intervals=[(0, 24), (0, 65), (0, 176), (0, 479)],
        interval_counts=[1, 1, 1, 1000],
    )
    fit = maximise(data, WEIBULL)
    assert np.abs(fit.surface.height(fit.point[None])[1]).max() < 1e-6


def test_a_plateau_is_not_taken_for_the_peak():
    # The early suspensions stop mattering long before the two close inspections begin to.
    ages = [1, 1 + 1e-9]
    data = LifeData(
        [],
        [*ages, 0.5],
        suspension_counts=[8, 3, 1000],
        intervals=[(0, age) for age in ages],
        interval_counts=[2, 7],
    )
    wanted = sum(count * math.log(count / 10) for count in (2, 8, 7, 3))
    assert maximise(data, WEIBULL).log_likelihood == approx(wanted)


ages = st.integers(1, 400).map(float)
counts = st.integers(1, 5)


@st.composite
def samples(draw):
    """Rows of (age, count) for failures and suspensions, and ((last_ok, age), count)."""
    distinct = draw(st.lists(ages, min_size=2, max_size=8, unique=True))
    failures = [(age, draw(counts)) for age in distinct]
    suspensions = draw(st.lists(st.tuples(ages, counts), max_size=6))
    spans = st.tuples(st.integers(0, 200), ages).map(lambda pair: (pair[0], pair[0] + pair[1]))
    return failures, suspensions, draw(st.lists(st.tuples(spans, counts), max_size=4))


def counted(sample, factor=1):
    failures, suspensions, intervals = (np.array([row[0] for row in rows]) for rows in sample)
    a, b, c = ([row[1] for row in rows] for rows in sample)
    return LifeData(
        failures * factor,
        suspensions * factor,
        intervals=intervals * factor,
        failure_counts=a,
        suspension_counts=b,
        interval_counts=c,
    )


@FAMILIES
@given(samples(), st.sampled_from([1e-8, 0.37, 1e10]))
def test_rescaling_ages_rescales_lives_and_leaves_the_shape(family, sample, factor):
    fit, rescaled = maximise(counted(sample), family), maximise(counted(sample, factor), family)
    assert rescaled.sigma == approx(fit.sigma, rel=1e-8)
    assert rescaled.log_life(0.1) - fit.log_life(0.1) == approx(math.log(factor), abs=1e-8)


@FAMILIES
@given(samples(), st.sampled_from([1e-2, 1e-4, 1e-6, 1e-9, 1e-13]))
def test_a_shrinking_interval_tends_to_the_exact_fit(family, sample, width):
    failures, suspensions, intervals = sample
    blurred = [((age * (1 - width / 400), age), count) for age, count in failures]
    blurred = [row for row in blurred if row[0][0] < row[0][1]]
    exact = maximise(counted(sample), family)
    still_exact = [row for row in failures if row[0] not in {span[1] for span, _ in blurred}]
    near = maximise(counted((still_exact, suspensions, intervals + blurred)), family)
    assert (near.mu, near.sigma) == approx((exact.mu, exact.sigma), abs=width / 100 + 1e-8)
