"""The test of the Weibull, and the distributions that explain a misfit."""

import numpy as np
import pytest
from scipy import optimize, stats

from lifemon import LifeData, NoFitError
from lifemon.stats.checks.alternatives import alternatives, fit_weibull3, life, reliability
from lifemon.stats.checks.anderson_darling import weibull_p
from lifemon.stats.checks.populations import fit_limited_fraction, fit_mixture


def typical(count, shape, scale):
    """Evenly spaced quantiles: the sample that fits a Weibull best."""
    return stats.weibull_min.ppf((np.arange(count) + 0.5) / count, shape, scale=scale)


def cut_off(lives, age):
    return LifeData(lives[lives <= age], np.full((lives > age).sum(), age))


TWO_KINDS = np.append(typical(8, 1.3, 80), typical(32, 6, 1000))


def test_the_leaf_springs_fit():
    data = LifeData([16, 23, 24, 27, 35, 41, 59, 64, 75, 75], [75] * 15)
    assert weibull_p(data) == pytest.approx(0.3, abs=0.12)  # by a separate simulation


@pytest.mark.parametrize(
    "logged",
    [
        LifeData,
        lambda lives: cut_off(lives, 70.0),
        lambda lives: cut_off(lives, np.sort(lives)[9]),
        lambda lives: LifeData(lives[lives < lives[::-1]], lives[::-1][lives >= lives[::-1]]),
    ],
    ids=["complete", "to an age", "to a failure", "censored at random"],
)
def test_a_true_weibull_is_seldom_rejected(logged):
    random = np.random.default_rng(1)
    rejected = sum(weibull_p(logged(100 * random.weibull(1.64, 30))) < 0.05 for _ in range(200))
    assert 1 <= rejected <= stats.binom.ppf(0.99, 200, 0.05)


@pytest.mark.parametrize("size", [30, 3000])
@pytest.mark.parametrize(
    "rounded",
    [
        lambda lives: 10 * np.ceil(lives / 10),
        lambda lives: 24 * np.ceil(lives / 24),
        lambda lives: np.maximum(10, 10 * np.rint(lives / 10)) + 0.0,
        lambda lives: np.ceil(lives / 20) / 3,
        lambda lives: np.array([24, 48, 96, 168, 250, 1000])[
            np.digitize(lives, [24, 48, 96, 168, 250])
        ],
    ],
    ids=["up to 10", "up to 24", "to the nearest 10", "thirds", "uneven looks"],
)
def test_rounded_ages_are_no_misfit(rounded, size):
    assert weibull_p(LifeData(rounded(typical(size, 2.5, 100)))) > 0.2


def test_rounding_does_not_hide_two_populations():
    assert weibull_p(LifeData(50 * np.ceil(TWO_KINDS / 50))) < 0.01


def test_inspections_are_checked_if_all_specimens_share_them():
    def inspected(lives, every):
        found = every * np.ceil(lives / every)
        return LifeData(intervals=np.column_stack([found - every, found]))

    assert weibull_p(inspected(typical(40, 2, 500), 100)) > 0.2
    assert weibull_p(inspected(TWO_KINDS, 100)) < 0.01
    with pytest.raises(NoFitError, match="different ages"):
        weibull_p(LifeData(intervals=[(0, age) for age in (10, 20, 30, 40, 50)], suspensions=[25]))


def test_a_million_counted_specimens_are_checked_without_listing_them():
    edges = np.arange(0, 201, 20)
    counts = np.rint(1e6 * np.diff(stats.weibull_min.cdf(edges, 2, scale=100)))
    spans = np.column_stack([edges[:-1], edges[1:]])
    survivors = {"suspensions": [200], "suspension_counts": [1e6 - counts.sum()]}
    assert weibull_p(LifeData(intervals=spans, interval_counts=counts, **survivors)) > 0.2
    counts[0] += 10_000
    assert weibull_p(LifeData(intervals=spans, interval_counts=counts, **survivors)) < 0.01


