"""What one row says: its numbers, dates, units and outcome."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from lifemon.lexicon.age_units import canonical_unit
from tests.ingest.tables import HEADER, brief, clean, documented_sources, read, refusal


def ages(heading, *cells, **settings):
    table = read(f"{heading};status\n" + "".join(f"{cell};F\n" for cell in cells), **settings)
    return [row.age for row in table.observations], [problem.message for problem in table.problems]


@pytest.mark.parametrize(
    "cell",
    [
        *("1533.25", "1533,25", "1,533.25", "1.533,25", "1 533,25", "1’533.25", "1,53325E+03"),
        *("１５３３.２５", "1533.25 h", "1533,25Std.", "1533:15:00", "63d 21h 15min"),
        *("63.21:15:00", "63 days, 21:15:00", "PT1533H15M", "1533:15"),
    ],
)
def test_an_age_reads_however_it_is_written(cell):
    assert ages("hours", cell) == ([1533.25], [])


@pytest.mark.parametrize("cell", ["1,2,3", "12 34", "10⁶", "about 5", "inf", "1e999", "5-6", "3*"])
def test_what_only_resembles_an_age_is_named(cell):
    found, (message,) = ages("hours", cell)
    assert not found
    assert cell in message


def test_a_number_that_reads_two_ways_waits_for_one_that_settles_it():
    found, (message,) = ages("cycles", "125.000")
    assert not found
    assert all(part in message for part in ("For 125,", "for 125000", "--decimal ,"))
    assert ages("cycles", "125.000", "1.250.000") == ([125000, 1250000], [])
    assert ages("cycles", "125.000", "12.5") == ([125, 12.5], [])
    assert ages("cycles", "125.000", decimal=",") == ([125000], [])
    assert ages("cycles", "125.000", "12.5", "12,5") == ([12.5, 12.5], [message])


def test_measurements_show_the_decimal_mark_but_names_do_not():
    assert clean("load;cycles;status\n12,5;125.000;F\n") == "125000 failed"
    assert read("specimen;cycles;status\n1.1;125.000;F\n").observations == ()


def test_between_commas_only_an_unquoted_dot_is_surely_decimal():
    assert clean("hours,status\n125.000,F\n") == "125 failed"
    assert read('hours,status\n"125.000",F\n').observations == ()


def test_durations_come_in_the_unit_of_the_test():
    assert ages("run time", "36:00:00", unit="days") == ([1.5], [])
    assert ages("run time [mm:ss]", "90:00") == ([1.5], [])
    assert "reads two ways" in ages("run time", "90:00")[1][0]


@pytest.mark.parametrize("cells", [("410 h", "35 min"), ("410", "35 min"), ("410:00:00", "35")])
def test_mixed_units_are_not_added_up(cells):
    found, (message,) = ages("age", *cells)
    assert found == [410]
    assert "Units are mixed" in message


def test_a_column_of_units_counts_like_a_unit_after_the_number():
    table = read("age,unit,status\n410,h,F\n35,min,F\n")
    assert (brief(table), table.unit, len(table.problems)) == ("410 failed", "hours", 1)


@pytest.mark.parametrize(
    ("heading", "unit", "scale"),
    [("Time (days)", "h", "24"), ("Cycles (x1000)", "cycles", "1000"), ("tkm", "km", "1000")],
)
def test_a_unit_that_differs_from_the_tests_asks_for_a_scale(heading, unit, scale):
    assert f"--scale {scale})" in refusal(f"{heading},status\n2,F\n", unit=unit)
    assert ages(heading, "2", unit=unit, scale=int(scale)) == ([2 * int(scale)], [])


def test_units_have_one_name_each():
    spellings = ["Std.", "heures", "cyklů", "1000 km", "10⁶ cycles", "Mio. LW", "km/h", "MPa"]
    assert list(map(canonical_unit, spellings)) == [
        *("hours", "hours", "cycles", "1000 km", "1000000 cycles", "1000000 cycles", None, None)
    ]


@pytest.mark.parametrize(
    "cell",
    [
        *("2026-04-30T12:30:00Z", "2026-04-30 14:30", "30.04.2026 14:30", "30. 4. 26 14:30:00"),
        *("4/30/2026 2:30 PM", "30-Apr-2026 14:30", "30. dubna 2026 14:30", "1777552200"),
        *("Apr 30, 2026 07:30 -05:00", "2026/04/30 14:30:00,000"),
    ],
)
def test_a_timestamp_reads_however_it_is_written(cell):
    table = read(f"time;hours;status\n{cell};5;F\n", zone=ZoneInfo("Europe/Prague"))
    assert table.observations[0].time == datetime(2026, 4, 30, 12, 30, tzinfo=UTC)


def test_a_date_that_reads_two_ways_waits_for_one_that_settles_it():
    text = "start,end,status\n01/02/2026,01/03/2026,F\n"
    assert "--dates mdy" in read(text).problems[0].message
    assert clean(text, dates="mdy") == "24 failed"
    assert clean(text + "13/02/2026,14/02/2026,S\n") == "672 failed, 24 suspended"


def test_dates_with_dots_are_not_numbers():
    assert clean("start;end;status\n13.04.2026;14.04.2026;F\n") == "24 failed"


def test_the_hour_that_a_clock_change_skips_is_not_counted():
    text = "Start date,Start time,End date,End time,Status\n28.3.2026,12:00,29.3.2026,12:00,F\n"
    assert clean(text, zone=ZoneInfo("Europe/Prague")) == "23 failed"


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("P1,,F", "P1 failed"),
        ("P1,,", "P1 waiting"),
        ("P1", "P1 waiting"),
        (",70,R", "70 running"),
        ("P1,70,stopped", "P1 70 stopped"),
        ("P1,70+,", "P1 70 suspended"),
        ("#3,70,F", "#3 70 failed"),
    ],
)
def test_a_row_may_leave_things_out(row, said):
    assert clean(HEADER + row) == said


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("P2,-35,F", '"-35" is negative'),
        ("P2,0,F", "age 0"),
        ("P2,6,", '--running ""'),
        ("P2,6,failed?", '--failure "failed?"'),
        ("P2,6,OK", "suspended or running"),
        ("P2,6,finished", "failed or suspended"),
        ("P2,6+,F", "outlived"),
        ("P2,6,waiting", "waiting"),
        ("n/a,6,F", "Name it"),
        ("P2,1,250,F", "1,250 may be one number"),
        ("P2;6;F", "not in the table's columns"),
        ("#P2,6,F", "specimen or a comment"),
        ("Total,11,F", "total"),
        ("End cap left,6,paused", "paused"),
    ],
)
def test_a_bad_row_is_named_and_its_neighbours_count(row, words):
    table = read(f"{HEADER}P1,5,F\n{row}\nP3,7,S\n")
    assert brief(table) == "P1 5 failed, P3 7 suspended"
    assert [(problem.line, words in problem.message) for problem in table.problems] == [(3, True)]


def test_a_problem_says_whose_row_it_is():
    assert read(HEADER + "P2,x,F\n").problems[0].specimen == "P2"


@pytest.mark.parametrize("row", [",F,1", "5,F,1.5", "5,F,-1", "5,F,1000001"])
def test_an_unnamed_ending_needs_an_age_and_a_whole_count(row):
    table = read(f"hours,status,count\n{row}\n")
    assert (len(table.problems), table.observations) == (1, ())


def test_a_third_code_is_not_taken_for_a_suspension():
    table = read("hours,status\n5,1\n6,0\n7,2\n", failure=1)
    assert (brief(table), table.problems[0].line) == ("5 failed, 6 suspended", 4)


def test_f_under_a_flag_could_be_false():
    assert '"failed" or "false"' in read("time,event\n5,F\n").problems[0].message


def test_an_empty_status_may_be_given_a_meaning():
    assert clean(HEADER + "P1,5,\nP2,,\n", running="") == "P1 5 running, P2 waiting"


def test_inspections_keep_their_interval():
    table = read("hours,last ok,status\n9,0,F\n9,4,F\n9,9,F\n<9,,F\n9,4,S\n9,12,F\n")
    assert [row.last_ok for row in table.observations] == [0, 4, None, 0, None]
    assert [problem.line for problem in table.problems] == [7]


def test_the_documented_table_of_inspections_reads():
    (source,) = documented_sources("reading-files.md", "wheels")
    text = "Start,End,Frequency\n0,100,2\n100,200,3\n200,*,5\n"
    settings = source.model_dump(include={"columns", "failure"})
    assert clean(text, **settings) == "100 failed x2, 200 failed x3, 200 suspended x5"
    assert [row.last_ok for row in read(text, **settings).observations] == [0, 100, None]
