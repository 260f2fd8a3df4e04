import pytest

from lifemon.reports.content.summary import summaries
from lifemon.reports.digest import render_digest
from lifemon.reports.html.pages import render_report
from tests.lab import HEADER, OWN, SHARED, SPRINGS, springs

STOP_FILE = 'stop_file = "STOP"'


def stopped(lab, rules="stability = {}", rows=10):
    lab.configure(f"{SHARED}\n{STOP_FILE}\nstop = {{ {rules} }}").write("log.csv", springs(rows))
    assert lab.step().verdict.state == "stop"
    assert (lab.folder / "STOP").exists()
    return lab


def decide(lab, choice, why="the customer wants more"):
    result = lab.run("decide", "t", choice, "--why", why)
    assert result.code == 0, result.err
    return lab.step()


def add(lab, start, end):
    return lab.append("log.csv", "".join(SPRINGS[start:end])).step()


def test_continue_is_told_once_and_then_all_is_quiet_until_a_different_rule_is_met(lab):
    stopped(lab, "stability = {}, failures = 14")
    assert summaries([lab.step()])[0].decision == "Awaits a decision: stop, or run on"
    status = decide(lab, "continue")
    assert (status.verdict.state, status.decision.choice) == ("continue", "continue")
    assert (lab.kinds(), status.decision.why) == (["stop", "decision"], "the customer wants more")
    assert "the customer wants more" in summaries([status])[0].decision
    lab.restart()
    add(lab, 10, 13)
    assert lab.kinds() == ["stop", "decision"]
    assert not (lab.folder / "STOP").exists()
    status = add(lab, 13, 14)
    assert (status.verdict.rule, status.decision) == ("failures", None)
    assert lab.kinds() == ["stop", "decision", "stop"]
    assert (lab.folder / "STOP").exists()


def test_the_daemon_takes_the_stop_file_away_when_the_command_has_not(sqlite_lab):
    lab = stopped(sqlite_lab)
    lab.commands.decide("t", "continue", "from another machine")
    lab.step()
    assert not (lab.folder / "STOP").exists()


def test_the_command_takes_the_stop_file_away_with_no_daemon(sqlite_lab):
    stopped(sqlite_lab).run("decide", "t", "continue", "--why", "more data")
    assert not (sqlite_lab.folder / "STOP").exists()


def test_continue_covers_every_rule_that_is_met_by_then_but_never_the_end(sqlite_lab):
    lab = stopped(sqlite_lab, "stability = {}, failures = 9", rows=10)
    assert decide(lab, "continue").verdict.state == "continue"
    assert add(lab, 10, 25).verdict.rule == "complete"
    assert lab.kinds() == ["stop", "decision", "stop"]
    assert "nothing is left to run on" in lab.run("decide", "t", "continue", "--why", "x").err


def test_a_rule_that_is_changed_after_the_decision_stops_the_test_again(sqlite_lab):
    lab = stopped(sqlite_lab, "stability = {}, failures = 9")
    decide(lab, "continue")
    lab.configure(f"{SHARED}\n{STOP_FILE}\nstop = {{ stability = {{}}, failures = 12 }}").step()
    assert add(lab, 10, 12).verdict.state == "stop"


def test_a_stop_that_came_from_a_wrong_row_does_not_use_up_the_rule(sqlite_lab):
    lab = stopped(sqlite_lab, "failures = 10")
    decide(lab, "continue", "L10 is a typing mistake")
    lab.run("void", "t", "L10", "--why", "typed twice")
    assert lab.step().decision is None
    assert add(lab, 10, 11).verdict.state == "stop"
    assert lab.kinds() == ["stop", "decision", "stop"]


