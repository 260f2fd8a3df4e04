from lifemon.assess.estimates import summarise_fit
from lifemon.assess.specimens.table import life_data
from lifemon.assess.stopping.planner import plan
from lifemon.records.observation import State
from lifemon.records.specimen import Specimen
from tests.assess.benches import SPRING_FAILURES, found, replayed, rules, shared, springs


def reported_ratio(specimens, setup):
    life = summarise_fit(life_data(specimens), setup)[0].life[setup.key_life]
    return life.upper / life.lower


def test_the_rule_is_met_at_the_first_failure_whose_reported_bounds_are_narrow():
    setup = rules(precision={"life": "B50", "ratio": 2.6})
    narrow = [age for age in SPRING_FAILURES[4:] if reported_ratio(springs(age), setup) <= 2.6]
    met = replayed(springs(145), setup).met
    assert (met.rule, met.age) == ("precision", narrow[0])
    assert replayed(springs(met.age - 1), setup).met is None


def test_two_close_failures_are_not_enough():
    specimens, setup = shared(100.1, 25, [100, 100.1]), rules(precision={"ratio": 2})
    assert reported_ratio(specimens, setup) < 2
    assert replayed(specimens, setup).met is None


def test_bounds_that_widen_again_are_reported():
    setup = rules(precision={"ratio": 2})
    replay = replayed(shared(5000, 25, [100, 101, 102, 103, 104]), setup)
    assert (replay.met.failures, replay.still_met) == (5, False)
    assert replay.later_data


def test_inspection_data_are_judged_by_their_reported_bounds():
    specimens = [found(0, 250, 1), found(250, 500, 4), found(500, 750, 8), found(750, 1000, 6)]
    specimens.append(Specimen("", State.RUNNING, 1000, 6))
    ratio = reported_ratio(specimens, rules(precision={"ratio": 2}))
    assert replayed(specimens, rules(precision={"ratio": ratio * 1.001})).met
    assert not replayed(specimens, rules(precision={"ratio": ratio * 0.9})).met


def test_the_bounds_hold_although_the_rule_waits_for_narrow_ones():
    assert plan(rules(precision={"ratio": 2}), 1.64, 100, runs=300).life_coverage > 0.88
