"""How rows arrive never changes what they mean."""

import shutil
import tempfile
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from lifemon import analyze
from tests.lab import HEADER, OWN, Lab

ENDINGS = st.lists(st.tuples(st.integers(1, 60), st.sampled_from("FFFS")), min_size=6, max_size=14)
LOOSE = "stop = { stability = { window = 2, tolerance = 0.3, min_failures = 3 } }"
# Each example is a whole lab, so shrinking a failure would take minutes.
few = settings(max_examples=20, phases=[Phase.generate])


@contextmanager
def fresh_lab(*configuration):
    with tempfile.TemporaryDirectory() as folder:
        lab = Lab(Path(folder)).configure(*configuration)
        yield lab
        lab.restart()


def pieces(whole, cuts):
    edges = [0, *sorted(cuts), len(whole)]
    return [whole[start:end] for start, end in pairwise(edges)]


def results(status):
    verdict = status.verdict
    first_met = verdict.rule, verdict.age, verdict.failures
    return status.counts, status.weibull, status.kaplan_meier, status.trace, first_met


@few
@given(ENDINGS, st.data())
def test_with_a_shared_clock_order_batching_and_rereading_change_nothing(endings, data):
    rows = [f"P{number},{age},{word}\n" for number, (age, word) in enumerate(endings)]
    shuffled = data.draw(st.permutations(rows))
    batches = pieces(shuffled, data.draw(st.sets(st.integers(0, len(rows)), max_size=3)))
    with fresh_lab(f'clock = "shared"\nspecimens = 16\n{LOOSE}') as lab:
        lab.write("a.csv", HEADER).write("b.csv", HEADER)
        for batch in batches:
            lab.append(data.draw(st.sampled_from(["a.csv", "b.csv"])), "".join(batch)).step()
        lab.restart()
        lab.write("again.csv", HEADER + "".join(rows))
        stop = {"stability": {"window": 2, "tolerance": 0.3, "min_failures": 3}}
        assert results(lab.step()) == results(
            analyze(lab.rig / "again.csv", specimens=16, stop=stop)
        )


@few
@given(ENDINGS, st.sampled_from(["utf-8", "utf-16", "cp1250"]), st.booleans(), st.data())
def test_any_split_of_a_log_into_writes_ends_in_the_same_specimens(endings, encoding, named, data):
    words = {"F": "lom", "S": "neukončeno"}
    lines = [
        "vzorek;stav;doba",
        *(f"Č{n};{words[w]};{age}1,5" for n, (age, w) in enumerate(endings)),
    ]
    text = "".join(f"{line if named else line.partition(';')[2]}\r\n" for line in lines)
    content = text.encode(encoding)
    cuts = data.draw(st.sets(st.integers(0, len(content)), max_size=5))
    with fresh_lab(OWN + "\nstop = {}") as lab:
        for piece in pieces(content, cuts):
            lab.append("a.csv", piece).step()
            if data.draw(st.booleans(), "the rig pauses for long enough that a torn line is taken"):
                lab.clock.advance(seconds=11)
                lab.step()
        written = sorted((age * 10 + 1.5, word) for age, word in endings)
        assert lab.ages() == [age if word == "F" else f"{age:g}+" for age, word in written]
        assert not lab.step().problems


@few
@given(ENDINGS, st.data())
def test_with_own_clocks_a_logs_trace_does_not_depend_on_its_batching(endings, data):
    rows = []
    for number, (age, word) in enumerate(endings):
        rows += [f"survivor,{number + 1},R\n", f"P{number},{age},{word}\n"]
    batches = pieces(rows, data.draw(st.sets(st.integers(0, len(rows)), max_size=4)))
    with fresh_lab(f"{OWN}\n{LOOSE}") as batched, fresh_lab(f"{OWN}\n{LOOSE}") as at_once:
        batched.write("a.csv", HEADER)
        for batch in batches:
            batched.append("a.csv", "".join(batch)).step()
        at_once.write("a.csv", HEADER + "".join(rows))
        assert results(batched.step()) == results(at_once.step())


SHEETS = st.dictionaries(
    st.sampled_from("ABCDEF"), st.tuples(st.integers(1, 6), st.sampled_from("FFS")), min_size=1
)


@few
@given(st.lists(SHEETS, min_size=2, max_size=5), st.booleans(), st.data())
def test_however_a_sheet_was_edited_and_renamed_it_counts_as_it_stands(versions, named, data):
    with fresh_lab(OWN + "\nstop = {}", 'kind = "sheet"') as lab:
        file = "a.csv"
        for version in versions:
            rows = [f"{name},{age},{word}\n" for name, (age, word) in version.items()]
            lines = [HEADER, *data.draw(st.permutations(rows))]
            lab.write(file, "".join(x if named else x.partition(",")[2] for x in lines))
            if data.draw(st.booleans(), "the daemon restarts"):
                lab.restart()
            ages = [age if word == "F" else f"{age}+" for age, word in sorted(version.values())]
            assert (lab.ages(), lab.step().problems) == (ages, ())
            if data.draw(st.booleans(), "it is renamed"):
                file = (lab.rig / file).rename(lab.rig / f"x{file}").name
                assert (lab.ages(), lab.step().problems) == (ages, ())


@few
@given(
    st.lists(
        st.sampled_from(["write"] * 3 + ["rotate", "archive", "cut", "copy", "purge"]), max_size=14
    ),
    st.sampled_from(["names", "positions", "no names"]),
)
def test_however_a_log_is_rotated_each_row_counts_once(acts, naming):
    header = "age,status\n" if naming == "no names" else HEADER
    source = f'kind = "log"\nreuse_ids = {str(naming == "positions").lower()}'
    with fresh_lab(OWN + "\nstop = {}", source) as lab:
        log, written = lab.write("a.csv", header).rig / "a.csv", []
        for turn, act in enumerate(acts, 1):
            if act == "write":
                name = {"names": f"P{turn},", "positions": "1,"}.get(naming, "")
                lab.append("a.csv", f"{name}{turn},F\n")
                written.append(turn)
            elif act == "purge":
                for old in lab.rig.glob("old*"):
                    old.unlink()
            elif act != "cut":
                shutil.copy(log, lab.rig / f"old{turn}.{'zip' if act == 'archive' else 'csv'}")
            if act in ("rotate", "archive", "cut"):
                lab.write("a.csv", header)
            assert lab.ages() == written
