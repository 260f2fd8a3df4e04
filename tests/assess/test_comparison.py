import math

import numpy as np
import pytest
from pytest import approx

from lifemon.api import compare_groups
from lifemon.assess.analyses.comparison import compare
from lifemon.errors import NoFitError
from lifemon.problems.facts import Names
from lifemon.problems.notes.estimates import OnGroups
from lifemon.records.observation import State
from lifemon.records.setup import Setup
from lifemon.records.specimen import Specimen
from lifemon.stats.lifedata import LifeData
from tests.assess.test_analyses import failed
from tests.reference_data import expected, specimens_of

SETUP = Setup(clock="own")


def test_two_designs_match_r(reference):
    wanted, specimens = (
        expected(reference, "two-designs.csv"),
        specimens_of(reference, "two-designs.csv"),
    )
    groups = {name: [each for each in specimens if each.group == name] for name in ("old", "new")}
    comparison, notes = compare(groups, SETUP)
    assert comparison.log_rank_p == approx(wanted["log_rank_p"], rel=1e-6)
    old, new = (wanted[g]["scale"] * (-math.log(0.9)) ** (1 / wanted[g]["shape"]) for g in groups)
    (b10,) = comparison.b10_ratios
    assert (b10.group, b10.against, b10.ratio.value) == ("new", "old", approx(new / old, rel=1e-5))
    assert notes[0] == OnGroups("single-look")


def test_bounds_on_the_ratio_hold_the_truth_as_often_as_they_say():
    random, held, trials = np.random.default_rng(3), 0, 500
    truth = 2 * (-math.log(0.9)) ** (1 / 3 - 1 / 1.5)
    for _ in range(trials):
        first, second = np.sort(random.weibull(1.5, 12)), np.sort(2 * random.weibull(3, 20))
        groups = {"a": LifeData(first), "b": LifeData(second[:6], [second[5]] * 14)}
        ratio = compare_groups(groups).b10_ratios[0].ratio
        held += ratio.lower < truth < ratio.upper
    assert held / trials == approx(0.90, abs=0.04)


def test_a_group_without_a_fit_still_has_the_log_rank_test():
    groups = {"old": failed(1, 2, 3), "new": [Specimen("", State.RUNNING, 3.0, count=3)]}
    comparison, notes = compare(groups, SETUP)
    assert 0 < comparison.log_rank_p < 0.05
    assert (comparison.likelihood_ratio_p, comparison.b10_ratios) == (None, ())
    assert notes[0] == OnGroups("unfitted", model="Weibull", groups=Names.of(["new"]))


def test_few_failures_put_a_note_on_the_likelihood_ratio():
    _, notes = compare({"old": failed(1, 2, 3), "new": failed(*range(1, 20))}, SETUP)
    assert notes[-1] == OnGroups("few-failures", least=10)


def test_inspections_leave_out_the_log_rank_test(reference):
    specimens = specimens_of(reference, "inspections.csv")
    comparison, notes = compare({"a": specimens, "b": specimens}, SETUP)
    assert (comparison.log_rank_p, comparison.likelihood_ratio_p) == (None, approx(1))
    assert (notes[0].kind, notes[0].analysis) == ("analysis-left-out", "The log-rank test")


@pytest.mark.parametrize(("groups", "ratios"), [(4, 6), (5, 4)])
def test_many_groups_are_each_set_against_the_first(groups, ratios):
    samples = {str(n): LifeData([n, 2 * n, 4 * n]) for n in range(1, groups + 1)}
    found = compare_groups(samples).b10_ratios
    assert len(found) == ratios
    assert [each.ratio.value for each in found] == approx(
        [int(r.group) / int(r.against) for r in found]
    )


def test_one_group_is_no_comparison():
    assert compare({"a": failed(1, 2), "b": [Specimen("", State.WAITING, None)]}, SETUP) == (
        None,
        [],
    )
    with pytest.raises(NoFitError, match="two groups"):
        compare_groups({"a": LifeData([1, 2])})
