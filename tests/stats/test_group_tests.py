import numpy as np
import pytest
from pytest import approx
from scipy import stats

from lifemon.errors import NoFitError
from lifemon.stats.lifedata import LifeData
from lifemon.stats.nonparametric.group_tests import likelihood_ratio_p, log_rank_p

FIRST = LifeData([3, 5, 5, 9, 14], [5, 20])
SECOND = LifeData([5, 12, 18, 25], [10, 25, 30])
THIRD = LifeData([1, 2, 9, 9], [4])


def test_two_groups_match_scipy():
    samples = (stats.CensoredData(d.failures, right=d.suspensions) for d in (FIRST, SECOND))
    assert log_rank_p([FIRST, SECOND]) == approx(stats.logrank(*samples).pvalue)


def test_three_groups_match_r():
    # From survdiff, and from survreg on each group and on all, in R's survival 3.5.
    assert log_rank_p([FIRST, SECOND, THIRD]) == approx(0.0327485682, rel=1e-6)
    assert likelihood_ratio_p([FIRST, SECOND, THIRD]) == approx(0.0988468912, rel=1e-6)


def test_a_group_that_left_before_any_failure_changes_nothing():
    assert log_rank_p([LifeData([], [1]), FIRST, SECOND]) == approx(log_rank_p([FIRST, SECOND]))
    with pytest.raises(NoFitError, match="two groups reached"):
        log_rank_p([LifeData([], [1]), FIRST])


def test_equal_groups_show_no_difference():
    assert np.array([log_rank_p([FIRST] * 2), likelihood_ratio_p([FIRST] * 2)]) == approx(1)
