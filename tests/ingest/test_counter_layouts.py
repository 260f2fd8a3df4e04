"""The layouts in which rigs write measurements. Expected ages are worked out by hand."""

import io
import sys
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from lifemon.ingest.counters.reader import read_counter
from lifemon.ingest.errors import IncompleteError, UnreadableError
from lifemon.ingest.source import Source
from lifemon.problems.facts import ColumnName, Names
from lifemon.problems.kinds.columns import WhichAge
from lifemon.problems.kinds.counters import (
    DayNumbers,
    MaybeChannels,
    SeveralSpecimens,
    SpecimensDiffer,
    TimeFallsBack,
    TimeIsNoAge,
)
from lifemon.problems.kinds.files import TdmsNotInstalled, WhichSheet
from lifemon.records.stress import Level, Stress
from tests.ingest.tables import facts, offered, raised_by, workbook
from tests.ingest.test_counter import Rig

WEAK = {"column": "force", "below": 50}
LONG = "hours,board,force\n10,A,90\n10,B,90\n20,A,40\n20,B,80\n30,B,70\n30,A,20\n"


def read(folder, content, name="rig.csv", *, unit=None, zone=UTC, stresses=None, **settings):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    source = Source(folder=folder, kind="counter", **settings).under(stresses or {})
    return read_counter(path, name, source, None, unit=unit, zone=zone)


def states(reading):
    return {row.specimen: (row.state, row.age) for row in reading.observations.values()}


def only(reading):
    assert reading.problems == ()
    return reading.observation.state, reading.observation.age


def tdms(*segments, group="Data"):
    nptdms = pytest.importorskip("nptdms")
    content = io.BytesIO()
    with nptdms.TdmsWriter(content) as writer:
        for channels in segments:
            writer.write_segment(
                [
                    nptdms.ChannelObject(*f"{group}/{name}".split("/")[-2:], np.array(values))
                    for name, values in channels.items()
                ]
            )
    return content.getvalue()


class TestARowForEachReading:
    def test_each_name_is_a_specimen(self, tmp_path):
        reading = read(tmp_path, LONG, columns={"specimen": "board"}, fails_when=WEAK)
        assert states(reading) == {"A": ("failed", 20), "B": ("running", 30)}

    @pytest.mark.parametrize("heading", ["board", "LED"])
    def test_without_the_setting_it_is_not_read(self, tmp_path, heading):
        problem = raised_by(read, tmp_path, LONG.replace("board", heading), fails_when=WEAK)
        assert problem.facts == SeveralSpecimens(ColumnName(heading, 2))
        assert offered(problem) == [{"columns": {"specimen": name}} for name in (heading, "")]

    def test_a_second_name_is_noticed_however_late(self, tmp_path):
        rows = "".join(f"{name},{n},90\n" for name in "AB" for n in range(1, 9000))
        problem = raised_by(read, tmp_path, f"specimen,cycles,force\n{rows}")
        assert problem.facts == SeveralSpecimens(ColumnName("specimen", 1))
        assert problem.line == 9001

    def test_the_steps_of_a_cycle_are_no_specimens(self, tmp_path):
        rows = "".join(f"{n},{step},90\n" for n in (1, 2, 3) for step in ("up", "down"))
        assert only(read(tmp_path, f"cycle,stroke,force\n{rows}")) == ("running", 3)

    def test_spellings_of_a_name_are_one_and_a_row_without_any_is_a_problem(self, tmp_path):
        content = "id,hours,force\n07,1,90\n7,2,90\n,3,90\n"
        reading = read(tmp_path, content, columns={"specimen": "id"})
        assert states(reading) == {"07": ("running", 2)}
        assert [each.line for each in reading.problems] == [4]

    def test_groups_may_share_a_name(self, tmp_path):
        content = "design,id,hours\nold,1,5\nnew,1,5\nnew,1,9\n"
        rows = read(tmp_path, content, columns={"specimen": "id", "group": "design"}).observations
        assert [(row.group, row.age) for row in rows.values()] == [("old", 5), ("new", 9)]


