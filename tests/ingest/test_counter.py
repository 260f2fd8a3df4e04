import os
from contextlib import suppress
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter

from lifemon.ingest.counters.reader import CounterPosition, read_counter
from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.source import Source
from lifemon.problems.facts import Names
from lifemon.problems.kinds.columns import NoAgeColumn, NoSuchColumn
from lifemon.problems.kinds.counters import AgeFallsBack, NoNameInPath
from lifemon.problems.kinds.files import NotATable, OverLimit
from lifemon.problems.kinds.limits import NothingToJudge
from lifemon.records.observation import State
from tests.ingest.tables import facts, offered, raised_by
from tests.ingest.test_any_bytes import LOGS, damaged

STORED = TypeAdapter(CounterPosition)
FADE = {"column": "capacity", "below": "80%"}


class Rig:
    """Writes a counter file and follows it, with the position stored between reads."""

    def __init__(self, folder, relative="A7.csv", **settings):
        self.path, self.relative, self.position = folder / "counter", relative, None
        self.source = Source(folder=folder, kind="counter", **settings)

    def write(self, content, mode="ab", finished=False):
        with self.path.open(mode) as file:
            file.write(content.encode() if isinstance(content, str) else content)
        return self.read(finished)

    def read(self, finished=False):
        reading = read_counter(
            self.path, self.relative, self.source, self.position, finished=finished
        )
        self.position = STORED.validate_json(STORED.dump_json(reading.position, by_alias=True))
        return reading


def state(reading):
    return reading.observation and (reading.observation.state, reading.observation.age)


def counted(cycles, padding=""):
    return "".join(f"{cycle},1{padding}\n" for cycle in cycles)


def cycler(*capacities):
    """Within each cycle the capacity climbs from zero."""
    rows = (
        f"{cycle},{capacity * share}\n"
        for cycle, capacity in enumerate(capacities, start=1)
        for share in (0, 0.5, 1)
    )
    return "cycle,capacity\n0,0\n" + "".join(rows)


def test_the_age_is_the_last_whole_line(tmp_path):
    rig = Rig(tmp_path)
    assert state(rig.write("Rig 3\ncycles,load\n")) is None
    reading = rig.write("10,1\n20,1\n3")
    assert (state(reading), reading.unfinished, reading.unit) == (
        (State.RUNNING, 20),
        True,
        "cycles",
    )
    assert (reading.observation.specimen, reading.observation.line) == ("A7", 4)
    assert state(rig.write("0,1", finished=True)) == (State.RUNNING, 30)


def test_a_buffer_flushed_in_mid_line_is_neither_a_fall_nor_a_failure(tmp_path):
    rig = Rig(tmp_path, fails_when={"column": "load", "below": 50})
    rig.write("cycles,load\n10,99\n20,99\n30,99\n")
    for piece, age in (("4", 30), ("0,9", 40), ("9\n", 40)):
        reading = rig.write(piece, finished=True)
        assert (state(reading), reading.problems) == ((State.RUNNING, age), ())


def test_what_was_read_is_not_read_again(tmp_path):
    rig = Rig(tmp_path)
    text = "cycles,load\n" + counted(range(1, 30_000))
    rig.write(text)
    reading = rig.write(text.replace("\n20000,", "\n-0000,") + "30000,1\n", "wb")
    assert (state(reading), reading.problems) == ((State.RUNNING, 30_000), ())


@pytest.mark.parametrize("cycles", [[5], [11, 12], [1, 2, 3, 4, 5, 6]])
def test_a_cut_or_overwritten_file_is_read_from_the_start(tmp_path, cycles):
    rig = Rig(tmp_path)
    rig.write("cycles,load\n" + counted([80, 90]))
    reading = rig.write("cycles,load\n" + counted(cycles), "wb")
    assert (state(reading), reading.problems) == ((State.RUNNING, cycles[-1]), ())


def test_a_change_in_the_middle_is_noticed_by_its_time(tmp_path):
    rig = Rig(tmp_path)
    text = "cycles,load\n" + counted(range(1, 30_000))
    rig.write(text)
    rig.path.write_bytes(text.replace("\n20000,", "\n00000,").encode())
    os.utime(rig.path, (1, 1))
    assert facts(rig.read().problems) == [AgeFallsBack("A7", 19_999, 0, may_restart=True)]


