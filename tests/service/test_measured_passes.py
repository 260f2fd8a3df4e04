"""People's records, shared clocks and namesakes, where a limit decides who has failed."""

import os
import re

import pytest

from lifemon.problems.kinds.counters import FilesOfOneSpecimen, OverwrittenCounter, SameReadings
from lifemon.problems.kinds.limits import OverruledFailure
from lifemon.problems.kinds.stops import BehindTheClock
from tests.lab import HEADER, OWN
from tests.service.facts import as_toml, facts_of, settings_of

# R50/C75 takes two specimens with no failure, since 0.5 ** 2 = 1 - 0.75.
PLAN = 'specimens = 2\nstop.requirement = { life = "R50/C75", at_least = 100 }'


def chains(lab, clock="own", limit="", rule=PLAN):
    source = f'kind = "counter"\nchannels = "Chain *"\nfails_when = {{ above = 300{limit} }}'
    return lab.configure(f'clock = "{clock}"\n{rule}', source)


def log(lab, until, second=None):
    """A row every ten cycles. `second` gives Chain 2's odd readings, by cycle."""
    rows = (f"{n},1,{(second or {}).get(n, 1)}\n" for n in range(10, until + 1, 10))
    return lab.write("log.csv", "Cycles,Chain 1,Chain 2\n" + "".join(rows)).step()


def record(lab, *words):
    assert lab.run("record", "t", *words, "--why", "looked").code == 0
    return lab.step()


@pytest.mark.parametrize("clock", ["own", "shared"])
def test_two_sound_chains_pass(sqlite_lab, clock):
    verdict = log(chains(sqlite_lab, clock), 100).verdict
    assert (verdict.state, verdict.outcome) == ("stop", "pass")


@pytest.mark.parametrize("age", [[], ["110"]])
def test_adding_a_mode_keeps_the_interval(sqlite_lab, age):
    lab = chains(sqlite_lab, limit=", between = true")
    assert log(lab, 110, {100: "", 110: 999}).verdict.outcome == "fail"
    assert record(lab, "Chain 2", "failed", *age, "--mode", "rivet").verdict.outcome == "fail"
    assert record(lab, "Chain 2", "failed", "110", "--last-ok", "105").verdict.outcome == "pass"
    record(lab, "Chain 2", "failed")
    (failed,) = (s for s in lab.store.assessment("t").specimens if s.state.ended)
    assert (failed.last_ok, failed.mode) == (105, "rivet")


@pytest.mark.parametrize(("age", "last_ok"), [(120, 90), (104, None)])
def test_so_does_a_sheet_that_repeats_the_age(sqlite_lab, age, last_ok):
    lab = sqlite_lab.configure(OWN, 'files = "log.csv"', 'files = "sheet.csv"\nkind = "sheet"')
    lab.write("log.csv", "specimen,last_ok,age,status\nA,90,120,failed\n")
    lab.write("sheet.csv", f"{HEADER}A,{age},failed\n").step()
    assert [(s.age, s.last_ok) for s in lab.store.assessment("t").specimens] == [(age, last_ok)]


@pytest.mark.parametrize("clock", ["own", "shared"])
def test_a_glitch_that_is_overruled_hides_no_later_failure(sqlite_lab, clock):
    lab = chains(sqlite_lab, clock)
    log(lab, 50, {30: 999})
    for problem in record(lab, "Chain 2", "running", "50").problems:
        lab.dismiss(problem)
    status = log(lab, 100, {30: 999, 90: 999, 100: 999})
    assert facts_of(status, OverruledFailure) == [
        OverruledFailure("Chain 2", None, 30, beyond_now=True)
    ]
    assert status.verdict.state != "stop"


@pytest.mark.parametrize("clock", ["own", "shared"])
@pytest.mark.parametrize(("last", "outcome"), [(999, "fail"), (1, "pass")])
def test_a_pass_waits_for_consecutive_cycles(sqlite_lab, clock, last, outcome):
    lab = chains(sqlite_lab, clock, ", consecutive = 3")
    assert log(lab, 110, {100: 999, 110: 999}).verdict.state == "hold"
    verdict = log(lab, 120, {100: 999, 110: 999, 120: last}).verdict
    assert (verdict.state, verdict.outcome) == ("stop", outcome)


def test_a_dead_channel_does_not_pass_on_the_clock(sqlite_lab):
    lab = chains(sqlite_lab, "shared")
    status = log(lab, 100, {100: ""})
    assert status.verdict.state == "hold"
    assert BehindTheClock(100, (("Chain 2", 90),)) in facts_of(status)
    assert record(lab, "Chain 2", "suspended").verdict.outcome is None
    assert lab.specimens()["Chain 2"] == ("suspended", 90)


@pytest.mark.parametrize(("dead_from", "state"), [(190, "hold"), (200, "stop")])
def test_another_stop_allows_a_counter_five_per_cent(sqlite_lab, dead_from, state):
    lab = chains(sqlite_lab, "shared", rule="specimens = 2\nstop.age = 200")
    assert log(lab, 200, {dead_from: "", 200: ""}).verdict.state == state


@pytest.mark.parametrize(("clock", "state"), [("own", "continue"), ("shared", "hold")])
@pytest.mark.parametrize("later", [{}, {80: 999}])
def test_a_void_lasts_while_the_logger_goes_on(sqlite_lab, clock, state, later):
    lab = chains(sqlite_lab, clock)
    log(lab, 50)
    lab.run("void", "t", "Chain 2", "--why", "wrong alloy")
    assert log(lab, 100, later).verdict.state == state
    assert list(lab.specimens()) == ["Chain 1"]
    status = record(lab, "Chain 2", "running", "50")
    assert status.counts.running == 2
    assert [each.age for each in facts_of(status, OverruledFailure)] == [80] * bool(later)


