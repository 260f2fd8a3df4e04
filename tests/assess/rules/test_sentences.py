"""What the rules say in words alone, with no figure in the status to tell it."""

import pytest

from tests.assess.benches import replayed, rules, shared, springs, waiting
from tests.assess.rules.test_fixed_plan import r90c90
from tests.assess.rules.test_requirement import requiring

pytestmark = pytest.mark.wording


def test_a_rule_that_is_not_met_says_what_it_waits_for():
    for specimens, setup, words in [
        ([waiting(1)], rules(1, "own", age=100), "1 specimen to end or reach 100 km"),
        (shared(9000, 21), r90c90(21), "cannot pass R90/C90 at 500 km"),
        (shared(99, 25, [0.001, 1]), requiring(100), "before the specimens reach 100 km"),
        (springs(75), rules(precision={"life": "B50", "ratio": 1.1}), "a factor of"),
        (springs(75), rules(stability={"max_regret": 0.4}), "Steady, but"),
    ]:
        assert words in " ".join(replayed(specimens, setup).progress)


def test_a_stop_says_what_became_of_the_requirement():
    for specimens, setup, words in [
        (shared(130, 22), requiring(100, 22), "Passed: B10 is above 100 km"),
        (shared(900, 10), requiring(100, 10, assumed_shape=2), "assumed shape of 2"),
        (shared(500, 22), r90c90(22), "none failed by then"),
        (shared(300, 38, [120, 300]), r90c90(38, 1), "Not demonstrated"),
        (shared(900, 12), r90c90(12, stop={"age": 600}, assumed_shape=2), "not demonstrated"),
        (springs(145), rules(requirement={"at_least": 29}, age=50), "neither passes nor fails"),
    ]:
        assert words in replayed(specimens, setup).met.sentence


def test_later_data_that_reverse_a_fail_are_not_just_less_clear():
    replay = replayed(shared(400, 25, [10, 11, 12, 13, *range(300, 321)]), requiring(30))
    assert "speak against the fail" in replay.later_data