@pytest.mark.parametrize(
    ("failures", "reason"), [([1, 2, 3, 4], "5 failures"), ([1, 1, 1, 2, 2], "3 or more")]
)
def test_too_few_failures_cannot_be_checked(failures, reason):
    with pytest.raises(NoFitError, match=reason):
        weibull_p(LifeData(failures, [10]))
    assert 0 < weibull_p(LifeData([*failures, 5], [10])) <= 1


def maximum(density, survival, data, start):
    """By scipy's distributions and a search that uses no derivative."""

    def loss(x):
        with np.errstate(all="ignore"):
            total = np.log(density(data.failures, *x)).sum()
            total += np.log(survival(data.suspensions, *x)) @ data.suspension_counts
            low, high = data.intervals.T
            total += np.log(survival(low, *x) - survival(high, *x)).sum()
        return -total if np.isfinite(total) else np.inf

    options = {"xatol": 1e-7, "fatol": 1e-10, "maxfev": 5000}
    best = optimize.minimize(loss, start, method="Nelder-Mead", options=options)
    return list(best.x), -best.fun


def assert_is(found, expected):
    parameters, log_likelihood = expected
    assert list(found.parameters.values()) == pytest.approx(parameters, rel=2e-3)
    assert found.log_likelihood == pytest.approx(log_likelihood, abs=1e-5)


pdf, sf = stats.weibull_min.pdf, stats.weibull_min.sf


@pytest.mark.parametrize("inspected", [False, True])
def test_a_mixture_is_the_maximum(inspected):
    data = cut_off(TWO_KINDS, 1000.0)
    if inspected:
        found = 40 * np.ceil(data.failures / 40)
        data = LifeData((), data.suspensions, intervals=np.column_stack([found - 40, found]))

    def mixed(part):
        return lambda t, p, a, b, c, d: p * part(t, b, 0, a) + (1 - p) * part(t, d, 0, c)

    best = fit_mixture(data)
    assert_is(best, maximum(mixed(pdf), mixed(sf), data, [0.2, 80, 1.3, 1000, 6]))
    assert alternatives(data)[0].model == "weibull_mixture"
    assert mixed(sf)(life(best, 0.10), *best.parameters.values()) == pytest.approx(0.9)


def test_a_limited_fraction_is_the_maximum_and_has_no_b10():
    data = LifeData(typical(20, 0.8, 15), [3000], suspension_counts=[1500])
    expected = maximum(
        lambda t, p, shape, scale: p * pdf(t, shape, 0, scale),
        lambda t, p, shape, scale: 1 - p + p * sf(t, shape, 0, scale),
        data,
        [0.01, 1, 20],
    )
    assert_is(fit_limited_fraction(data), expected)
    assert weibull_p(data) < 0.05
    assert [(each.model, each.b10) for each in alternatives(data)] == [("limited_fraction", None)]


def test_a_three_parameter_weibull_is_the_maximum():
    data = cut_off(500 + typical(60, 1.6, 200), 850.0)
    expected = maximum(
        lambda t, start, shape, scale: pdf(t, shape, start, scale),
        lambda t, start, shape, scale: sf(t, shape, start, scale),
        data,
        [490, 1.6, 200],
    )
    assert_is(fit_weibull3(data), expected)
    assert reliability(fit_weibull3(data), [1, 450]).tolist() == [1, 1]


def test_no_fit_is_given_where_the_likelihood_has_no_maximum():
    with pytest.raises(NoFitError):
        fit_weibull3(LifeData(500 + typical(40, 0.6, 200)))
    with pytest.raises(NoFitError):  # one part would shrink to the point 10
        fit_mixture(LifeData([10, 10, 10, 10, 500, 500, 500, 900]))
    assert alternatives(LifeData(typical(40, 2, 100))) == ()


def test_a_large_sample_gives_back_its_two_populations():
    best = fit_mixture(LifeData(np.append(typical(4000, 1.3, 80), typical(16000, 6, 1000))))
    assert list(best.parameters.values()) == pytest.approx([0.2, 80, 1.3, 1000, 6], rel=0.005)
