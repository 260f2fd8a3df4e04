"""Workbooks, JSON and free text, and the shared sample files."""

import io
import json
import zipfile
from datetime import datetime

import pytest

from lifemon.ingest.errors import IncompleteError
from lifemon.ingest.tables.reader import read_table
from lifemon.problems.facts import Names
from lifemon.problems.kinds.columns import StatusCodes
from lifemon.problems.kinds.files import NoSuchSheet, OverLimit, WhichSheet
from lifemon.problems.kinds.rows import AmbiguousNumber, BadNumber, CutNumber, UnknownStatus
from lifemon.records.observation import State
from tests.ingest.tables import (
    HEADER,
    brief,
    clean,
    documented_sources,
    facts,
    offered,
    read,
    refusal,
    workbook,
)

TABLE = [["Sample", "Hours", "Outcome"], [1, 1.125, "Failed"], [2, "980", "Survived"]]
SAID = "1 1.125 failed, 2 980 suspended"
RECORDS = [{"id": 1, "hours": 1.125, "status": "F"}, {"id": 2, "hours": 980, "status": "S"}]


def test_the_sheet_with_the_table_is_found_and_its_rows_keep_their_numbers():
    table = read(workbook(Notes=[["Pump changed"]], Data=[[], ["Lot 7"], *TABLE]), "misnamed.csv")
    assert brief(table) == SAID
    assert [row.line for row in table.observations] == [4, 5]


def test_two_sheets_with_tables_ask_which():
    content = workbook(Old=TABLE[:2], New=TABLE)
    assert refusal(content).facts == WhichSheet("workbook", Names.of(["Old", "New"]))
    assert clean(content, sheet="new") == SAID
    assert refusal(content, sheet="Results").facts == NoSuchSheet(
        "Results", Names.of(["Old", "New"])
    )


def test_merged_cells_dates_and_errors_read_as_they_show():
    def arrange(book, sheet):
        day = book.add_format({"num_format": "dd/mm/yy hh:mm"})
        sheet.merge_range("A2:A4", "new")
        sheet.write_row("B2", [1.5, "F"], book.add_format({"num_format": "[h]:mm:ss"}))
        sheet.write_datetime("D2", datetime(2026, 2, 1, 8), day)
        sheet.write_row("B3", ["48:00:00", "S"])
        sheet.write_formula("B4", "=1/0", None, "#DIV/0!")
        sheet.write("C4", "F")

    table = read(workbook(arrange, Data=[["Design", "Run time", "Status", "Date"]]))
    assert [(row.group, row.age) for row in table.observations] == [("new", 36), ("new", 48)]
    assert table.observations[0].time.isoformat() == "2026-02-01T08:00:00+00:00"
    assert facts(table.problems) == [BadNumber("#DIV/0!", "age", "no-number")]


def archive(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, member in members.items():
            packed.writestr(name, member)
    return content.getvalue()


def test_an_opendocument_sheet_reads():
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>"
        for row in [["hours", "status"], ["5", "F"]]
    )
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<table:table table:name="A">{rows}</table:table>',
    }
    assert clean(archive(members), "table.ods") == "5 failed"


def test_text_named_like_a_workbook_is_text():
    assert clean(HEADER + "P1,5,F\n", "export.xls") == "P1 5 failed"


@pytest.mark.parametrize(
    "content",
    [workbook(A=TABLE)[:-30], b"PK", bytes(4096), archive({"xl/workbook.xml": "<"})],
    ids=["cut off", "begun", "reserved", "damaged"],
)
def test_a_half_written_workbook_is_worth_another_try(content):
    with pytest.raises(IncompleteError):
        read(content, "table.xlsx")


def test_a_stray_cell_in_the_far_corner_is_refused_without_a_crash():
    content = workbook(lambda _, sheet: sheet.write("XFD1048576", 1), Data=TABLE)
    assert refusal(content).facts == OverLimit("sheet", 20_000_000)


def test_a_workbook_that_unpacks_past_the_limit_is_refused():
    content = bytearray(archive({"xl/workbook.xml": "<"}))
    size = content.index(b"PK\x01\x02") + 24  # the unpacked size, in the central directory
    content[size : size + 4] = (2**30).to_bytes(4, "little")
    assert refusal(bytes(content)).facts == OverLimit("unpacked", 512)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS, indent=2),
        "// rig 3\n" + "".join(json.dumps(record) + ",\n" for record in RECORDS),
        "".join(json.dumps(record, indent=1) + "\n" for record in RECORDS),
        json.dumps({"id": "lot 7", "status": "running", "data": {"specimens": RECORDS}}, indent=1),
        json.dumps({"id": [1, 2], "hours": [1.125, 980], "failed": [True, False]}),
        json.dumps({"1": {"hours": 1.125, "status": "F"}, "2": {"hours": 980, "status": "S"}}),
        json.dumps(
            {"failures": [{"id": 1, "hours": 1.125}], "run_outs": [{"id": 2, "hours": 980}]}
        ),
        json.dumps([["id", "hours", "status"], [1, 1.125, "F"], [2, 980, "S"]]),
        '{"message": "rig started"}\n'
        '{"specimen": {"id": 1}, "age": {"value": 1.125, "unit": "h"}, "event": "failure"}\n'
        '{"Event": "removed", "specimen": {"id": 2}, "age": {"value": 980, "unit": "h"}}\n',
    ],
)
def test_json_reads_in_any_usual_shape(text):
    assert clean(text, "table.json") == SAID


