"""The fit of life against stress, and its three kinds of bounds."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from lifemon.assess.regression_model import RegressionModel
from lifemon.assess.weibull_model import WeibullModel
from lifemon.errors import NoFitError
from lifemon.stats.lifedata import LifeData
from lifemon.stats.parametric.families import LOGNORMAL, WEIBULL
from lifemon.stats.regression import checks
from lifemon.stats.regression.fit import find_peak
from lifemon.stats.regression.information import expected
from lifemon.stats.sequential.futures import Bench, Continuation
from tests.stress_data import FAMILIES, LAWS, Rows, coefficients, random_rows

MODELS = pytest.mark.parametrize("model", FAMILIES)
X = np.repeat([1.0, 2.0, 3.0, 4.0], 4)
LOGS = 9 - 1.2 * X + np.random.default_rng(3).normal(0, 0.4, len(X))


def best(function, start):
    options = {"xatol": 1e-7, "fatol": 1e-10, "maxfev": 3000, "adaptive": True}
    return -optimize.minimize(
        lambda p: -function(p), start, method="Nelder-Mead", options=options
    ).fun


@MODELS
@pytest.mark.parametrize("entries", [False, True])
def test_the_fit_is_the_peak_of_the_likelihood_that_scipy_gives(model, entries):
    for seed in range(25):
        rows = random_rows(seed, model, entries=entries)
        peak = find_peak(rows.data, FAMILIES[model])
        found = coefficients(peak)
        assert rows.log_likelihood(model, found, peak.sigma) == pytest.approx(peak.log_likelihood)
        steps = 0.01 * peak.sigma / np.append(1, np.abs(rows.x).max(axis=0))
        for move in np.random.default_rng(seed).normal(size=(8, len(found) + 1)):
            near = found + move[1:] * steps, peak.sigma * math.exp(0.01 * move[0])
            assert rows.log_likelihood(model, *near) < peak.log_likelihood


def test_conditional_bounds_on_complete_lognormal_lives_are_those_of_least_squares():
    """Student's t for the slope, chi-squared for sigma, and the noncentral t for B10."""
    line, freedom = stats.linregress(X, LOGS), len(X) - 2
    s = math.sqrt(np.sum((LOGS - line.intercept - line.slope * X) ** 2) / freedom)
    bounds = RegressionModel("lognormal", 1).bounds(
        Rows.of(np.exp(LOGS), X).data, "conditional", 0.9
    )

    peak = bounds.peak
    (slope,) = bounds.locations(peak.location_rows(np.eye(1)) - peak.location_rows(peak.use))
    limits = stats.t.interval(0.9, freedom, line.slope, line.stderr)
    assert (slope.lower, slope.upper) == pytest.approx(limits, abs=0.003)
    sigmas = s * np.sqrt(freedom / stats.chi2.ppf([0.95, 0.05], freedom))
    assert (bounds.sigma().lower, bounds.sigma().upper) == pytest.approx(sigmas, rel=0.003)
    error = line.intercept_stderr
    factors = stats.nct.ppf([0.95, 0.05], freedom, stats.norm.ppf(0.9) * s / error)
    (life,) = bounds.lives([0.1])
    assert (life.lower, life.upper) == pytest.approx(
        np.exp(line.intercept - factors * error), rel=0.01
    )


@pytest.mark.parametrize("method", ["conditional", "likelihood", "fisher"])
@pytest.mark.parametrize("failures", [(16, 23, 24, 27, 35, 41, 59, 64), (20, 41, 59)])
def test_without_stresses_the_bounds_are_those_of_the_plain_weibull(method, failures):
    """Those come from quadrature and a traced contour, and are checked against the reference."""
    data, ages = LifeData(failures, [64], suspension_counts=[17]), np.array([10.0, 50.0])
    ours, plain = (
        m.bounds(data, method, 0.9) for m in (RegressionModel("weibull", 0), WeibullModel())
    )
    near = 0.03 if method == "conditional" else 0.002
    for a, b in ((ours.shape(), plain.shape()), (*ours.lives([0.1]), *plain.lives([0.1]))):
        assert (a.value, a.lower, a.upper) == pytest.approx((b.value, b.lower, b.upper), rel=near)
    assert np.ravel(ours.reliability(ages)) == pytest.approx(
        np.ravel(plain.reliability(ages)), abs=0.002
    )


@MODELS
@pytest.mark.parametrize(("seed", "entries"), [(1, False), (11, True)])
def test_at_a_likelihood_ratio_bound_the_profile_has_fallen_by_half_of_chi_squared(
    model, seed, entries
):
    rows = random_rows(seed, model, entries=entries)
    bounds = RegressionModel(model, rows.x.shape[1]).bounds(rows.data, "likelihood", 0.9)
    (life,), peak, z = bounds.lives([0.1]), bounds.peak, LAWS[model].ppf(0.1)
    for limit in (life.lower, life.upper):

        def height(free, limit=limit):
            sigma = math.exp(free[0])
            return rows.log_likelihood(
                model, np.append(math.log(limit) - sigma * z, free[1:]), sigma
            )

        profile = best(height, [math.log(peak.sigma), *coefficients(peak)[1:]])
        assert 2 * (peak.log_likelihood - profile) == pytest.approx(
            stats.chi2.ppf(0.9, 1), abs=1e-3
        )