class TestStresses:
    OVENS = "id,hours,oven\n" + "".join(
        f"{name},{hours},{oven}\n"
        for hours in (1, 2)
        for name, oven in zip("ABC", (85, 85, 125), strict=True)
    )
    HOT = {"oven": Stress(law="arrhenius", use=40)}  # noqa: RUF012

    def levels(self, reading):
        return [row.stress for row in reading.observations.values()]

    def test_from_a_column(self, tmp_path):
        reading = read(tmp_path, self.OVENS, columns={"specimen": "id"}, stresses=self.HOT)
        assert self.levels(reading) == [(Level("oven", t, "°C"),) for t in (85, 85, 125)]
        assert reading.meaning_problems == reading.problems == ()

    @pytest.mark.parametrize("given", ["105", r"_(\d+)C"])
    def test_from_the_source_or_the_files_name(self, tmp_path, given):
        reading = read(
            tmp_path, "hours\n5\n", "A_105C.csv", stress={"oven": given}, stresses=self.HOT
        )
        assert [level.value for (level,) in self.levels(reading)] == [105]

    @pytest.mark.parametrize("at_once", [True, False])
    def test_a_level_that_changes_is_one_problem(self, tmp_path, at_once):
        rig = Rig(tmp_path, columns={"specimen": "id"})
        rig.source = rig.source.under(self.HOT)
        pieces = [self.OVENS, "A,3,105\n", "A,4,105\n"]
        *_, reading = map(rig.write, ["".join(pieces)] if at_once else pieces)
        assert [(each.line, each.specimen) for each in reading.problems] == [(8, "A")]

    def test_a_column_of_levels_that_nothing_uses_is_a_problem(self, tmp_path):
        (problem,) = read(tmp_path, self.OVENS, columns={"specimen": "id"}).meaning_problems
        assert problem.facts == SpecimensDiffer(ColumnName("oven", 3))
        assert not read(
            tmp_path, self.OVENS, columns={"specimen": "id"}, ignore="oven"
        ).meaning_problems


class TestAColumnForEachSpecimen:
    WIDE = (
        "Cycle,Joint 1 [Ohm],Joint 2 [Ohm],Joint 3 [Ohm]\n5,1,1,1\n10,1,1,1\n15,9E37,1,1\n20,2,1,\n"
    )

    @pytest.mark.parametrize("channels", ["joint *", ["Joint 1", "Joint 2", "4"]])
    def test_an_empty_cell_is_no_reading(self, tmp_path, channels):
        reading = read(tmp_path, self.WIDE, channels=channels, fails_when={"above": 100})
        assert states(reading) == {
            "Joint 1": ("failed", 15),
            "Joint 2": ("running", 20),
            "Joint 3": ("running", 15),
        }

    def test_without_the_setting_it_is_a_problem(self, tmp_path):
        (problem,) = read(tmp_path, self.WIDE).problems
        assert problem.facts == MaybeChannels("Joint * [Ohm]")
        assert offered(problem) == [{"channels": "Joint * [Ohm]"}, {"channels": []}]
        assert only(read(tmp_path, self.WIDE, channels=[])) == ("running", 20)

    def test_gauges_beside_the_watched_column_are_no_specimens(self, tmp_path):
        content = "Cycle,force,Gauge 1,Gauge 2,Gauge 3\n5,90,1,1,1\n"
        assert only(read(tmp_path, content, fails_when=WEAK)) == ("running", 5)

    def test_a_cell_that_is_no_number_is_its_specimens_problem(self, tmp_path):
        reading = read(tmp_path, self.WIDE + "25,1,OPEN,1\n", channels="Joint *")
        assert [(each.line, each.specimen) for each in reading.problems] == [(6, "Joint 2")]

    def test_a_pattern_that_matches_nothing_is_refused(self, tmp_path):
        problem = raised_by(read, tmp_path, self.WIDE, channels="Chain *")
        assert problem.kind == "no-such-column"
        assert (problem.facts.case, problem.facts.name) == ("pattern", "Chain *")


class TestACountThatStartsAgain:
    def test_the_ages_add_up(self, tmp_path):
        content = "cycle,force\n10,90\n40,90\n0,0\n5,90\n30,90\n1,90\n2,40\n"
        assert only(read(tmp_path, content, restarts=True, fails_when=WEAK)) == ("failed", 72)

    def test_without_the_setting_it_is_offered(self, tmp_path):
        (problem,) = read(tmp_path, "cycle\n10\n40\n5\n").problems
        assert offered(problem) == [{"restarts": True}]

    def test_a_small_fall_is_no_restart(self, tmp_path):
        reading = read(tmp_path, "cycle\n10\n40\n21\n41\n", restarts=True)
        assert (states(reading), len(reading.problems)) == ({"rig": ("running", 41)}, 1)
        assert only(read(tmp_path, "cycle\n10\n40\n20\n", restarts=True)) == ("running", 60)

    def test_the_cycle_that_was_cut_short_is_no_failure(self, tmp_path):
        content = "cycle,force\n1,0\n1,90\n2,0\n2,10\n1,0\n1,90\n2,0\n"
        assert only(read(tmp_path, content, restarts=True, fails_when=WEAK)) == ("running", 4)


