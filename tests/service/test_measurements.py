"""Measurements under the pipeline: files that go on from each other, stops, and upgrades."""

import random
import shutil
from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lifemon.problems.kinds.counters import OverwrittenCounter
from lifemon.problems.kinds.limits import UnseenFailure
from tests.ingest.tables import workbook
from tests.ingest.test_counter_layouts import tdms
from tests.lab import OWN, Lab
from tests.service.facts import facts_of, kinds_of, settings_of

FADE = 'kind = "counter"\nfails_when = { column = "x", below = "80%" }\n'
PARTS = FADE + "specimen = '([A-Z])_part'\n"
RESTARTS = PARTS + "restarts = true"
LONG = FADE + 'columns = { specimen = "cell" }\n'


def part(*values, first=1):
    return "cycle,x\n" + "".join(f"{n},{value}\n" for n, value in enumerate(values, first))


def settled(lab):
    assert lab.step().problems == ()
    return lab.specimens()


class TestOneSpecimenInSeveralFiles:
    def test_the_first_file_sets_the_hundred_per_cent(self, lab):
        lab.configure(OWN, PARTS).write("A_part1.csv", part(10, 10, 10, 9)).step()
        lab.write("A_part2.csv", part(8.5, 8.4, 8.3, 7.9, first=5))
        assert settled(lab) == {"A": ("failed", 8)}

    def test_counts_that_start_again_are_a_problem_until_they_may(self, sqlite_lab):
        lab = sqlite_lab.configure(OWN, PARTS).write("A_part1.csv", part(10, 10, 10, 9))
        (problem,) = lab.write("A_part2.csv", part(8.5, 7.9)).step().problems
        assert {"restarts": True} in settings_of(problem)
        assert settled(lab.configure(OWN, RESTARTS)) == {"A": ("failed", 6)}

    def test_files_named_as_parts_are_not_taken_for_specimens_in_silence(self, sqlite_lab):
        lab = sqlite_lab.configure(OWN, FADE).write("A_part1.csv", part(10))
        (problem,) = lab.write("A_part2.csv", part(9)).step().problems
        assert (problem.kind, problem.facts.specimen) == ("continues-another", "A")
        assert len(settled(lab.configure(OWN, FADE + "restarts = false"))) == 2

    def test_part_10_comes_after_part_9_whichever_arrives_first(self, sqlite_lab):
        lab = sqlite_lab.configure(OWN, RESTARTS)
        lab.write("A_part10.csv", part(8.5, 7.9, 7.8, 7.7, 7.6, 7.5, 7.4)).step()
        assert settled(lab.write("A_part9.csv", part(10, 10, 10))) == {"A": ("failed", 5)}

    def test_timestamps_outrank_names(self, sqlite_lab):
        lab = sqlite_lab.configure(OWN, RESTARTS)
        for name, day, values in (("b", 1, (10, 10, 10)), ("a", 2, (9, 7))):
            rows = (f"2026-05-0{day} 0{n}:00,{n},{x}\n" for n, x in enumerate(values, 1))
            lab.write(f"A_part_{name}.csv", "timestamp,cycle,x\n" + "".join(rows))
        assert settled(lab) == {"A": ("failed", 5)}

    def test_late_rows_in_an_earlier_file_move_the_later_ages(self, sqlite_lab):
        lab = sqlite_lab.configure(OWN, RESTARTS).write("A_part1.csv", part(10, 10, 10))
        assert settled(lab.write("A_part2.csv", part(9, 7))) == {"A": ("failed", 5)}
        assert settled(lab.append("A_part1.csv", "4,9.5\n")) == {"A": ("failed", 6)}

    @pytest.mark.parametrize("fate", ["deleted", "renamed"])
    def test_an_earlier_file_counts_once_whatever_becomes_of_it(self, sqlite_lab, fate):
        lab = sqlite_lab.configure(OWN, RESTARTS).write("A_part1.csv", part(10, 10, 10))
        lab.write("A_part2.csv", part(9)).step()
        first = lab.rig / "A_part1.csv"
        first.unlink() if fate == "deleted" else first.rename(lab.rig / "A_part1_old.csv")
        lab.step()
        lab.restart()
        assert settled(lab.append("A_part2.csv", "2,7\n")) == {"A": ("failed", 5)}

    def test_a_later_export_of_the_same_rows_is_not_added(self, sqlite_lab):
        lab = sqlite_lab.configure(OWN, PARTS).write("A_part1.csv", part(10, 10, 10))
        assert settled(lab.write("A_part2.csv", part(10, 10, 10, 9))) == {"A": ("running", 4)}

    def test_where_counts_may_restart_a_copy_is_asked_about(self, sqlite_lab):
        lab = sqlite_lab.configure(OWN, RESTARTS).write("A_part1.csv", part(10, 10, 9))
        shutil.copy(lab.rig / "A_part1.csv", lab.rig / "A_part1_backup.csv")
        (problem,) = lab.step().problems
        assert (problem.kind, problem.facts.case) == ("files-of-one-specimen", "twin")
        (lab.rig / "A_part1_backup.csv").unlink()
        assert settled(lab) == {"A": ("running", 3)}

    def test_a_log_that_is_rotated_goes_on(self, sqlite_lab):
        lab = sqlite_lab.configure(OWN, LONG)
        lab.write("log.csv", "cell,cycle,x\nA,1,10\nA,2,10\nA,3,10\n").step()
        (lab.rig / "log.csv").rename(lab.rig / "log_old.csv")
        lab.write("log.csv", "cell,cycle,x\nA,4,9\n").step()
        assert settled(lab.append("log.csv", "A,5,7\n")) == {"A": ("failed", 5)}


