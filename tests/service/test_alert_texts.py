"""What the text of an alert must not leave out, however it is put."""

import pytest

from lifemon.problems.notes.misfits import ModelMisfit
from lifemon.problems.notes.specimens import AgedByTheClock
from tests.lab import HEADER, OWN, springs
from tests.service.facts import notes_of
from tests.service.test_assumptions import held_by_a_misfit
from tests.service.test_decisions import decide, stopped
from tests.service.test_doubtful_passes import FAILED, requiring, running

pytestmark = pytest.mark.wording


def test_a_stop_tells_of_a_misfit_that_was_accepted(sqlite_lab):
    sqlite_lab.dismiss(held_by_a_misfit(sqlite_lab)[0].problems[0])
    (note,) = notes_of(sqlite_lab.step(), ModelMisfit)
    assert note.says() in sqlite_lab.alerts[-1].text


def test_a_pass_tells_of_a_specimen_that_is_taken_as_older_than_its_row(sqlite_lab):
    lab = requiring(sqlite_lab, more="specimens = 22", clock="shared")
    status = lab.write("a.csv", HEADER + running(21, 510) + "X,480,running\n").step()
    (note,) = notes_of(status, AgedByTheClock)
    assert note.says() in lab.alerts[-1].text


def test_those_who_heard_of_a_pass_hear_what_refutes_it(sqlite_lab):
    lab = requiring(sqlite_lab)
    lab.write("a.csv", HEADER + running(25, 100, "A") + running(85, 100)).step()
    status = lab.write("a.csv", HEADER + FAILED + running(85, 350)).step()
    assert status.requirement.refuted in lab.alerts[-1].text


def test_a_withdrawal_names_the_typo_that_caused_it(sqlite_lab):
    lab = sqlite_lab.configure(OWN + "\nstop = { failures = 3 }", 'kind = "sheet"')
    lab.write("a.csv", springs(3)).step()
    (problem,) = lab.write("a.csv", springs(2) + "L03,,F\n").step().problems
    assert problem.facts.says() in lab.alerts[-1].text


def test_a_decision_says_who_made_it_and_why(sqlite_lab):
    decision = decide(stopped(sqlite_lab), "continue").decision
    assert decision.by in sqlite_lab.alerts[-1].text
    assert decision.why in sqlite_lab.alerts[-1].text