def fading(life, until, start=1):
    rows = (f"{n},{9 + life / 1000 if n < life else 1}\n" for n in range(start, until + 1))
    return "cycle,x\n" + "".join(rows)


CELLS = 'kind = "counter"\nfiles = "**/*"\nfails_when = { column = "x", below = 5 }\n'


@pytest.mark.parametrize("more", ["", "restarts = true", "restarts = false", "run_out = 40"])
@pytest.mark.parametrize("first_life", [30, 99])
@pytest.mark.parametrize("files", [("A/ch1.csv", "B/ch1.csv"), ("cell.001", "cell.002")])
def test_namesakes_are_asked_about_and_the_first_remedy_parts_them(
    sqlite_lab, files, first_life, more
):
    lab = sqlite_lab.configure(OWN, CELLS + more)
    lab.write(files[0], fading(first_life, 40)).write(files[1], fading(20, 25))
    remedy = as_toml(lab.step().problems[0].remedies[0].settings)
    lab.configure(OWN, f"{CELLS}{more}\n{remedy}")
    assert sorted(age for _, age in lab.specimens().values()) == [20, min(first_life, 40)]
    assert not lab.step().problems


@pytest.mark.parametrize(
    ("first_life", "start", "cases"),
    [(99, 1, []), (99, 41, ["goes-on"]), (30, 1, ["runs-again"])],
)
def test_parts_that_do_not_start_again_as_promised(sqlite_lab, first_life, start, cases):
    lab = sqlite_lab.configure(OWN, CELLS + 'columns.specimen = "cell"\nrestarts = true')
    for name, rows in (("one", fading(first_life, 40)), ("two", fading(98, 60, start))):
        lab.write(f"{name}.csv", rows.replace("\n", ",A\n").replace(",A", ",cell", 1))
    status = lab.step()
    assert [each.case for each in facts_of(status, FilesOfOneSpecimen)] == cases
    assert bool(status.problems) == bool(cases)


def wearing(until, *, top=20, life=999, start=1):
    rows = (f"{n},{top - n / 100 if n < life else 1}\n" for n in range(start, until + 1))
    return "cycle,x\n" + "".join(rows)


@pytest.mark.parametrize("until", [30, 150])
@pytest.mark.parametrize("life", [50, 999])
def test_an_overwritten_specimen_stays_when_its_successors_file_is_renamed(sqlite_lab, life, until):
    lab = sqlite_lab.configure(OWN, CELLS).write("A.csv", wearing(60, life=life))
    lab.step()
    status = lab.write("A.csv", wearing(until, top=21)).step()
    assert OverwrittenCounter("A", 60) in facts_of(status)
    assert not any("reuse_ids" in s for each in status.problems for s in settings_of(each))
    (lab.rig / "A.csv").rename(lab.rig / "B.csv")
    specimens = lab.specimens()
    assert (specimens["A"][0] == "failed", specimens["B"]) == (life == 50, ("running", until))
    assert "void" not in [r.action for each in lab.step().problems for r in each.remedies]


def test_the_same_readings_written_another_way_are_no_new_run(sqlite_lab):
    lab = sqlite_lab.configure(OWN, CELLS).write("A.csv", wearing(60))
    lab.step()
    assert not lab.write("A.csv", re.sub(r"(\.\d+)", r"\g<1>00", wearing(70))).step().problems


@pytest.mark.parametrize(("until", "asks"), [(7, False), (8, True), (500, True)])
def test_a_copy_under_another_name_is_asked_about_until_it_is_void(sqlite_lab, until, asks):
    lab = sqlite_lab.configure(OWN, CELLS).write("A.csv", wearing(until))
    lab.write("A_backup.csv", wearing(until)).write("B.csv", wearing(until, top=21))
    pairs = [{each.specimen, each.other} for each in facts_of(lab.step(), SameReadings)]
    assert pairs == [{"A", "A_backup"}] * asks
    lab.run("void", "t", "A_backup", "--why", "a copy")
    assert (list(lab.specimens()), lab.step().problems) == (["A", "B"], ())


@pytest.mark.parametrize(("seconds", "asks"), [(60, True), (-60, False)])
def test_a_rotated_log_that_sorts_after_the_live_one(sqlite_lab, seconds, asks):
    lab = sqlite_lab.configure(OWN, CELLS + "specimen = '^.'\nrestarts = true")
    lab.write("B.csv", wearing(50)).write("B_1.csv", wearing(100, top=19))
    live = lab.rig / "B.csv"
    os.utime(lab.rig / "B_1.csv", (live.stat().st_mtime - seconds,) * 2)
    assert [each.case for each in facts_of(lab.step(), FilesOfOneSpecimen)] == ["order"] * asks


@pytest.mark.parametrize(("start", "asks"), [(50, True), (51, False)])
def test_exports_of_one_specimen_may_overlap(sqlite_lab, start, asks):
    lab = sqlite_lab.configure(OWN, CELLS + "specimen = '^.'")
    lab.write("A_1.csv", wearing(100)).write("A_2.csv", wearing(180, start=start))
    assert (lab.specimens(), bool(lab.step().problems)) == ({"A": ("running", 180)}, asks)


def test_a_row_of_totals_is_no_specimen(sqlite_lab):
    lab = sqlite_lab.configure(OWN, CELLS + 'columns.specimen = "cell"')
    lab.write("a.csv", "cell,cycle,x\nA,1,9\nB,1,9\nA,2,9\nB,2,9\nTotal,6,36\n")
    assert lab.specimens() == {"A": ("running", 2), "B": ("running", 2)}
