"""Where the table is in a text file, and which of its columns is what."""

import pytest

from lifemon.problems.facts import Names
from lifemon.problems.kinds.columns import NoAgeColumn, NoSuchColumn
from lifemon.problems.kinds.files import NoTable, NotATable, OverLimit
from lifemon.problems.kinds.rows import ConflictingCells
from tests.ingest.tables import HEADER, brief, clean, facts, offered, read, refusal

NAMED = "P1 412.5 failed, P2 1250 suspended"
UNNAMED = "412.5 failed, 1250 suspended"
ROWS = "P1,412.5,F\nP2,1250,S\n"

WITH_NAMES = {
    "any order and case": "STATUS , Hours,Specimen\nf.,412.5, P1\nS,1250,P2",
    "old Mac line ends": (HEADER + ROWS).replace("\n", "\r"),
    "declared separator": "sep=:\nspecimen:hours:status\nP1:412.5:F\nP2:1250:S\n",
    "all in quotes": '"specimen","hours","status"\n"P1","412.5","F"\n"P2","1,250","S"\n',
    "export details": "Test:,Valves\nUnits,hours\nStatus,running\nTarget,3000\n\n" + HEADER + ROWS,
    "units row": "Unit\tTime\tState\n-\th\t-\nP1\t4.125E+02\tfailure\nP2\t1250\tsuspended\n",
    "comments": "# rig 3, bay 2\n" + HEADER + "// P9,1,F\n# P8,1,F\n" + ROWS,
    "repeated header": HEADER + "P1,412.5,F\n\nPage 2\n" + HEADER + "P2,1250,S\n",
    "reordered header": HEADER + "P1,412.5,F\nstatus,specimen,hours\nS,P2,1250\n",
    "footers": HEADER + ROWS + ",,\nTotal,1662.5,\nMean,831,\nChecked by:,QA\nEnd of report\n",
    "markdown": "| specimen | hours | status |\n|---|---|---|\n|P1|412.5|F|\n|P2|1250|S|\n",
    "aligned": "Specimen  Note     Run time  Status\nP1        bad one     412.5  F\n"
    "P2                    1 250  run out\n",
    "single spaces": "# specimen time (h) status\nP1 412.5 failed\nP2 1250 run out\n",
    "no header": ROWS,
    "two-line cell": 'specimen,note,hours,status\nP1,"a,\nb",412.5,F\nP2,,1250,S\n',
    "ditto marks": 'specimen,hours,status,note\nP1,412.5,F,"\nP2,1250,S,"\n',
    "a quote never closed": 'specimen,hours,status,note\nP1,412.5,F,"5 inch\nP2,1250,S,\n',
    "plus marks": "specimen,hours\nP1,412.5\nP2,1250+\n",
    "a column for each outcome": "Specimen,Failed at,Removed at\nP1,412.5,\nP2,,1250\n",
    "state and result": "ID,Hours,Status,Result\nP1,412.5,done,failed\nP2,1250,done,passed\n",
    "time of day": "date,time,ID,hours,status\n13.4.2026,8:00,P1,412.5,F\n,,P2,1250,S\n",
    "planned age": "ID,Target hours,Hours,Status\nP1,3000,412.5,F\nP2,3000,1250,S\n",
    "German": "Proben-Nr.;Betriebsstunden;Ausfall\nP1;412,5;ja\nP2;1.250;nein\n",
    "Czech": "Číslo vzorku;Počet cyklů do lomu;Výsledek\nP1;412,5;lom\nP2;1 250;bez lomu\n",
    "French": "Éprouvette;Durée de vie (h);État\nP1;412,5;rompue\nP2;1\u202f250;non rompue\n",
}
WITHOUT_NAMES = {
    "bare list": "412.5\n1250+\n",
    "list with decimal commas": "Hours\n412,5\n>1250\n",
    "ages and letters": "412.5 F\n1250 S\n",
    "two lists": "Failure times (h),Suspension times (h)\n412.5,NA\n,1250\n",
    "numbered lists": "No,Failures,Suspensions\n1,412.5,1250\n",
    "list with a total": ",Hours\n,412.5\n,1250+\nTotal,1662.5\n",
    "stacked lists": "Failures\n412.5\n\nSuspensions\n1250\n",
    "R write.csv": '"","time","event"\n"1",412.5,TRUE\n"2",1250,FALSE\n',
    "R write.table": '"time" "event"\n"1" 412.5 T\n"2" 1250 F\n',
    "legend": "time,Status (0 = failed; 1 = suspended)\n412.5,0\n1250,1\n",
    "outcome in a comment": "Stress S [MPa],Cycles N [-],Comment\n300,412.5,Failure\n2,1250,RunOut",
    "S-N table": "S,N,runout\n300,412.5,0\n250,1250,1\n",
    "LabVIEW": "LabVIEW Measurement\t\nTime\t08:00:00.1\n***End_of_Header***\t\nSamples\t1\t1\n"
    "X_Value\tCycles\tFailed\tComment\n\t412.500000\t1.000000\n\t1250.000000\t0.000000\n",
}