@MODELS
@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (Rows.of([5, 6, 9], [1, 2, 2], [1, 1, 0]), "at least three failures"),
        (Rows.of([5, 6, 9], [1, 1, 1]), "at one level of stress, so its effect"),
        (Rows.of([5, 6, 9, 20, 20], [3, 3, 3, 2, 1], [1, 1, 1, 0, 0]), "All failures so far"),
        (Rows.of([1, 10, 100, 50], [1, 2, 3, 3], [1, 1, 1, 0]), "no scatter"),
        (Rows.of([5, 6, 9, 12], [[1, 2], [1, 2], [2, 4], [3, 6]]), "cannot be told apart"),
    ],
)
def test_where_there_is_no_maximum_the_reason_is_given(model, rows, reason):
    with pytest.raises(NoFitError, match=reason):
        find_peak(rows.data, FAMILIES[model])


@MODELS
def test_survivors_can_give_a_maximum_where_the_failures_alone_do_not(model):
    on_both_sides = Rows.of([5, 6, 9, 6, 6], [2, 2, 2, 3, 1], [1, 1, 1, 0, 0])
    assert coefficients(find_peak(on_both_sides.data, FAMILIES[model]))[1] == pytest.approx(
        0, abs=1e-6
    )
    beyond_the_line = Rows.of([1, 10, 100, 500], [1, 2, 3, 3], [1, 1, 1, 0])
    assert find_peak(beyond_the_line.data, FAMILIES[model]).sigma > 0.1


def test_the_corrected_checks_are_close_to_the_exact_tests_for_normal_samples():
    """The F test of lack of fit, and Bartlett's test of equal variances."""
    logs = LOGS + 0.45 * (X == 2) + 2.5 * (X == 4) * (LOGS - LOGS[X == 4].mean())
    data, groups = Rows.of(np.exp(logs), X).data, logs.reshape(4, 4)
    line = stats.linregress(X, logs)
    about_line = np.sum((logs - line.intercept - line.slope * X) ** 2)
    within = 4 * groups.var(axis=1).sum()
    bend = checks.lack_of_fit(data, find_peak(data, LOGNORMAL))
    assert bend.p == pytest.approx(stats.chi2.sf(16 * math.log(about_line / within), 2))
    assert bend.corrected_p == pytest.approx(
        stats.f.sf((about_line / within - 1) * 6, 2, 12), abs=0.002
    )
    shapes = checks.common_shape(data, LOGNORMAL)
    assert shapes.corrected_p == pytest.approx(stats.bartlett(*groups).pvalue, abs=0.003)
    assert shapes.p < shapes.corrected_p


def test_a_level_at_which_the_line_expects_failures_and_none_come_is_a_bend():
    ages = np.where(X == 1, 50_000, np.exp(LOGS))
    data = Rows.of(ages, X, X > 1).data
    peak = find_peak(data, LOGNORMAL)
    assert checks.lack_of_fit(data, peak).corrected_p < 0.001


def test_the_information_to_come_is_that_of_the_textbook():
    """A whole Weibull life gives 1 on the location, times the shape squared, and lasts the mean."""
    peak = find_peak(Rows.of(np.exp(LOGS), X).data, WEIBULL)
    level, scale = np.array([[2.0]]), math.exp(peak.locations(np.array([2.0])))
    (information,), (time,) = expected(peak, level, np.zeros(1), math.inf)
    assert information[0, 0] == pytest.approx(1)
    assert time == pytest.approx(scale * math.gamma(1 + peak.sigma), rel=0.002)
    # Run out at the scale, it fails with a chance of 1 − 1/e.
    (information,), (time,) = expected(peak, level, np.zeros(1), scale)
    assert information[0, 0] == pytest.approx(1 - math.exp(-1))
    survival = stats.weibull_min(1 / peak.sigma, scale=scale).sf(np.linspace(0, scale, 2001))
    assert time == pytest.approx(scale * survival.mean(), rel=0.002)


@pytest.mark.parametrize("continuation", [Continuation(), Continuation(stations=17, age=120)])
def test_without_stresses_the_futures_are_spread_as_those_of_the_plain_weibull(continuation):
    failures = (16, 23, 24, 27, 35, 41, 59, 64)
    data = LifeData(failures, [64], suspension_counts=[17])
    bench = Bench(data, LifeData(failures), np.array([64.0]), np.array([17.0]), waiting=5)
    ours, plain = (
        m.draw_futures(bench, continuation, 8000)
        for m in (RegressionModel("weibull", 0), WeibullModel())
    )
    for name in ("shapes", "log_scales", "next_failure", "until_end"):
        ours_spread, spread = (
            np.quantile(getattr(f, name), [0.1, 0.5, 0.9]) for f in (ours, plain)
        )
        assert ours_spread == pytest.approx(spread, rel=0.06)