def test_withdrawing_a_second_stop_does_not_bring_back_the_first(sqlite_lab):
    lab = stopped(sqlite_lab, "stability = {}, failures = 12")
    decide(lab, "continue")
    add(lab, 10, 12)
    lab.run("void", "t", "L12", "--why", "typed twice")
    lab.step()
    lab.restart()
    assert lab.step().decision.choice == "continue"
    assert lab.kinds() == ["stop", "decision", "stop", "withdrawn"]


def test_a_pass_stands_while_the_test_runs_on_and_at_its_end(sqlite_lab):
    lab = stopped(sqlite_lab, 'requirement = { life = "R90/C90", at_least = 15 }', rows=3)
    assert decide(lab, "continue").verdict.outcome == "pass"
    verdict = add(lab, 3, 25).verdict
    assert (verdict.rule, verdict.outcome) == ("complete", "pass")
    assert lab.kinds() == ["stop", "decision", "stop"]


def test_a_pass_that_a_late_row_overturns_is_withdrawn_though_the_test_runs_on(sqlite_lab):
    lab = stopped(sqlite_lab, 'requirement = { life = "R90/C90", at_least = 15 }', rows=3)
    decide(lab, "continue")
    assert lab.append("log.csv", "L20,7,F\n").step().verdict.outcome == "fail"
    assert lab.kinds() == ["stop", "decision", "withdrawn", "stop"]


def test_groups_run_on_together(sqlite_lab):
    lab = sqlite_lab.configure(
        'clock = "shared"\nspecimens = { a = 3, b = 3 }\nstop = { failures = 1 }'
    )
    lab.write("log.csv", "specimen,age,status,group\nA1,5,F,a\nB1,7,F,b\n").step()
    verdict = decide(lab, "continue").verdict
    assert (verdict.state, verdict.rule) == ("continue", "failures")
    assert lab.kinds() == ["stop", "decision"]


def test_stop_suspends_the_survivors_at_their_ages_and_reopen_undoes_it(lab):
    lab.configure(f"{OWN}\nspecimens = 4\nstations = 3\nstop = {{ failures = 1 }}")
    lab.write("log.csv", HEADER + "A,40,F\nB,55,running\nC,61,running\n")
    before = lab.step()
    status = decide(lab, "stop", "enough")
    assert (status.closed, status.decision.choice, status.decision.why) == (True, "stop", "enough")
    assert lab.specimens() == {"A": ("failed", 40), "B": ("suspended", 55), "C": ("suspended", 61)}
    assert status.counts.waiting == 1
    assert lab.run("reopen", "t").code == 0
    after = lab.step()
    assert (after.counts, after.verdict, after.decision) == (before.counts, before.verdict, None)
    assert lab.append("log.csv", "B,70,F\n").specimens()["B"] == ("failed", 70)
    assert lab.kinds() == ["stop"]


def test_the_reason_for_a_closing_is_in_the_summary(sqlite_lab):
    stopped(sqlite_lab).run("close", "t", "--why", "rig needed")
    assert summaries([sqlite_lab.step()])[0].decision.endswith(": rig needed")


@pytest.mark.parametrize(
    ("choice", "why", "complaint"),
    [
        ("continue", "x", "no rule is met yet"),
        ("stop", " ", "Say why"),
        ("go", "x", "`stop` or `continue`"),
    ],
)
def test_a_decision_that_makes_no_sense_is_refused_and_leaves_no_entry(
    sqlite_lab, choice, why, complaint
):
    sqlite_lab.write("log.csv", springs(3)).step()
    result = sqlite_lab.run("decide", "t", choice, "--why", why)
    assert (result.code, complaint in result.err) == (2, True)
    assert len(sqlite_lab.store.entries("t")) == 3


def test_the_page_and_the_managers_mail_show_a_stop_that_awaits_a_decision(sqlite_lab):
    lab = stopped(sqlite_lab)
    assessment = lab.store.assessment("t")
    digest = render_digest([assessment], {}, now=lab.clock.now())
    for text in (digest.text, digest.html, render_report(assessment)):
        assert "Awaits a decision" in text