@pytest.mark.parametrize("form", WITH_NAMES)
def test_a_table_of_named_specimens_reads_in_any_usual_form(form):
    assert clean(WITH_NAMES[form]) == NAMED


@pytest.mark.parametrize("form", WITHOUT_NAMES)
def test_a_table_of_ages_reads_in_any_usual_form(form):
    assert clean(WITHOUT_NAMES[form]) == UNNAMED


@pytest.mark.parametrize(
    "text",
    [
        "Number in State,State F or S,State End Time\n1,F,100\n1,F,200\n7,S,300\n0,F,400\n",
        "Time,Censored,Freq\n100,0,1\n200,0,1\n300,1,7\n",
        "hours,failures,suspensions\n100,1,0\n200,1,\n300,0,7\n",
    ],
)
def test_a_row_may_stand_for_several_specimens(text):
    assert clean(text) == "100 failed, 200 failed, 300 suspended x7"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1250"])
def test_names_survive_the_usual_encodings(encoding):
    text = "Vzorek;Doba;Stav\r\nČ1;5;neukončeno\r\n"
    assert clean(text.encode(encoding)) == "Č1 5 suspended"


def test_lines_of_two_programs_keep_their_own_encodings():
    content = (HEADER + "È1,5,F\n").encode() + "È2,6,F\n".encode("cp1252")
    assert clean(content) == "È1 5 failed, È2 6 failed"


def either(role, *names):
    return [{"columns": {role: name}} for name in names]


CODES = [{"failure": ["1"]}, {"failure": ["0"]}]


@pytest.mark.parametrize(
    ("text", "kind", "settings", "answer", "then"),
    [
        ("time,status\n5,1\n6,0\n", "status-codes", CODES, {"failure": 0}, "5 suspended, 6 failed"),
        (
            "time,censor\n5,1\n6,0\n",
            "status-codes",
            CODES,
            {"suspension": 0},
            "5 failed, 6 suspended",
        ),
        ("time,status\n5,2\n6,1\n", "status-codes", CODES, {"failure": 2}, "5 failed, 6 suspended"),
        (
            "hours,cycles,status\n5,6,F\n",
            "which-age",
            either("age", "hours", "cycles"),
            {"unit": "Zyklen"},
            "6 failed",
        ),
        (
            "hours,hours,status\n5,6,F\n",
            "which-age",
            either("age", "1", "2"),
            {"columns": {"age": 2}},
            "6 failed",
        ),
        (
            "load,x,status\n5,6,F\n",
            "no-age-column",
            either("age", "x"),
            {"columns": {"age": "X"}},
            "6 failed",
        ),
        (
            "specimen,hours\nP1,5\n",
            "no-status-column",
            [{"failure": [""]}],
            {"failure": ""},
            "P1 5 failed",
        ),
        (
            "412,1\n980,0\n",
            "one-number-or-two",
            [{"decimal": ","}, *either("age", "1")],
            {"decimal": ","},
            "412.1 failed, 980 failed",
        ),
        (
            "ID,h,count,status\nA,5,900,F\n",
            "maybe-count",
            either("count", "count", ""),
            {"columns": {"count": ""}},
            "A 5 failed",
        ),
        (
            "Weg [km],Zeit [h],Status\n5,6,F\n",
            "which-age",
            either("age", "Zeit [h]", "Weg [km]"),
            {"unit": "km"},
            "5 failed",
        ),
        (
            "Week,Failed,Suspended\n5,2,0\n",
            "no-age-column",
            either("age", "Week"),
            {"columns": {"age": "Week"}},
            "5 failed x2",
        ),
        (
            "hours,N,status\n5,90,F\n",
            "maybe-count",
            either("count", "N", ""),
            {"columns": {"count": ""}},
            "5 failed",
        ),
        (
            "km start,km end,status\n10,15,F\n",
            "start-and-end",
            [
                {"columns": {"start": "km start", "end": "km end"}},
                {"columns": {"entry": "km start", "age": "km end"}},
                {"columns": {"last_ok": "km start", "age": "km end"}},
            ],
            {"columns": {"start": "km start", "end": "km end"}},
            "5 failed",
        ),
        (
            (HEADER + "Проба,5,F\n").encode("cp1251"),
            "unknown-encoding",
            [],
            {"encoding": "cp1251"},
            "Проба 5 failed",
        ),
    ],
)
def test_a_file_that_reads_two_ways_asks_and_takes_the_answer(text, kind, settings, answer, then):
    problem = refusal(text)
    assert (problem.kind, offered(problem)) == (kind, settings)
    if not settings:  # only a person knows the value
        assert {each.key for each in problem.facts.remedies()} >= answer.keys()
    assert clean(text, **answer) == then


def test_a_named_status_column_keeps_its_direction():
    text = "hours,run out,failed\n5,Yes,Yes\n"
    assert clean(text, columns={"status": "run out"}) == "5 suspended"
    assert facts(read(text).problems) == [ConflictingCells("statuses", ("Yes", "Yes"))]


