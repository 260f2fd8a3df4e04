import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from lifemon import analyze
from lifemon.problems.kinds.specimens import TooManySpecimens
from lifemon.problems.text import Reader
from tests.advice import refused
from tests.cli.printed import one_line
from tests.ingest.test_formats import REFUSED
from tests.lab import HEADER, OWN, SHARED, command, springs


@pytest.fixture
def table(tmp_path):
    def write(content, name="data.csv"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    return write


def test_the_demo_runs_to_its_stop_and_names_its_report(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    demo = subprocess.run(
        [sys.executable, "-m", "lifemon", "demo"], capture_output=True, text=True, timeout=120
    )
    assert (demo.returncode, demo.stderr) == (0, "")
    assert "B10: 29 × 1000 km" in demo.stdout
    assert "Stop the test" in Path(re.search("Report: (.+)", demo.stdout)[1]).read_text("utf-8")


def test_init_writes_a_lab_that_works_as_it_is_and_replaces_nothing(tmp_path):
    config = tmp_path / "lab" / "lifemon.toml"
    assert command("init", config.parent).code == 0
    assert command("check", "-c", config).code == 0
    assert not (config.parent / "lifemon.db").exists()
    with (config.parent / "rig" / "events.csv").open("a") as log:
        log.write("A1,120,failed\n")
    assert command("run", "--once", "-c", config).code == 0
    assert "1 failed, 24 running" in command("status", "-c", config).out
    assert (config.parent / "reports" / "example.html").exists()
    assert command("init", config.parent).code == 2


def test_help_and_a_stored_status_load_no_numerics(sqlite_lab):
    sqlite_lab.write("a.csv", springs(10)).step()
    for words, heavy in ((["--help"], "numpy|pydantic"), (["status"], "numpy|alembic|flask")):
        arguments = [sys.executable, "-X", "importtime", "-m", "lifemon", *words]
        done = subprocess.run(arguments, capture_output=True, text=True, cwd=sqlite_lab.folder)
        assert (done.returncode, re.findall(heavy, done.stderr)[:1]) == (0, [])


def test_a_missing_configuration_says_how_to_make_one(tmp_path):
    result = command("status", "-c", tmp_path / "lifemon.toml")
    assert (result.code, result.out) == (2, "")
    assert "lifemon init" in result.err


def test_check_shows_how_each_file_reads_and_what_cannot_be(sqlite_lab):
    result = sqlite_lab.write("a.csv", springs().strip()).run("check")
    assert result.code == 0
    assert "rig/a.csv: 18 failed, 7 suspended" in result.out
    result = sqlite_lab.write("b.csv", HEADER + "X,-1,F\n").run("check")
    assert result.code == 2
    assert "rig/b.csv, line 2" in result.err


def test_check_send_tries_every_destination(sqlite_lab, webhook, mailbox):
    recipients = f'[recipients]\nlab = "{webhook.url}"\nhead = "head@example.com"\n'
    lab = sqlite_lab.configure(tail=recipients + mailbox.table())
    assert lab.run("check", "--send").code == 0
    webhook.status = 404
    result = lab.run("check", "--send")
    assert (result.code, webhook.kinds(), len(mailbox.mails)) == (1, ["check"], 2)
    assert "HTTP 404" in result.out


def test_report_writes_the_pages_and_sends_the_managers_mail(sqlite_lab, mailbox):
    lab = sqlite_lab.configure(tail=f'[recipients]\nhead = "head@example.com"\n{mailbox.table()}')
    lab.write("a.csv", springs(10)).step()
    result = lab.run("report", "t", "--send", "head")
    assert result.code == 0
    assert "Stable at 10 failures" in Path(result.out.splitlines()[0]).read_text("utf-8")
    assert [part.get_filename() for part in mailbox.mails[0].iter_attachments()] == ["t.html"]
    assert "Did you mean `head`" in lab.run("report", "--send", "heads").err


def test_status_follows_a_changed_configuration_without_announcing(sqlite_lab):
    lab = sqlite_lab.write("a.csv", springs(3))
    lab.step()
    lab.configure(SHARED + "\nstop = { failures = 3 }")
    assert lab.run("status", "t", "--json").json["verdict"]["rule"] == "failures"
    assert len(lab.store.entries("t")) == 3


def test_a_files_control_characters_never_reach_the_terminal(sqlite_lab):
    lab = sqlite_lab.configure(SHARED + '\ntitle = "a\\u001b[2Jb"')
    assert "a\ufffd[2Jb" in lab.run("status").out


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("rows", [springs(10), "age,status,count\n5,F,2\n9,F,1\n9,S,3\n"])
def test_an_export_reads_back_to_the_same_result(sqlite_lab, suffix, rows):
    stored = sqlite_lab.write("a.csv", rows).step().to_dict()
    out = sqlite_lab.folder / f"out.{suffix}"
    assert sqlite_lab.run("export", "t", out).code == 0
    again = command("analyze", out, "--json").json
    for key in ("counts", "weibull", "trace", "verdict", "outlook"):
        assert again[key] == stored[key]


def test_an_export_is_refused_where_it_would_be_read_as_data(sqlite_lab):
    sqlite_lab.configure(OWN).write("a.csv", springs(3)).step()
    assert sqlite_lab.run("export", "t", sqlite_lab.rig / "a.csv").code == 2
    assert (sqlite_lab.rig / "a.csv").read_text() == springs(3)


def assert_prints_its_note(file, kind, option):
    (note,) = [each for each in analyze(file).noted if each.kind == kind]
    assert option in [each.option for each in note.remedies()]
    assert note.text(Reader.TERMINAL, watched=False) in one_line(command("analyze", file).out)


def problems_that_refuse(*arguments):
    result, problems = command("analyze", *arguments), refused(*arguments)
    assert (result.code, result.out) == (2, "")
    assert all(str(each) in one_line(result.err) for each in problems)
    return problems


class TestAnalyze:
    def test_specimens_adds_survivors_at_the_highest_age(self, table):
        status = command("analyze", table(springs(10)), "--specimens", 25, "--json").json
        assert (status["counts"]["running"], status["verdict"]["age"]) == (15, 75)

    def test_options_reach_the_assessment(self, table):
        options = ["--stop", "failures = 12", "--bounds", "fisher", "--life", "B0.1"]
        status = command("analyze", table(springs()), *options, "--json").json
        assert (status["verdict"]["age"], status["weibull"]["method"]) == (82, "fisher")
        assert "B0.1" in status["weibull"]["life"]

    def test_group_sizes_add_each_groups_survivors(self, table):
        file = table("age,status,group\n5,F,old\n7,F,new\n")
        status = command("analyze", file, "--specimens", "old=3,new=4", "--json").json
        assert [group["counts"]["running"] for group in status["groups"].values()] == [2, 3]

    def test_unnamed_running_rows_are_specimens_unless_a_total_is_given(self, table):
        file = table("age,status\n5,F\n9,R\n9,R\n")
        assert command("analyze", file, "--json").json["counts"]["running"] == 2
        assert command("analyze", file, "--specimens", 9, "--json").json["counts"]["running"] == 8

    def test_a_shared_clock_says_when_it_moves_a_running_specimens_age(self, table):
        file = table(HEADER + "A,5,R\nB,9,F\n")
        assert_prints_its_note(file, "aged-by-the-clock", "--clock own")
        notes = analyze(file, clock="own").noted
        assert "--clock own" not in [each.option for note in notes for each in note.remedies()]

    def test_a_clock_that_ran_past_every_ending_hints_at_survivors(self, table):
        assert_prints_its_note(table(springs(3) + ",90,R\n"), "clock-ran-on", "--specimens N")

    @pytest.mark.parametrize("options", [[], ["--unit", "hours"]])
    def test_files_in_different_units_are_refused(self, table, options):
        files = table("hours,status\n5,F\n", "a.csv"), table("cycles,status\n900,F\n", "b.csv")
        (problem,) = problems_that_refuse(*files, *options)
        assert problem.kind == "file-units"
        assert problem.facts.files == (("hours", str(files[0])), ("cycles", str(files[1])))

    def test_html_writes_a_report_but_never_over_the_data(self, table, tmp_path):
        file = table(springs())
        assert command("analyze", file, "--json", "--html", tmp_path / "r.html").json["schema"] == 1
        assert "Stable at 10 failures" in (tmp_path / "r.html").read_text("utf-8")
        assert command("analyze", file, "--html", file).code == 2

    @pytest.mark.parametrize(
        ("content", "kind", "line"),
        [
            (HEADER + "A,5,F\nA,6,F\n", "disagreement", 3),
            (HEADER, "no-rows", None),
        ],
    )
    def test_any_problem_refuses_the_file(self, table, content, kind, line):
        (problem,) = problems_that_refuse(table(content))
        assert (problem.kind, problem.line) == (kind, line)

    def test_more_specimens_than_were_given_refuse_the_file(self, table):
        (problem,) = problems_that_refuse(table(springs(3)), "--specimens", 2)
        assert problem.facts == TooManySpecimens(None, found=3, planned=2)

    def test_unnamed_running_rows_of_different_ages_refuse_the_file(self, table):
        (problem,) = problems_that_refuse(table("age,status\n5,R\n9,R\n"))
        assert problem.kind == "unnamed-ages"
        assert [each.option for each in problem.remedies] == ["--specimens N", "--clock own"]

    @pytest.mark.parametrize(
        ("options", "words"),
        [
            (["--stop", "failures: 3"], "lifemon.toml"),
            (["--stop", "failure = 3"], "Did you mean `failures`"),
            (["--column", "age"], "age=Hours"),
            (["--confidence", "90"], "confidence"),
        ],
    )
    def test_a_wrong_option_is_refused(self, table, options, words):
        result = command("analyze", table(springs(3)), *options)
        assert (result.code, result.out) == (2, "")
        assert words in result.err

    def test_each_sample_file_gives_its_fit_or_is_refused(self, sample_files):
        for case in json.loads((sample_files / "expected.json").read_text()):
            result = command("analyze", sample_files / case["file"], *case["options"], "--json")
            if "refused_naming" in case:
                assert result.code == 2, case
                first = problems_that_refuse(sample_files / case["file"], *case["options"])[0]
                assert (first.line, first.facts, first.remedies[0].settings) == REFUSED[
                    case["file"]
                ]
                continue
            counts, fit = result.json["counts"], result.json["weibull"]
            assert (counts["failed"], counts["suspended"]) == (case["failed"], case["suspended"])
            if case["weibull"] is None:
                assert (fit, bool(result.json["notes"])) == (None, True), case
            else:
                values = {name: fit[name]["value"] for name in ("shape", "scale")}
                assert values == pytest.approx(case["weibull"], rel=1e-5), case

    @pytest.mark.wording
    def test_the_refusal_of_a_sample_file_names_what_is_wrong(self, sample_files):
        for case in json.loads((sample_files / "expected.json").read_text()):
            if words := case.get("refused_naming"):
                said = command("analyze", sample_files / case["file"], *case["options"]).err
                assert all(word in said for word in words), case


def test_plan_answers_as_text_json_and_a_page(tmp_path):
    words = ["plan", "--specimens", 30, "--shape", 1.6, "--scale", 115, "--runs", 50]
    words += ["--stop", "failures = 3"]
    assert command(*words, "--json").json["failures"]["value"] == 3
    assert "3 failures" in command(*words, "--html", tmp_path / "plan.html").out
    assert "<img" in (tmp_path / "plan.html").read_text("utf-8")
