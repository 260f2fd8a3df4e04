"""What `analyze` and `check` advise, and where following it leads."""

import json
from functools import reduce

import pytest

from lifemon import analyze
from lifemon.ingest.tables.reader import MOST_BYTES_TO_TRY
from lifemon.problems.kinds.rows import UnknownStatus
from lifemon.problems.notes.estimates import EnteredUsed
from lifemon.problems.settings import with_settings
from lifemon.problems.text import Reader
from tests.advice import analyzed, ask, first_remedies, follow, refused, remedies, tried
from tests.cli.printed import checked_files, one_line
from tests.lab import HEADER, command


@pytest.fixture
def table(tmp_path):
    def write(text):
        (file := tmp_path / "table.csv").write_text(text.replace(" / ", "\n") + "\n")
        return file

    return write


def assert_reads(status, case):
    wanted = case.get("weibull") or {key: case[key] for key in ("shape", "scale") if key in case}
    counts = {key: case[key] for key in ("failed", "suspended") if key in case}
    assert {key: status["counts"][key] for key in counts} == counts, case["file"]
    assert {key: status["weibull"][key]["value"] for key in wanted} == pytest.approx(
        wanted, rel=1e-5
    )


def test_each_shared_table_reads_rightly_or_its_first_remedies_lead_there(sample_tables):
    for case in json.loads((sample_tables / "expected.json").read_text()):
        file, options = sample_tables / case["file"], case.get("options", [])
        status, problems = (follow if case.get("may_ask") else analyzed)(file, *options)
        if status is None and case.get("may_ask"):
            assert [each["kind"] for each in problems] == ["unsupported-layout"], case["file"]
            continue
        assert problems == [], case["file"]
        assert_reads(status, case)
        if options and not case.get("may_ask"):
            assert_reads(follow(file)[0], case)


def test_the_first_remedy_for_each_shared_file_leads_to_its_reading(sample_files):
    cases = json.loads((sample_files / "expected.json").read_text())
    right = {case["file"]: case for case in reversed(cases) if "failed" in case}
    # Nobody knows what "paused?" is, but it is no failure.
    right["unknown-word.csv"] = {"file": "unknown-word.csv", "failed": 2}
    for name in {case["file"] for case in cases}:
        status, problems = follow(sample_files / name)
        if name in right:
            assert problems == []
            assert_reads(status, right[name])
        else:
            assert (status, [each["kind"] for each in problems]) == (None, ["bad-number"])


# Each with its failures and suspensions, counted by hand.
ASKING = {
    "unknown counts": ("hours,status,pile / 50,F,2 / 70,F,3 / 90,S,20", 5, 20),
    "codes": ("hours,status / 50,1 / 70,1 / 90,0", 2, 1),
    "flags": ("hours,kaput / 50,1 / 70,1 / 90,0", 2, 1),
    "unknown age": ("id,flux,status / A,50,F / B,70,F / C,90,S", 2, 1),
    "a batch's name": (
        "time,event,n_events,sample / 10,1,2,X / 20,0,5,X / 30,1,1,X / 40,0,7,X",
        3,
        12,
    ),
    "unknown counts of two lists": (
        "failures,k1,suspensions,k2 / 500,2,600,4 / 700,3,900,9",
        5,
        13,
    ),
    "inspections from and to": ("from,to,count / 0,10,2 / 10,20,3 / 20,,9", 5, 9),
    "an earlier event": (
        "Unit,Hours to,Hours to / ,crack (a),failure (b) / A,10,15 / B,20,28 / C,21,40",
        3,
        0,
    ),
    "the rig's number": ("hours,status,rig / 50,F,2 / 70,F,3 / 90,S,2", 2, 1),
    "an invalid row": (
        'id,hours,status / A,50,F / B,60,"invalid, clamp broke" / C,70,F / D,90,S',
        2,
        1,
    ),
    "a retest": ("id,hours,status / A,50,F / B,70,F / C,90,S / C,12,retest", 2, 1),
}


@pytest.mark.parametrize("name", ASKING)
def test_the_first_remedy_is_right(table, name):
    text, failed, suspended = ASKING[name]
    file = table(text)
    taken = first_remedies(file)
    assert taken
    status = analyze(file, **reduce(with_settings, taken))
    assert (status.counts.failed, status.counts.suspended) == (failed, suspended)
    assert not [each for each in status.problems if each.file]
    assert EnteredUsed.kind not in [each.kind for each in status.noted]


