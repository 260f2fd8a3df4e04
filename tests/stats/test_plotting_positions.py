import numpy as np
from hypothesis import given
from pytest import approx

from lifemon.stats.lifedata import LifeData
from lifemon.stats.nonparametric.plotting_positions import plotting_positions
from tests.stats.test_likelihood import counted, samples


@given(samples())
def test_ranks_follow_johnsons_rule_taken_one_specimen_at_a_time(sample):
    failures, suspensions, _ = sample
    ordered = sorted(
        (age, suspended)
        for suspended, rows in enumerate((failures, suspensions))
        for age, count in rows
        for _ in range(count)
    )
    n, rank, wanted = len(ordered), 0, []
    for index, (age, suspended) in enumerate(ordered):
        if not suspended:
            rank += (n + 1 - rank) / (1 + n - index)
            wanted.append((age, (rank - 0.3) / (n + 0.4)))
    positions = plotting_positions(counted((failures, suspensions, [])))
    assert np.column_stack(positions) == approx(np.array(wanted))


def test_millions_of_failures_give_few_points_that_keep_both_tails():
    ages, failed = plotting_positions(LifeData([1, 2], failure_counts=[10**6, 10**6]))
    assert len(ages) <= 500
    assert (failed[0], 1 - failed[-1]) == approx((0.7 / 2e6, 0.7 / 2e6), rel=1e-5)


def test_inspections_are_plotted_where_the_failures_were_found():
    ages, failed = plotting_positions(LifeData(intervals=[(0, 1), (1, 2), (1, 2), (2, 3)]))
    assert (ages.tolist(), failed.tolist()) == ([1, 2], approx([0.25, 0.75]))


def test_no_failure_gives_no_point():
    assert [len(part) for part in plotting_positions(LifeData([], [5]))] == [0, 0]
