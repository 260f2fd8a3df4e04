import math
from dataclasses import asdict

import pytest
from pytest import approx

from lifemon.errors import InputError, NoFitError
from lifemon.stats.lifedata import LifeData
from lifemon.stats.nonparametric.kaplan_meier import kaplan_meier
from tests.reference_data import data_of, expected


@pytest.mark.parametrize("name", ["leaf-springs.csv", "eleven.csv"])
def test_the_table_matches_r(reference, name):
    rows = kaplan_meier(data_of(reference, name)).rows
    wanted = expected(reference, name)["kaplan_meier"]
    assert [asdict(row) for row in rows] == [approx(row, rel=1e-6) for row in wanted]


def test_the_restricted_mean_matches_r(reference):
    mean = kaplan_meier(data_of(reference, "eleven.csv")).restricted_mean()
    assert asdict(mean) == approx(expected(reference, "eleven.csv")["restricted_mean"], rel=1e-6)


def test_without_censoring_it_is_the_empirical_function():
    curve = kaplan_meier(LifeData([1, 2, 3, 4, 10]))
    for row, surviving in zip(curve.rows, [0.8, 0.6, 0.4, 0.2], strict=False):
        assert row.reliability == approx(surviving)
        assert row.std_error == approx(math.sqrt(surviving * (1 - surviving) / 5))
    last = curve.rows[-1]
    assert (last.reliability, last.std_error, last.lower, last.upper) == (0, None, None, None)
    assert curve.restricted_mean().value == approx(4)
    assert curve.restricted_mean(2.5).value == approx((1 + 2 + 3 * 2.5) / 5)
    assert curve.reliability(99) == 0


def test_at_a_tie_the_failure_comes_first():
    assert kaplan_meier(LifeData([5], [5, 5, 5])).rows[0].reliability == 0.75


def test_past_a_censored_last_age_the_curve_is_unknown():
    curve = kaplan_meier(LifeData([5], [9]))
    assert [curve.reliability(age) for age in (4, 5, 9, 10)] == [1, 0.5, 0.5, None]
    with pytest.raises(InputError, match="known from 0 to 9"):
        curve.restricted_mean(10)


@pytest.mark.parametrize(
    ("data", "median"),
    [
        (LifeData([1, 2, 7]), 2),
        (LifeData([1, 2, 3, 5, 8, 9]), 4),
        (LifeData([1], [9]), 1),
        (LifeData([1], [9, 9]), None),
        (LifeData(), None),
    ],
)
def test_the_median(data, median):
    assert kaplan_meier(data).median == median


def test_inspection_data_and_a_confidence_in_percent_are_refused():
    with pytest.raises(NoFitError, match="between two inspections"):
        kaplan_meier(LifeData(intervals=[(1, 2)]))
    with pytest.raises(InputError, match="not 90"):
        kaplan_meier(LifeData([1, 2]), confidence=90)
