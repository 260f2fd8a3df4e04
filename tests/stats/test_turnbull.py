from dataclasses import astuple

import numpy as np
from hypothesis import given
from pytest import approx

from lifemon.stats.lifedata import LifeData
from lifemon.stats.nonparametric.kaplan_meier import kaplan_meier
from lifemon.stats.nonparametric.turnbull import turnbull
from tests.stats.test_likelihood import counted, samples


def test_overlapping_intervals_put_their_weight_where_they_meet():
    # The likelihood is p * p * (1 - p), on (2, 3] and (5, 6]; the long interval covers both.
    rows = turnbull(LifeData(intervals=[(0, 3), (2, 4), (5, 6), (1, 9)]))
    assert [astuple(row) for row in rows] == [approx((2, 3, 1 / 3)), approx((5, 6, 0))]


def test_single_inspections_pool_the_ages_that_are_out_of_order():
    # Failed at ages 1, 2 and 3: 1, 3 and 2 of 4. The isotonic fit is 1/4, 5/8, 5/8.
    data = LifeData(
        suspensions=[1, 2, 3],
        suspension_counts=[3, 1, 2],
        intervals=[(0, 1), (0, 2), (0, 3)],
        interval_counts=[1, 3, 2],
    )
    assert [astuple(row) for row in turnbull(data)] == [approx((0, 1, 0.75)), approx((1, 2, 0.375))]


@given(samples())
def test_exact_data_give_kaplan_meier(sample):
    data = counted((*sample[:2], []))
    wanted = [(row.age, row.age, row.reliability) for row in kaplan_meier(data).rows]
    assert [astuple(row) for row in turnbull(data)] == [approx(row, abs=1e-7) for row in wanted]


@given(samples())
def test_no_age_would_gain_from_more_weight(sample):
    # The Kuhn-Tucker condition of the maximum: no derivative exceeds the number of specimens.
    data = counted(sample)
    rows = turnbull(data)
    places = np.array([*(row.end for row in rows), 1e9])
    weights = -np.diff([1, *(row.reliability for row in rows), 0])

    def covers(ages):
        start, end = data.intervals.T[:, :, None]
        exact, after = data.failures[:, None] == ages, data.suspensions[:, None] < ages
        return np.vstack([exact, after, (start < ages) & (ages <= end)])

    counts = np.concatenate([data.failure_counts, data.suspension_counts, data.interval_counts])
    derivatives = (counts / (covers(places) @ weights)) @ covers(np.arange(0.5, 700, 0.5))
    assert derivatives.max() == approx(data.specimens, rel=1e-5)