class TestSeveralSpecimensInOneFile:
    def test_each_keeps_its_latest_reading_out_of_the_ledger(self, lab):
        lab.configure(OWN, LONG).write("log.csv", "cell,cycle,x\nA,1,10\nB,1,10\n").step()
        for row in ("A,2,10", "B,2,10", "A,3,10", "A,4,10"):
            lab.append("log.csv", row + "\n").step()
        assert lab.specimens() == {"A": ("running", 4), "B": ("running", 2)}
        assert len(lab.store.entries("t")) == 2

    def test_one_falls_quiet_while_the_file_goes_on(self, sqlite_lab):
        lab = sqlite_lab.configure(OWN, LONG + 'quiet_after = "1h"')
        lab.write("log.csv", "cell,cycle,x\nA,1,10\nB,1,10\n").step()
        for cycle in (2, 3):
            lab.clock.advance(minutes=40)
            lab.append("log.csv", f"A,{cycle},10\n").step()
        assert lab.specimens() == {"A": ("running", 3), "B": ("stopped", 1)}

    def test_a_new_limit_judges_each_afresh(self, sqlite_lab):
        rows = "".join(f"A,{n},{a}\nB,{n},10\n" for n, a in enumerate([10, 10, 10, 7, 9, 7, 7], 1))
        lab = sqlite_lab.configure(OWN, LONG).write("log.csv", "cell,cycle,x\n" + rows)
        assert lab.specimens()["A"] == ("failed", 4)
        lab.configure(OWN, LONG.replace('"80%"', '"80%", consecutive = 2'))
        assert settled(lab) == {"A": ("failed", 6), "B": ("running", 7)}


def test_a_mistyped_reading_that_is_mended_takes_its_failure_back(sqlite_lab):
    lab = sqlite_lab.configure(OWN, FADE).write("A.csv", part(10, 10, 10, 9.5, 0.9))
    assert lab.specimens() == {"A": ("failed", 5)}
    assert settled(lab.write("A.csv", part(10, 10, 10, 9.5, 9))) == {"A": ("running", 5)}
    assert settled(lab.append("A.csv", "6,7\n")) == {"A": ("failed", 6)}


