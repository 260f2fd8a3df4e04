import math

import pytest

from lifemon.assess.stopping.planner import plan
from lifemon.problems.facts import Age
from lifemon.problems.notes.rules import ApproximateRisk, TooFewForCleanRun
from lifemon.records.observation import State
from lifemon.records.specimen import Specimen
from tests.assess.benches import found, own, replayed, rules, shared, springs, waiting


def requiring(at_least, specimens=25, clock="shared", **settings):
    return rules(specimens, clock, settings, requirement={"at_least": at_least})


def test_twenty_two_survivors_pass_b10_and_twenty_one_do_not():
    # The success-run formula: 0.9^22 = 0.098 and 0.9^21 = 0.109.
    met = replayed(shared(130, 22), requiring(100, 22)).met
    assert (met.outcome, met.age, met.failures) == ("pass", 100, 0)
    assert (met.rule, met.by_model) == ("requirement", False)
    replay = replayed(shared(900, 21), requiring(100, 21))
    assert replay.met is None
    assert replay.notes[0] == TooFewForCleanRun("B10", 22, Age(100, "km"))


def test_a_clean_run_with_own_clocks_waits_for_the_last_specimen():
    setup, ahead = requiring(100, 25, "own"), own(State.RUNNING, (0, 120), count=24)
    assert replayed([ahead, waiting(1)], setup).met is None
    assert replayed([ahead, own(State.RUNNING, (1, 99), (2, 100))], setup).met.outcome == "pass"


def test_nothing_passes_before_the_target_age():
    replay = replayed(shared(99, 25, [0.001, 1]), requiring(100))
    assert replay.met is None
    assert (replay.requirement.lower or 0) < 100


def test_an_assumed_shape_lets_a_few_survivors_pass_by_running_longer():
    replay = replayed(shared(900, 10), requiring(100, 10, assumed_shape=2))
    met = replay.met
    one_look = 100 * math.sqrt(math.log(0.1) / (10 * math.log(0.9)))
    assert met.outcome == "pass"
    assert one_look < met.age < 1.4 * one_look
    assert (met.by_model, replay.requirement.assumed_shape) == (True, 2)


def test_a_design_far_short_of_its_target_fails_early():
    met = replayed(springs(145), requiring(100)).met
    assert met.outcome == "fail"
    assert met.age < 30


def test_many_failures_at_once_fail_a_design_without_a_fit():
    replay = replayed([found(0, 50, 12), Specimen("", State.RUNNING, 50, 13)], requiring(100))
    assert (replay.trace, replay.met.outcome) == ((), "fail")


def test_failures_found_after_the_target_may_have_come_before_it():
    specimens = [found(0, 250, 5), Specimen("", State.RUNNING, 250, 20)]
    assert replayed(specimens, requiring(200)).met is None


@pytest.mark.parametrize(("at_least", "outcome"), [(60, "pass"), (800, "fail")])
def test_inspection_data_are_judged_with_a_note(at_least, outcome):
    specimens = [found(0, 250, 2), found(250, 500, 3), found(500, 750, 8), found(750, 1000, 5)]
    replay = replayed([*specimens, Specimen("", State.RUNNING, 1000, 7)], requiring(at_least))
    assert replay.met.outcome == outcome
    assert ApproximateRisk("requirement", "inspections") in replay.notes


def test_later_failures_speak_against_a_fail_but_do_not_undo_it():
    replay = replayed(shared(400, 25, [10, 11, 12, 13, *range(300, 321)]), requiring(30))
    assert (replay.met.outcome, replay.still_met) == ("fail", False)
    assert replay.later_data


def test_a_stop_by_another_rule_leaves_the_requirement_open():
    met = replayed(springs(145), rules(requirement={"at_least": 29}, age=50)).met
    assert (met.rule, met.outcome) == ("age", None)


def test_a_borderline_design_passes_and_fails_about_one_time_in_ten():
    # Judged at the plain one-sided 90 % it would pass over 20 % of the time.
    result = plan(requiring((-math.log(0.9)) ** 0.5, 10), 2, 1, runs=500)
    assert 0.06 < result.pass_chance < 0.13
    assert 0.06 < result.fail_chance < 0.13


def test_specimens_that_queue_need_stronger_evidence_to_pass():
    # Without that allowance, the same tests pass about 18 % of the time.
    setup = requiring((-math.log(0.9)) ** 0.5, 25, "own", stations=5)
    assert plan(setup, 2, 1, runs=250).pass_chance < 0.13