def test_an_age_that_falls_back_is_a_problem_and_the_highest_stays(tmp_path):
    rig = Rig(tmp_path)
    rig.write("cycles,load\n" + counted([10, 500]) + "Paused by the operator\ncycles,load\n")
    reading = rig.write(counted([1, 2, 3]))
    (problem,) = reading.problems
    assert (state(reading), problem.line, problem.specimen) == ((State.RUNNING, 500), 6, "A7")
    assert problem.facts == AgeFallsBack("A7", 500, 1, may_restart=True)
    assert len(rig.write(counted([2, 1] * 100)).problems) == 20


@pytest.mark.parametrize("resets", [0, 1])
def test_a_long_backlog_is_sampled_and_still_shows_a_reset(tmp_path, resets):
    rows = counted(range(1, 20_000 * resets), "0" * 200) + counted(range(1, 50_001), "0" * 200)
    reading = Rig(tmp_path).write("cycles,load\n" + rows)
    assert (state(reading), len(reading.problems)) == ((State.RUNNING, 50_000), resets)
    assert reading.observation.line is None


def test_a_run_out_is_suspended_at_its_limit_for_good(tmp_path):
    rig = Rig(tmp_path, run_out=100)
    ended = rig.write("cycles,load\n" + counted([90, 110]))
    assert state(ended) == (State.SUSPENDED, 100)
    assert rig.write(counted([120, 5])).observation == ended.observation


def test_only_a_whole_cycle_can_fail(tmp_path):
    rig = Rig(tmp_path, fails_when=FADE)
    assert state(rig.write(cycler(60, 100, 101, 80, 79))) == (State.RUNNING, 5)
    assert state(rig.write("6,0\n")) == (State.FAILED, 5)
    assert state(rig.write("6,100\n7,0\n")) == (State.FAILED, 5)


@pytest.mark.parametrize(
    ("rule", "values"),
    [
        ({"below": 5}, (9, 9, 9, 5, 4)),
        ({"above": "120%"}, (10, 10, 10, 12, 13)),
        ({"below": "50%"}, (-10, -10, -10, -20, -4)),
        ({"below": -70}, (-1, -69, "", -70, -71)),
    ],
)
def test_with_one_row_for_each_cycle_the_last_row_counts(tmp_path, rule, values):
    rows = "".join(f"{cycle},{value}\n" for cycle, value in enumerate(values, start=1))
    reading = Rig(tmp_path, fails_when={"column": "x", **rule}).write("cycles,x\n" + rows)
    assert state(reading) == (State.FAILED, 5)


def test_a_limit_that_never_applied_is_not_passed_in_silence(tmp_path):
    rig = Rig(tmp_path, run_out=3, fails_when={**FADE, "where": {"cycle": "D"}})
    (problem,) = rig.write(cycler(9, 1, 1)).problems
    assert problem.facts == NothingToJudge("run-out")
    keys = [each.key for each in problem.facts.remedies()]
    assert keys == ["fails_when.column", "fails_when.where"]


def test_an_ambiguous_age_is_read_again_when_a_later_row_settles_it(tmp_path):
    rig = Rig(tmp_path)
    (problem,) = rig.write("cycles;load\n125.000;1\n").problems
    assert offered(problem) == [{"decimal": "."}, {"decimal": ","}]
    reading = rig.write("126.000;1,5\n")
    assert (state(reading), reading.problems) == ((State.RUNNING, 126_000), ())


def test_a_pattern_finds_its_first_record_however_late(tmp_path):
    rig = Rig(tmp_path, pattern=r"Stopped\n (?P<age>\d+) cycles")
    assert state(rig.write("Interlock reset\n" * 5000 + "Stopped\n")) is None
    assert state(rig.write(" 70 cycles\n", finished=True)) == (State.RUNNING, 70)
    assert state(rig.write("Interlock reset\n" * 200)) == (State.RUNNING, 70)
    assert state(rig.read()) == (State.RUNNING, 70)