def test_another_specimens_readings_under_the_same_name_take_nothing_back(sqlite_lab):
    sqlite_lab.configure(OWN, FADE).write("A.csv", part(10, 10, 10, 7)).step()
    status = sqlite_lab.write("A.csv", part(11, 11, 11, 11, 11)).step()
    overwritten, disagreement = facts_of(status)
    assert status.counts.failed == 1
    assert overwritten == OverwrittenCounter("A", 4)
    assert (disagreement.kind, disagreement.counts_as) == ("disagreement", "failed")


def test_a_recovery_holds_until_a_person_says_what_happened(sqlite_lab):
    lab = sqlite_lab.configure(OWN + "\nstop = { failures = 1 }", FADE)
    assert lab.write("A.csv", part(10, 10, 10, 2, 9)).step().verdict.state == "hold"
    lab.run("record", "t", "A", "failed", "4", "--why", "the crack closed again")
    assert lab.step().verdict.state == "stop"


def test_waiting_for_consecutive_cycles_contradicts_nothing(sqlite_lab):
    lab = sqlite_lab.configure(OWN, FADE.replace('"80%"', '"80%", consecutive = 3'))
    lab.write("A.csv", part(10, 10, 10)).write("B.csv", part(10, 10, 10)).step()
    lab.append("A.csv", "4,7\n5,7\n").step()
    lab.run("record", "t", "B", "failed", "--why", "so that A's reading enters the ledger")
    assert settled(lab.append("A.csv", "6,7\n"))["A"] == ("failed", 4)


class TestALastCycleBeyondTheLimit:
    WHOLE = "cycle,x\n" + "".join(f"{n},0\n{n},5\n{n},10\n" for n in (1, 2, 3))

    def test_with_all_its_rows_it_is_asked_about(self, sqlite_lab):
        lab = sqlite_lab.configure(OWN, FADE).write("A.csv", self.WHOLE + "4,0\n4,3\n4,6\n")
        assert settled(lab) == {"A": ("running", 4)}
        lab.clock.advance(seconds=11)
        assert lab.specimens() == {"A": ("stopped", 4)}
        assert UnseenFailure("last-cycle", "A", 4) in facts_of(lab.step())
        lab.run("record", "t", "A", "failed", "--why", "it was")
        assert settled(lab) == {"A": ("failed", 4)}

    def test_with_fewer_only_once_the_rig_is_quiet(self, sqlite_lab):
        lab = sqlite_lab.configure(OWN, FADE + 'quiet_after = "1h"')
        lab.write("A.csv", self.WHOLE + "4,0\n4,5\n").step()
        lab.clock.advance(minutes=59)
        assert settled(lab) == {"A": ("running", 4)}
        lab.clock.advance(minutes=2)
        assert UnseenFailure("last-cycle", "A", 4) in facts_of(lab.step())


START = datetime(2026, 6, 1)


def text(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [header, *rows])


def own_rows(paths, cycles):
    return {name: list(enumerate(values[:cycles], 1)) for name, values in paths.items()}


def a_file_each(paths, cycles):
    return {f"{n}.csv": text(["cycle", "x"], rows) for n, rows in own_rows(paths, cycles).items()}


def long_rows(paths, cycles):
    return sorted((n, name, x) for name, rows in own_rows(paths, cycles).items() for n, x in rows)


def a_row_each(paths, cycles):
    return {"all.csv": text(["cycle", "cell", "x"], long_rows(paths, cycles))}


