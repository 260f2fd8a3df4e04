"""A fixed shape, the reliability at chosen ages, the median's bounds and rank regression."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from lifemon import InputError, LifeData, analyze
from lifemon.assess.stopping.planner import plan
from lifemon.reports.content.life_tables import median_words
from lifemon.reports.content.lives import reliability_rows
from tests.assess.benches import SPRING_FAILURES, SPRING_SUSPENSIONS, outlook_of, rules, springs

SPRINGS = LifeData(SPRING_FAILURES, SPRING_SUSPENSIONS)
CUBES = sum(age**3 for age in SPRING_FAILURES + SPRING_SUSPENSIONS)


def test_a_fixed_shape_holds_however_many_fail_with_chi_squared_bounds():
    status = analyze(SPRINGS, fixed_shape=3)
    scale = status.weibull.scale
    assert (status.weibull.shape.value, status.weibull.method) == (3, "fixed shape")
    assert scale.value**3 == pytest.approx(CUBES / 18)
    assert scale.lower**3 == pytest.approx(2 * CUBES / stats.chi2.ppf(0.95, 38))
    assert scale.upper**3 == pytest.approx(2 * CUBES / stats.chi2.ppf(0.05, 36))
    assert {point.shape for point in status.trace} == {3}


def test_the_verdict_says_so_where_the_data_speak_against_a_fixed_shape():
    against, agreeing = (analyze(SPRINGS, fixed_shape=shape).verdict for shape in (3, 2))
    # Beside the one for estimates that have drifted since the stop.
    assert (len(against.objections) - against.drifted, agreeing.objections) == (1, ())
    assert against.objections[-1] in against.reason


def test_a_fixed_shape_is_fitted_to_inspections_by_maximum_likelihood():
    intervals, counts = [(0, 250), (250, 1000)], [2, 9]
    data = LifeData([400], [1000], intervals=intervals, interval_counts=counts)

    def loss(scale):
        life = stats.weibull_min(2, scale=scale)
        found = sum(
            n * math.log(life.cdf(b) - life.cdf(a))
            for (a, b), n in zip(intervals, counts, strict=True)
        )
        return -(found + life.logpdf(400) + life.logsf(1000))

    best = optimize.minimize_scalar(loss, bounds=(200, 2000), method="bounded").x
    assert analyze(data, fixed_shape=2).weibull.scale.value == pytest.approx(best, rel=1e-5)


def test_with_a_fixed_shape_running_on_cannot_move_the_shape():
    outlook = outlook_of(springs(20), rules(settings={"fixed_shape": 2}))
    assert outlook.regret["shape"] == 0 < outlook.regret["B10"]


def test_with_a_fixed_shape_precision_stops_at_the_failure_that_chi_squared_gives():
    def ratio(failures):
        return math.sqrt(
            stats.chi2.ppf(0.95, 2 * failures + 2) / stats.chi2.ppf(0.05, 2 * failures)
        )

    verdict = analyze(SPRINGS, fixed_shape=2, stop={"precision": {"ratio": 1.7}}).verdict
    assert ratio(verdict.failures) <= 1.7 < ratio(verdict.failures - 1)
    assert verdict.objections == ()


def test_with_a_fixed_shape_the_sequential_rule_keeps_its_risk():
    setup = rules(
        10, "shared", {"fixed_shape": 2}, requirement={"at_least": math.sqrt(-math.log(0.9))}
    )
    result = plan(setup, 2, 1, runs=300)
    assert 0.04 < result.pass_chance < 0.15
    assert 0.04 < result.fail_chance < 0.15


def test_two_shapes_are_refused():
    with pytest.raises(InputError, match="not both"):
        analyze(SPRINGS, fixed_shape=3, assumed_shape=2)


def test_the_reliability_at_a_b_life_has_that_lifes_bounds():
    b10 = analyze(SPRINGS).weibull.life["B10"]
    at_lower, at_value, at_upper = analyze(
        SPRINGS, ages=[b10.lower, b10.value, b10.upper]
    ).reliability_at
    found = at_lower.reliability.lower, at_value.reliability.value, at_upper.reliability.upper
    assert found == pytest.approx([0.9] * 3, abs=1e-5)


def test_with_no_failure_the_reliability_has_only_a_lower_bound():
    survivors = LifeData([], [500], suspension_counts=[12])
    status = analyze(survivors, ages=[400], assumed_shape=2)
    (at,) = status.reliability_at
    assert (at.reliability.value, at.reliability.upper) == (None, None)
    assert at.reliability.lower == pytest.approx(0.05 ** (400**2 / (12 * 500**2)))
    assert reliability_rows(status) == [["400", "–", "at least 85.2 %"]]
    assert analyze(survivors, ages=[400]).reliability_at[0].reliability.lower is None


def test_the_median_is_bounded_where_the_curves_bounds_reach_one_half():
    status = analyze(SPRINGS)
    lower = next(row.age for row in status.kaplan_meier if row.lower <= 0.5)
    upper = next(row.age for row in status.kaplan_meier if row.upper <= 0.5)
    assert median_words(status) == f"91 (90 % bounds: {lower:g} to {upper:g})"


def test_rank_regression_of_a_complete_sample_is_least_squares_on_benards_ranks():
    ages = np.array([16, 34, 53, 75, 93, 120])
    line = stats.linregress(np.log(-np.log(1 - (np.arange(1, 7) - 0.3) / 6.4)), np.log(ages))
    found = analyze(LifeData(ages)).rank_regression
    expected = 1 / line.slope, math.exp(line.intercept), line.rvalue**2
    assert (found.shape, found.scale, found.r_squared) == pytest.approx(expected)


def test_rank_regression_of_the_shock_absorbers_is_that_of_weibulltools(reference):
    found = analyze(reference / "shock-absorbers.csv").rank_regression
    assert (found.shape, found.scale) == pytest.approx((2.75327, 28554.8), rel=2e-6)


@pytest.mark.parametrize(
    "data", [LifeData([5], [9]), LifeData([5, 5], [9]), LifeData([3, 4], intervals=[(1, 5)])]
)
def test_there_is_no_rank_regression_without_two_ranked_ages(data):
    assert analyze(data).rank_regression is None