class TestTimestamps:
    @pytest.mark.parametrize(
        "content",
        [
            "Logged,force\n2027-03-01 22:00,90\n2027-03-02 04:00,90\n2027-03-02 10:00,20\n",
            "Date;Time;force\n01.03.2027;22:00:00;90\n02.03.2027;10:00:00;20\n",
            "timestamp,force\n1803938400,90\n1803981600,20\n",
        ],
    )
    @pytest.mark.parametrize(("unit", "age"), [(None, 12), ("days", 0.5)])
    def test_the_age_is_the_time_since_the_first(self, tmp_path, content, unit, age):
        reading = read(tmp_path, content, unit=unit, fails_when=WEAK)
        assert only(reading) == ("failed", age)
        assert reading.observation.time == datetime(2027, 3, 2, 10, tzinfo=UTC)

    def test_the_end_of_summer_time_adds_its_hour_and_is_no_fall(self, tmp_path):
        times = ("01:30", "02:10", "02:50", "02:10", "02:50", "03:30")
        content = "Timestamp,force\n" + "".join(f"2026-10-25 {t},90\n" for t in times)
        assert only(read(tmp_path, content, zone=ZoneInfo("Europe/Prague"))) == ("running", 3)
        before, after = (datetime(2026, 10, 25, 2, minute, tzinfo=UTC) for minute in (50, 10))
        assert facts(read(tmp_path, content).problems) == [TimeFallsBack(before, after)]

    def test_a_spreadsheets_day_numbers_are_no_ages(self, tmp_path):
        problem = raised_by(
            read, tmp_path, "Timestamp,force\n46035.5,90\n", columns={"age": "Timestamp"}
        )
        assert problem.facts == DayNumbers("46035.5", ColumnName("Timestamp", 1))

    def test_a_date_that_reads_two_ways_is_asked_about(self, tmp_path):
        reading = read(tmp_path, "Timestamp,force\n01/02/2027 10:00,9\n01/03/2027 10:00,9\n")
        assert reading.observations == {}
        assert offered(reading.problems[0]) == [{"dates": "dmy"}, {"dates": "mdy"}]


def mts(count, unit, *blocks):
    return "MTS793|MPT|ENU\n" + "".join(
        f"\nCyclic Acquisition\t\tTime:\t{rows[0][0]}\tSec\nStored at:\t7\tcycle\nPoints:\t2\n"
        f"Running Time\t{count}\tforce\nSec\t{unit}\tkN\n"
        + "".join("\t".join(map(str, row)) + "\n" for row in rows)
        for rows in blocks
    )


class TestRigsHeaders:
    def test_a_row_of_units_under_repeated_headers(self, tmp_path):
        content = mts("Ch 1 Zähler", "cycles", [(3.5, 30, 90), (3.6, 30, -90)], [(70.1, 700, 80)])
        assert only(read(tmp_path, content, unit="cycles", fails_when=WEAK)) == ("running", 700)

    def test_two_segments_are_one_cycle_and_its_valley_is_no_failure(self, tmp_path):
        rows = [(n, n, 9 if n % 2 else 90) for n in range(2, 15)]
        content = mts("Axial Count", "segments", rows)
        assert only(read(tmp_path, content, unit="cycles", fails_when=WEAK)) == ("running", 7)

    def test_labview(self, tmp_path):
        content = (
            "LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\t\n\nChannels\t2\t\n"
            "X_Dimension\tTime\tTime\nX0\t0,0E+0\t0,0E+0\n***End_of_Header***\t\t\n"
            "X_Value\tforce\tflow\tComment\n0,0\t90,5\t1,5\n7,25\t80,5\t1,5\tok\n"
        )
        reading = read(tmp_path, content, "rig.lvm", fails_when=WEAK)
        assert (only(reading), reading.unit) == (("running", 7.25), "seconds")

    def test_newares_rows_of_steps_and_records_are_passed_over(self, tmp_path):
        content = "Cycle Index,force\n,Step Index,Step Type\n,,DataPoint,Voltage(V)\n" + "".join(
            f"{n},{force}\n,2,CC DChg\n,,{n},3.7\n" for n, force in enumerate([90, 80, 70, 40], 1)
        )
        assert only(read(tmp_path, content, fails_when=WEAK)) == ("failed", 4)


