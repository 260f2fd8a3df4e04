"""Sheets kept by hand, and folders that come and go."""

import io
import shutil

import pytest
import xlsxwriter

from lifemon.problems.facts import Names, RowFacts
from lifemon.problems.kinds.history import LeftBehind, NoLongerNamed
from lifemon.problems.notes.files import FilesGone, FolderUnreadable
from tests.lab import HEADER, SHARED, springs
from tests.service.facts import keys_of, notes_of

ROWS = HEADER + "A,10,F\nB,20,F\nC,30,S\n"


@pytest.fixture
def sheet(lab):
    lab.configure(SHARED, 'kind = "sheet"').write("a.csv", ROWS).step()
    return lab


def workbook(*rows):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        page = book.add_worksheet()
        for number, row in enumerate([("specimen", "age", "status"), *rows]):
            page.write_row(number, 0, row)
    return file.getvalue()


def test_sorting_changes_nothing(sheet):
    sheet.write("a.csv", HEADER + "C,30,S\nB,20,F\nA,10,F\n").step()
    assert len(sheet.store.entries("t")) == 3


def test_a_row_corrected_while_sorting_supersedes_its_old_entry(sheet):
    assert sheet.write("a.csv", HEADER + "C,30,S\nA,15,F\nB,20,F\n").ages() == [15, 20, "30+"]
    last = sheet.run("events", "t", "--json").json[-1]
    assert (last["kind"], last["supersedes"], last["by"]) == ("corrected", 1, "rig/a.csv, line 3")
    assert last["text"] == "A failed at 15 (was A failed at 10)"


def test_a_deleted_row_is_withdrawn_by_an_entry_and_may_return(sheet):
    assert sheet.write("a.csv", HEADER + "A,10,F\nC,30,S\n").ages() == [10, "30+"]
    assert sheet.store.entries("t")[-1].kind == "removed"
    assert sheet.write("a.csv", ROWS).ages() == [10, 20, "30+"]


def test_a_row_that_turns_unreadable_is_not_withdrawn(sheet):
    assert sheet.write("a.csv", ROWS.replace("20", "2O")).ages() == [10, 20, "30+"]
    assert sheet.step().problems
    assert sheet.write("a.csv", ROWS.replace("20", "21")).ages() == [10, 21, "30+"]


def test_a_last_row_needs_no_line_end(sheet):
    assert sheet.append("a.csv", "D,40,F").ages() == [10, 20, "30+", 40]


@pytest.mark.parametrize("content", ["", HEADER, None])
def test_an_empty_or_deleted_file_withdraws_nothing(sheet, content):
    sheet.write("other.csv", HEADER + "D,40,F\n")
    if content is None:
        (sheet.rig / "a.csv").unlink()
    else:
        sheet.write("a.csv", content)
    assert sheet.ages() == [10, 20, "30+", 40]
    assert FilesGone(Names.of(["rig/a.csv"])) in sheet.step().noted


def test_a_sheet_caught_in_mid_save_is_read_again_before_anything_is_withdrawn(sheet):
    sheet.write("a.csv", HEADER + "A,10,F\n")
    sheet.clock.sleep = lambda _: sheet.write("a.csv", ROWS + "D,40,F\n")
    assert sheet.ages() == [10, 20, "30+", 40]
    assert len(sheet.store.entries("t")) == 4


def test_deleting_a_stale_copy_ends_a_disagreement(sheet):
    sheet.write("a - Copy.csv", ROWS).step()
    (problem,) = sheet.write("a.csv", ROWS.replace("20", "25")).step().problems
    assert (problem.kind, problem.facts.earlier_place) == (
        "disagreement",
        "rig/a - Copy.csv, line 3",
    )
    (sheet.rig / "a - Copy.csv").unlink()
    assert sheet.ages() == [10, 25, "30+"]
    assert not sheet.step().problems


@pytest.mark.parametrize("names", [True, False])
def test_a_row_deleted_after_a_rename_is_withdrawn(lab, names):
    rows = [line if names else line.partition(",")[2] for line in ROWS.splitlines(keepends=True)]
    lab.configure(SHARED, 'kind = "sheet"').write("a.csv", "".join(rows)).step()
    (lab.rig / "a.csv").rename(lab.rig / "b.csv")
    lab.step()
    assert lab.write("b.csv", "".join(rows[:2] + rows[3:])).ages() == [10, "30+"]
    (lab.rig / "b.csv").rename(lab.rig / "c.csv")
    assert (lab.ages(), lab.step().problems) == ([10, "30+"], ())


def test_excels_lock_and_temporary_files_are_passed_over(lab):
    lab.configure(SHARED, 'files = "*"').write("a.xlsx", workbook(("A", 10, "F"))).step()
    lab.write("~$a.xlsx", b"\x05owner").write("5F3A1C00.tmp", workbook(("A", 12, "F")))
    lab.write(".~lock.a.xlsx#", "owner")
    lab.clock.advance(seconds=11)
    assert lab.ages() == [10]
    (lab.rig / "5F3A1C00.tmp").replace(lab.rig / "a.xlsx")
    assert lab.ages() == [12]
    assert lab.alerts == []