def test_a_column_that_is_not_there_lists_those_that_are():
    missing = NoSuchColumn("name", "km", "columns.age", Names.of(["specimen", "hours", "status"]))
    assert refusal(HEADER + ROWS, columns={"age": "km"}).facts == missing
    unknown = NoAgeColumn("headed", Names.of(["load", "x", "status"]), ("x",))
    assert refusal("load,x,status\n5,6,F\n").facts == unknown


def test_only_plain_headings_make_groups():
    table = read("Stress,Design,Cycles,Status,Cause\n300,new,5,F,seal\n300,old,6,S,seal\n")
    assert [(row.group, row.mode) for row in table.observations] == [("new", "seal"), ("old", None)]
    assert read("Stress,Cycles,Status\n300,5,F\n").observations[0].group is None


@pytest.mark.parametrize(
    ("text", "line", "kept"),
    [
        (HEADER + "P1,5,F\n\nStatus,Count,Hours\nFailed,1,5\n", 4, "P1 5 failed"),
        ("P0,4,F\n" + HEADER + "P1,5,F\n", 1, "P1 5 failed"),
        ("100\nSuspensions\n300\n", 1, "300 suspended"),
        ("hours,status\n5,F\n\nDesign B\nhours,status\n6,F\n", 4, "5 failed, 6 failed"),
        ("Widget,hours,status\nW1,5,F\nW2,6,R\n", 3, "5 failed"),
        ("1\n1\n1\n1\n1\n5\n", 6, ", ".join(["1 failed"] * 5)),
        ("hours,failed,survived\n100,1,19\n", 2, ""),
        ("Failures,Suspensions\nn/a,5\n6,7\n", 2, "5 suspended, 6 failed, 7 suspended"),
        ("Time,State\nh,-\n5,F\nTime,State\nmin,-\n6,F\n", 4, "5 failed"),
        ("2O0\n300\n", 1, "300 failed"),
        ("hours\n300\nn/a\n", 3, "300 failed"),
    ],
)
def test_what_lies_around_a_table_is_never_lost_or_pooled_in_silence(text, line, kept):
    table = read(text)
    assert [problem.line for problem in table.problems] == [line]
    assert brief(table) == kept


@pytest.mark.parametrize("text", ["", "\n\n", "Valve test\nLoad,12\n", HEADER, "Life test result"])
def test_the_start_of_a_log_is_an_empty_table(text):
    assert clean(text) == ""


@pytest.mark.parametrize(
    ("content", "wanted"),
    [
        ("2026-01-01 10:00 P1 failed at 410 h\n", NoAgeColumn("bare", Names.of([]), ("5",))),
        ('"specimen,hours,status"\n"P1,410,F"\n', NoTable("P1,410,F")),
        ("specimen\n1\n2\n", NoAgeColumn("headed", Names.of(["specimen"]))),
        ("some words here\n" * 50, NoTable("some words here")),
        ("<html><table><tr><td>5</td></tr></table></html>", NotATable("document")),
        (bytes(range(256)) * 4, NotATable("binary")),
        (HEADER + "x" * 100_001, OverLimit("line", 100_000)),
    ],
    ids=lambda value: getattr(value, "kind", None) or ascii(value[:12]),
)
def test_what_is_no_table_is_refused(content, wanted):
    assert refusal(content).facts == wanted


def test_free_text_is_offered_a_pattern():
    problem = refusal("2026-01-01 10:00 P1 failed at 410 h\n").in_file("rig.log")
    assert "--pattern" in [each.option for each in problem.remedies]


def test_a_table_over_the_limit_is_refused():
    assert refusal(bytes(64 * 2**20 + 1)).facts == OverLimit("size", 64)


def test_the_description_says_how_the_file_was_read():
    assert read("Prüfling;Zeit [h];Befund\n1;5;Bruch\n".encode("cp1252")).description == (
        'cp1252, separated by semicolons; specimen = "Prüfling", age = "Zeit [h]", '
        'status = "Befund"'
    )


@pytest.mark.parametrize(
    ("below", "specimens", "problems"), [("Failed,2", 3, 1), ("Failed,12", 4, 0)]
)
def test_a_row_set_apart_that_may_count_the_failures_is_asked_about(below, specimens, problems):
    table = read(f"Status,Hours\nF,5\nF,7\nS,9\n\n{below}\n")
    assert (len(table.observations), len(table.problems)) == (specimens, problems)


@pytest.mark.parametrize("rows", ["A1,,failed\nB,5,F\n", "B,5,F\nA1,,failed\n"])
def test_a_row_with_an_outcome_but_no_age_is_no_header(rows):
    assert sorted(clean(HEADER + rows).split(", ")) == ["A1 failed", "B 5 failed"]


def test_the_number_under_a_totals_label_is_asked_about():
    table = read("10\n20\n30\nMean\n20\n")
    assert (len(table.observations), [problem.line for problem in table.problems]) == (3, [5])