def a_file_a_day(paths, cycles):
    rows = long_rows(paths, cycles)
    days = {n // 4: [row for row in rows if row[0] // 4 == n // 4] for n, *_ in rows}
    return {f"day{day}.csv": text(["cycle", "cell", "x"], some) for day, some in days.items()}


def a_column_each(paths, cycles):
    last = min(cycles, max(map(len, paths.values())))
    rows = [[n + 1, *(v[n] if n < len(v) else "" for v in paths.values())] for n in range(last)]
    return {"all.csv": text(["cycle", *paths], rows)}


def restarting(paths, cycles):
    return {
        f"{name}.csv": text(["cycle", "x"], [((n - 1) % 4 + 1, x) for n, x in rows])
        for name, rows in own_rows(paths, cycles).items()
    }


def in_parts(paths, cycles):
    return {
        f"{name}_part{start}.csv": text(
            ["cycle", "x", "record"], [(n - start, x, n) for n, x in rows[start : start + 3]]
        )
        for name, rows in own_rows(paths, cycles).items()
        for start in range(0, len(rows), 3)
    }


def timestamps(paths, cycles):
    return {
        f"{name}.csv": text(
            ["logged", "x"], [(START + timedelta(hours=n), x) for n, x in [(0, ""), *rows]]
        )
        for name, rows in own_rows(paths, cycles).items()
    }


def a_workbook(paths, cycles):
    return {"all.xlsx": workbook(Data=[["cycle", "cell", "x"], *long_rows(paths, cycles)])}


def a_tdms_file(paths, cycles):
    names = ["cycle", "cell", "x"]
    segments = (
        {k: [v] for k, v in zip(names, row, strict=True)} for row in long_rows(paths, cycles)
    )
    return {"all.tdms": tdms(*segments)}


BY_ROW = 'columns = { specimen = "cell" }'
LAYOUTS = {
    a_file_each: "",
    a_row_each: BY_ROW,
    a_file_a_day: BY_ROW,
    a_column_each: 'channels = ["A", "B", "C"]',
    restarting: "restarts = true",
    in_parts: "specimen = '(.)_part'\nrestarts = true",
    timestamps: "",
    a_workbook: BY_ROW,
    a_tdms_file: BY_ROW + '\nfiles = "*.tdms"',
}
PATH = st.lists(st.sampled_from([10.5, 9.5, 8.5, 7.5, 6.5]), min_size=1, max_size=12)


def by_hand(values, consecutive):
    """The first of so many in a row under 8; or running, no older than a run that has begun."""
    marks = "".join("x" if value < 8 else "." for value in values)
    if (at := marks.find("x" * consecutive)) >= 0:
        return "failed", at + 1
    return "running", min(len(marks), len(marks.rstrip("x")) + 1)


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
@settings(max_examples=6)
@given(st.tuples(PATH, PATH, PATH), st.integers(1, 3), st.integers())
def test_the_same_paths_give_the_same_specimens_in_every_layout(
    tmp_path_factory, layout, values, consecutive, seed
):
    """In any batches, cut in mid-line too, and with the daemon restarted in between."""
    paths = {name: [10.5, 10.5, *each] for name, each in zip("ABC", values, strict=True)}
    column = "" if layout is a_column_each else 'column = "x", '
    rule = f"fails_when = {{ {column}below = 8, consecutive = {consecutive} }}"
    lab, chance = Lab(tmp_path_factory.mktemp("layout")), random.Random(seed)
    lab.configure(OWN, f'kind = "counter"\n{LAYOUTS[layout]}\n{rule}', top='timezone = "UTC"')
    for cycles in [*sorted(chance.sample(range(1, 14), 3)), 14]:
        for name, content in layout(paths, cycles).items():
            file = lab.rig / name
            if isinstance(content, str) and cycles < 14:
                written = file.stat().st_size if file.exists() else 0
                content = content[: max(written, len(content) - chance.randint(0, 4))]
            lab.write(name, content)
        lab.step()
        if chance.random() < 0.5:
            lab.restart()
    assert lab.specimens() == {name: by_hand(each, consecutive) for name, each in paths.items()}
    assert set(kinds_of(lab.step())) <= {"came-back"}
    lab.restart()