def test_a_nested_key_is_named_by_its_path():
    text = '{"a": {"b": 5, "hours": 9}, "status": "F"}\n'
    assert clean(text, columns={"age": "a.b"}) == "5 failed"


def test_a_list_of_details_does_not_replace_its_record():
    text = '{"id": "A", "hours": 5, "status": "F", "sensors": [{"id": 1, "time": 3}]}\n42\n'
    table = read(text)
    assert (brief(table), [problem.line for problem in table.problems]) == ("A 5 failed", [2])
    assert read('{"hours": [5, 6], "status": "S"}').observations == ()


def test_a_broken_json_line_spoils_only_itself():
    table = read('{"id": 0, "hou\n' + "\n".join(map(json.dumps, RECORDS)), "log.jsonl")
    assert (brief(table), [problem.line for problem in table.problems]) == (SAID, [1])


def test_a_json_document_cut_anywhere_is_worth_another_try():
    text = json.dumps([*RECORDS, {"note": "é", "done": True, "load": -1.5e-7}], indent=1)
    for length in range(1, len(text)):
        with pytest.raises(IncompleteError):
            read(text[:length], "table.json")


@pytest.mark.parametrize("depth", [40, 100_000])
def test_json_nested_past_the_limit_is_refused(depth):
    assert refusal('{"a":' * depth + "1" + "}" * depth).facts == OverLimit("depth", 32)


def test_the_documented_pattern_reads():
    (source,) = documented_sources("reading-files.md", "seals")
    log = b"pump on\n2026-04-30 12:30:00 station 4: seal LEAK after 24750 min\n"
    (row,) = read_table(log, "rig.log", source, unit="hours").observations
    assert (row.specimen, row.state, row.line, row.time.hour) == ("4", State.FAILED, 2, 12)
    assert row.age == pytest.approx(412.5)


def test_a_record_that_may_still_grow_is_left_unread():
    pattern = r"^(?P<specimen>\w+) (?P<status>\w+)\n at (?P<age>\d+)(?:\n by (?P<mode>\w+))?"
    growing = read("A failed\n at 5\n by seal\nB failed\n at 6\n", pattern=pattern, finished=False)
    assert (brief(growing), growing.unfinished) == ("A 5 failed", True)


def test_a_pattern_may_not_take_part_of_a_number():
    table = read("A failed at 1,250 h\n", pattern=r"(?P<status>\w+) at (?P<age>\d+)")
    assert table.observations == ()
    assert facts(table.problems) == [CutNumber("1", "A failed at 1,250 h")]


def tally(table):
    return [
        sum(row.count for row in table.observations if row.state is state)
        for state in (State.FAILED, State.SUSPENDED)
    ]


# Of each sample file that is refused: the line and facts of its first problem, and a setting.
REFUSED = {
    "codes.csv": (None, StatusCodes("status"), {"failure": ["1"]}),
    "dot-groups.csv": (2, AmbiguousNumber("125.000", "age", 125, 125_000), {"decimal": ","}),
    "negative-age.csv": (3, BadNumber("-35", "age", "negative"), None),
    "unknown-word.csv": (3, UnknownStatus("paused?", "status"), {"suspension": ["paused?"]}),
}


def test_each_sample_file_gives_its_counts_or_its_problem(sample_files):
    for entry in json.loads((sample_files / "expected.json").read_text(encoding="utf-8")):
        names, values = entry["options"][::2], entry["options"][1::2]
        settings = {name[2:]: value for name, value in zip(names, values, strict=True)}
        content = (sample_files / entry["file"]).read_bytes()
        if "refused_naming" not in entry:
            table = read(content, entry["file"], **settings)
            assert (tally(table), table.problems) == ([entry["failed"], entry["suspended"]], ())
        else:
            file = entry["file"]
            problem = refusal(content) if file == "codes.csv" else read(content).problems[0]
            first_setting = next(iter(offered(problem)), None)
            assert (problem.line, problem.facts, first_setting) == REFUSED[file]


def test_real_fatigue_results_read_with_no_settings(rig_samples):
    table = read((rig_samples / "pylife" / "pylife_fractures.csv").read_bytes())
    assert (tally(table), table.observations[0].age) == ([22, 8], 1_369_000)