@pytest.mark.wording
@pytest.mark.parametrize("name", ASKING)
def test_each_printed_option_can_be_pasted_and_keeps_its_promise(table, name):
    file = table(ASKING[name][0])
    offered = remedies(ask(file)[1])
    assert len(offered) == len(tried(analyzed(file)[1])) > 0
    for options, promise in offered:
        status, printed = ask(file, *options)
        if "another problem" in promise:
            assert printed
        else:
            assert promise.startswith(f"{status['counts']['failed']} failed")


def test_a_remedy_that_would_spoil_rows_is_not_offered(table):
    # As a difference C would fail at age 0, and as a used part at its entry age.
    file = table("id,start,end,status / A,0,50,F / B,0,20,F / C,30,30,F / D,5,80,S")
    assert tried(analyzed(file)[1]) == [{"columns": {"last_ok": "start", "age": "end"}}]


def test_failures_at_inspections_need_the_survivors(table):
    file = table("weeks,failures / 4,2 / 8,5 / 12,4 / 16,0")
    assert tried(analyzed(file)[1])[0] == {"inspected": True}
    (problem,) = analyze(file, inspected=True).problems
    assert problem.kind == "only-failures"
    assert [each.option for each in problem.remedies] == ["--specimens N"]
    status, problems = analyzed(file, "--inspected", "--specimens", 40)
    assert (status["counts"]["running"], status["age"], problems) == (29, 16, [])
    assert [(row["start"], row["end"]) for row in status["turnbull"]] == [(0, 4), (4, 8), (8, 12)]


def test_a_problem_about_a_column_stands_above_the_figures_and_holds_the_stop(table):
    file = table(ASKING["unknown counts"][0])
    result = command("analyze", file)
    assert (result.code, result.out.splitlines()[0]) == (0, "table: HOLD")
    (problem,) = analyze(file).problems
    counts = problem.remedies[0].counts
    assert (counts["failed"], counts["suspended"]) == (5, 20)
    above, figures, _ = result.out.partition("B lives")
    assert figures and problem.message in one_line(above)
    answered = command("analyze", file, "--ignore", "pile", "--json").json
    assert (answered["verdict"]["state"], answered["unused_columns"][0]["heading"]) == (
        "stop",
        "pile",
    )


def test_one_thing_is_said_once(table):
    leaks = " / ".join(f"P{n},{n},leak" for n in range(9, 50))
    (problem,) = refused(table(f"id,hours,status / A,5,F / {leaks}"))
    assert (problem.line, problem.facts) == (3, UnknownStatus("leak", "status"))
    assert problem.more_lines.total == 40


def test_analyze_is_offered_nothing_that_needs_a_database(table):
    (problem,) = refused(table("id,hours,status / A,50,F / B,70,F / C,90,S / C,12,F"))
    assert (problem.kind, problem.facts.earlier.state) == ("disagreement", "suspended")
    assert {(each.action, each.settings) for each in problem.remedies} == {(None, None)}


def test_check_names_the_table_and_tries_remedies_even_on_a_large_file(lab):
    rows = "".join(f"P{n},{n},F\n" for n in range(1, 6001))
    assert len(rows) > MOST_BYTES_TO_TRY
    lab.configure('clock = "own"').write("a.csv", HEADER + rows + "X,7000,odd\nY,7000,odd\n")
    (problem,) = [each for each in checked_files(lab).status.problems if each.file]
    promised = [
        (each.counts["failed"], each.counts["suspended"])
        for each in problem.remedies
        if each.counts
    ]
    assert promised.count((6000, 2)) == 1
    shown = one_line(lab.run("check").out)
    assert shown.count(problem.text(Reader.TERMINAL, "t")) == 1
    assert "[[tests.t.sources]]" in shown
    assert [each.action for each in lab.step().problems[0].remedies] == ["check"]


def test_check_shows_unused_columns_and_passes_though_one_may_matter(lab):
    lab.write("a.csv", "hours,status,pile,remark\n50,F,2,\n70,F,3,odd\n")
    result = lab.run("check")
    assert result.code == 0
    assert "Unused columns: “pile” and “remark”" in result.out
    (problem,) = checked_files(lab).status.problems
    assert problem.remedies[0].counts["failed"] == 5
    assert problem.text(Reader.TERMINAL, "t") in one_line(result.out)


@pytest.mark.wording
@pytest.mark.parametrize("asked", [("check",), ("problems", "t"), ("status", "t")])
def test_each_of_several_remedies_has_a_line_and_the_test_is_named(sqlite_lab, asked):
    sqlite_lab.write("a.csv", "specimen,age,status\nA,5,F\nB,7,purple\n").step()
    lines = [line.strip() for line in sqlite_lab.run(*asked).out.splitlines()]
    assert sum(line.startswith('If "purple" means') for line in lines) == 3
    assert any(line.endswith("[[tests.t.sources]].") for line in lines)
