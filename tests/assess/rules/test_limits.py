from lifemon.assess.stopping.timeline import Timeline
from lifemon.problems.notes.rules import FailuresOutOfReach
from lifemon.records.observation import State
from lifemon.records.specimen import Specimen
from tests.assess.benches import own, replayed, rules, shared, springs, waiting


def stop(specimens, setup):
    met = replayed(specimens, setup).met
    return met and (met.rule, met.age, met.failures)


def test_age_is_met_at_exactly_that_age():
    assert stop(springs(49), rules(age=50)) is None
    assert stop(springs(50), rules(age=50)) == stop(springs(145), rules(age=50)) == ("age", 50, 6)


def test_age_waits_for_every_specimen_with_its_own_clock():
    setup, ahead = (
        rules(3, "own", age=100),
        [own(State.RUNNING, (0, 130)), own(State.FAILED, (1, 40))],
    )
    assert Timeline([*ahead, waiting(1)], setup).short_of(100) == 1
    assert stop([*ahead, waiting(1)], setup) is None
    assert stop([*ahead, own(State.RUNNING, (2, 99))], setup) is None
    assert stop([*ahead, own(State.RUNNING, (2, 99), (3, 104))], setup) == ("age", 100, 1)


def test_a_stopped_specimen_has_not_reached_the_age():
    assert stop([*shared(60, 4), Specimen("", State.STOPPED, 30)], rules(5, age=50)) is None


def test_tied_failures_count_together():
    assert stop(springs(145), rules(failures=9)) == ("failures", 75, 10)


def test_the_earliest_rule_stops_the_test():
    assert stop(springs(145), rules(stability={}, failures=12, age=70)) == ("age", 70, 8)


def test_a_test_that_ends_before_its_rules_is_complete():
    assert stop(springs(145), rules(age=200, failures=20)) == ("complete", 145, 18)


def test_a_configured_rule_wins_a_tie_with_complete():
    assert stop(shared(9, 2, [4, 9]), rules(2, failures=2)) == ("failures", 9, 2)


def test_complete_needs_the_number_of_specimens():
    assert stop([own(State.FAILED, (0, 5))], rules(None, "own")) is None


def test_a_number_of_failures_out_of_reach_is_pointed_out():
    (note,) = replayed(springs(134), rules(failures=21)).notes
    assert note == FailuresOutOfReach(planned=21, most=20)