def test_a_half_written_workbook_is_tried_again_with_no_alarm(lab):
    whole = workbook(("A", 10, "F"), ("B", 20, "F"))
    assert not lab.write("a.xlsx", whole[:2000]).step().problems
    assert lab.write("a.xlsx", whole).ages() == [10, 20]
    assert lab.alerts == []


def test_a_workbook_that_stays_broken_becomes_a_problem_and_withdraws_nothing(lab):
    whole = workbook(("A", 10, "F"), ("B", 20, "F"))
    lab.write("a.xlsx", whole).step()
    lab.write("a.xlsx", whole[:2000]).step()
    lab.clock.advance(seconds=11)
    assert [problem.file for problem in lab.step().problems] == ["rig/a.xlsx"]
    assert lab.ages() == [10, 20]


@pytest.mark.parametrize("looks_empty", [False, True])
def test_a_folder_that_vanishes_and_returns_changes_nothing(sheet, looks_empty):
    before = sheet.step().noted
    away = sheet.rig.rename(sheet.folder / "away")
    if looks_empty:
        sheet.rig.mkdir()
    status = sheet.step()
    assert (status.counts.failed, status.problems) == (2, ())
    assert [each.folder for each in notes_of(status, FolderUnreadable)] == ["rig"]
    shutil.copytree(away, sheet.rig, dirs_exist_ok=True)
    assert sheet.step().noted == before
    assert len(sheet.store.entries("t")) == 3


def test_a_stop_waits_while_another_rigs_folder_cannot_be_read(lab):
    lab.configure(SHARED, "", 'folder = "share"')
    assert lab.write("a.csv", springs(10)).step().verdict.state == "hold"
    (lab.folder / "share").mkdir()
    assert lab.step().verdict.state == "stop"


def test_files_in_different_units_are_a_problem(lab):
    lab.write("a.csv", "specimen,hours,status\nA,10,F\n")
    lab.write("b.csv", "specimen,minutes,status\nB,900,F\n")
    (problem,) = lab.step().problems
    assert (problem.kind, keys_of(problem)) == ("file-units", ["scale"])


def test_globs_descend_only_where_they_say_and_ignore_letter_case(lab):
    lab.write("A.CSV", HEADER + "A,10,F\n").write("x/y/b.csv", HEADER + "B,20,F\n")
    assert lab.configure(SHARED, 'files = "*.csv"').ages() == [10]
    assert lab.configure(SHARED, 'files = "**/*.csv"').ages() == [10, 20]


def test_changed_column_settings_read_the_file_again_on_the_record(lab):
    lab.write("a.csv", "specimen,left,right,status\nA,10,11,F\nB,20,22,F\n")
    assert lab.configure(SHARED, 'columns = { age = "left" }').ages() == [10, 20]
    assert lab.configure(SHARED, 'columns = { age = "right" }').ages() == [11, 22]
    events = lab.run("events", "t", "--json").json
    assert [event["kind"] for event in events[2:]] == ["reconfigured", "corrected", "corrected"]
    assert events[2]["why"] == 'sources.1.columns.age: "left" → "right"'


def test_a_row_left_behind_in_a_sheets_deleted_forerunner_is_a_problem(sheet):
    (sheet.rig / "a.csv").unlink()
    (problem,) = sheet.write("v2.csv", ROWS.replace("B,", "B2,")).step().problems
    assert problem.facts == LeftBehind("rig/a.csv", RowFacts("B", "failed", 20), "sheet")
    sheet.run("void", "t", "B", "--why", "renamed")
    assert (sheet.ages(), sheet.step().problems) == ([10, 20, "30+"], ())


def test_a_sheet_that_is_moved_away_while_it_is_saved_releases_no_hold(lab):
    held = springs(10) + "X,x,F\n"
    lab.configure(SHARED, 'kind = "sheet"').write("a.csv", held).write("b.csv", HEADER).step()
    (lab.rig / "a.csv").unlink()
    lab.clock.sleep = lambda _: lab.write("a.csv", held)
    assert lab.step().verdict.state == "hold"


def test_files_that_no_source_names_any_more_stop_counting_but_not_silently(lab):
    lab.write("trial.csv", HEADER + "X,5,F\n").write("real.csv", HEADER + "A,10,F\n").step()
    assert lab.configure(SHARED, 'files = "real.csv"').ages() == [10]
    endings = Names.of([str(RowFacts("X", "failed", 5))])
    assert lab.step().problems[0].facts == NoLongerNamed(("rig/trial.csv",), endings)
    assert (lab.configure().ages(), lab.step().problems) == ([5, 10], ())


@pytest.mark.parametrize("move", [shutil.copytree, shutil.move])
def test_a_folder_may_be_moved(sheet, move):
    move(sheet.rig, sheet.folder / "new")
    sheet.configure(SHARED, 'folder = "new"\nkind = "sheet"')
    assert (sheet.ages(), sheet.step().problems) == ([10, 20, "30+"], ())