@pytest.mark.parametrize(
    ("expression", "name", "group"),
    [
        (r"\d+", "07", None),
        (r"/(\w+)_", "S07", None),
        (r"(?P<group>\w+)/(\w+)_", "S07", "new"),
        (r"(\w+)/S(?<specimen>\d+)", "07", None),
    ],
)
def test_the_path_names_the_specimen(tmp_path, expression, name, group):
    row = Rig(tmp_path, "new/S07_a.csv", specimen=expression).write("cycles\n5\n").observation
    assert (row.specimen, row.group) == (name, group)


@pytest.mark.parametrize(
    ("settings", "content", "wanted"),
    [
        ({"specimen": "B(.)"}, "cycles\n5\n", NoNameInPath("A7.csv", "B(.)")),
        ({}, "load,x\n1,2\n", NoAgeColumn("headed", Names.of(["load", "x"]))),
        (
            {"fails_when": FADE},
            "cycles,x\n1,2\n",
            NoSuchColumn("name", "capacity", "fails_when.column", Names.of(["cycles", "x"])),
        ),
        ({}, '[\n{"cycles": 1}\n]\n', NotATable("json-counter")),
        ({}, "cycles\n5\n" + "6" * 200_000, OverLimit("line", 100_000)),
    ],
    ids=range(5),
)
def test_a_file_that_cannot_be_followed_says_why(tmp_path, settings, content, wanted):
    assert raised_by(Rig(tmp_path, **settings).write, content).facts == wanted


FADING = cycler(100, 100, 100, 90, 70, 60)
PAIRS = [line.split(",") for line in FADING.splitlines()[1:]]
FORMS = [
    (FADING.replace("\n", "\r\n").encode("utf-16"), {}),
    (("Měření\r\n" + FADING.replace("\n", "\r\n")).encode("cp1250"), {}),
    ("".join(f'{{"cycle": {n}, "capacity": {c}}}\n' for n, c in PAIRS).encode(), {}),
    (
        "".join(f"Cycle {n}\n gave {c}\n" for n, c in PAIRS).encode(),
        {"pattern": r"Cycle (?P<age>\d+)\n gave (?P<capacity>\S+)"},
    ),
]


@given(st.sampled_from(FORMS), st.lists(st.integers(0, 700), max_size=8), st.booleans())
def test_any_split_into_writes_ends_the_same(tmp_path_factory, form, cuts, finished):
    content, settings = form
    rig = Rig(tmp_path_factory.mktemp("split"), fails_when=FADE, **settings)
    cuts = [0, *sorted(cuts), len(content)]
    for start, end in pairwise(cuts):
        with suppress(UnreadableError):  # a header cut short lacks the watched column
            seen = state(rig.write(content[start:end], finished=finished))
            assert seen is None or seen[0] is State.RUNNING or seen == (State.FAILED, 5)
    last = rig.read(finished=True)
    rig.position = None
    assert (state(last), last.problems) == ((State.FAILED, 5), ())
    assert last.observation == rig.read(finished=True).observation


@given(damaged([*LOGS, FADING.encode()]) | st.binary(), st.booleans())
def test_no_bytes_raise_anything_but_the_readers_own_error(tmp_path_factory, content, finished):
    rig = Rig(tmp_path_factory.mktemp("bytes"), fails_when={"column": "1", "below": "50%"})
    with suppress(UnreadableError):
        assert rig.write(content, finished=finished) == rig.read(finished)


@pytest.mark.parametrize(("start", "ending"), [(101, State.FAILED), (1, State.RUNNING)])
def test_a_rotated_counter_keeps_its_hundred_per_cent_unless_it_starts_over(
    tmp_path, start, ending
):
    rig = Rig(tmp_path, fails_when=FADE)
    rig.write("cycles,capacity\n1,10\n2,10\n3,10\n100,8.5\n")
    rows = "".join(f"{start + n},{value}\n" for n, value in enumerate([8.4, 8.4, 8.3, 7.5, 7.4]))
    assert rig.write("cycles,capacity\n" + rows, "wb").observation.state is ending