class TestTheRightAge:
    @pytest.mark.parametrize(
        "header",
        ["Elapsed Cycles,Total Cycles", "Verstrichene Zyklen,Gesamtzyklen", "Step Cycles,Cycles"],
    )
    def test_a_total_beside_a_steps_count(self, tmp_path, header):
        assert only(read(tmp_path, f"{header}\n5,5\n10,40\n")) == ("running", 40)

    def test_cycles_beside_seconds(self, tmp_path):
        content = "Test Time (s),Cycle Index\n60,1\n900,2\n"
        assert only(read(tmp_path, content, unit="cycles")) == ("running", 2)
        assert only(read(tmp_path, content, unit="seconds")) == ("running", 900)
        problem = raised_by(read, tmp_path, content)
        assert problem.facts == WhichAge(
            (ColumnName("Cycle Index", 2), ColumnName("Test Time (s)", 1))
        )

    @pytest.mark.parametrize("columns", [{}, {"age": "Time [s]"}])
    def test_never_seconds_in_a_test_of_cycles(self, tmp_path, columns):
        problem = raised_by(
            read, tmp_path, "Time [s],force\n60,90\n", unit="cycles", columns=columns
        )
        assert problem.facts == TimeIsNoAge(ColumnName("Time [s]", 1), "cycles", None)

    def test_unless_a_scale_gives_the_frequency(self, tmp_path):
        settings = {"unit": "cycles", "columns": {"age": "Time"}, "scale": 5}
        assert only(read(tmp_path, "Time [s],force\n60,90\n", **settings)) == ("running", 300)


class TestBinaryFiles:
    def test_a_workbook_that_is_saved_again(self, tmp_path):
        rig, rows = (
            Rig(tmp_path, "A.xlsx", fails_when=WEAK, sheet="Data"),
            [["cycle", "force"], [1, 90], [2, 80.125]],
        )
        assert only(rig.write(workbook(Notes=[["cycle"], [7]], Data=rows), "wb")) == ("running", 2)
        assert only(rig.write(workbook(Data=[*rows, [3, 40]]), "wb")) == ("failed", 3)

    def test_a_tdms_file_that_grows_by_segments(self, tmp_path):
        first, second = {"Cycles": [1, 2], "force": [90.0, 80.0]}, {"Cycles": [3], "force": [4.5]}
        rig, start = Rig(tmp_path, "A.tdms", fails_when=WEAK), tdms(first)
        assert only(rig.write(start)) == ("running", 2)
        assert only(rig.write(tdms(first, second)[len(start) :])) == ("failed", 3)

    def test_a_tdms_file_cut_anywhere_gives_no_wrong_failure(self, tmp_path):
        content = tdms(*({"Cycles": [n, n + 1], "force": [90.0, 90.0]} for n in (1, 3, 5)))
        for length in range(4, len(content), 7):
            try:
                reading = read(tmp_path, content[:length], "A.tdms", fails_when=WEAK)
            except UnreadableError as error:  # until the watched channel has a sample
                no_column = error.problem.kind in ("no-such-column", "no-age-column")
                assert isinstance(error, IncompleteError) or no_column
            else:
                assert all(
                    state == "running" and age <= 6 for state, age in states(reading).values()
                )

    def test_a_tdms_file_with_two_groups_asks_which(self, tmp_path):
        content = tdms({"Fast/Cycles": [1, 2], "Slow/Cycles": [9]})
        problem = raised_by(read, tmp_path, content, "A.tdms")
        assert problem.facts == WhichSheet("tdms", Names.of(["Fast", "Slow"]))
        assert offered(problem) == [{"sheet": "Fast"}, {"sheet": "Slow"}]
        assert only(read(tmp_path, content, "A.tdms", sheet="slow")) == ("running", 9)

    @pytest.mark.wording
    def test_tdms_without_its_extra_says_what_to_install(self, tmp_path, monkeypatch):
        monkeypatch.setitem(sys.modules, "nptdms", None)
        problem = raised_by(read, tmp_path, b"TDSm\x0e\0\0\0", "A.tdms")
        assert problem.facts == TdmsNotInstalled()
        assert "lifemon[tdms]" in problem.message

    @pytest.mark.parametrize(
        ("name", "content", "maker", "export"),
        [
            ("A.ndax", b"PK\x03\x04\0\0", "Neware", "BTSDA"),
            ("A.dat", b"BIO-LOGIC MODULAR FILE\x1a\0\0", "EC-Lab", ".mpt"),
        ],
    )
    def test_another_format_is_named_with_its_export(self, tmp_path, name, content, maker, export):
        problem = raised_by(read, tmp_path, content, name)
        assert problem.kind == "other-format"
        assert maker in problem.facts.format
        assert export in problem.facts.export
