"""Reading on from a bookmark gives what reading the whole file does."""

import random

import pytest

from lifemon.ingest.source import Layout
from lifemon.ingest.tables.reader import read_log, read_table

# A header, a usual row, and odd lines that can change how other lines read.
LOGS = {
    "decimal marks": (
        "specimen;age;status;remark\n",
        "P{n};{n};F;fine\n",
        ["A;1.250;F;\n", "B;2,5;F;\n", "C;2.5;S;\n", "D;7;F;3,5\n", "E;1,250;F;\n"],
    ),
    "dates": (
        "specimen,age,status,date\n",
        "P{n},{n},S,01/01/2026\n",
        ["A,5,F,02/03/2026\n", "B,5,F,13/03/2026\n", "C,5,F,03/13/2026\n", "D,5,F,soon\n"],
    ),
    "codes": (
        "specimen,age,failed\n",
        "P{n},{n},yes\n",
        ["A,5,F\n", "B,5,T\n", "C,5,suspended\n", "D,5,0\n", "E,5,what\n"],
    ),
    "quotes and other tables": (
        "specimen,hours,status,mode\n",
        "P{n},{n},F,seal\n",
        [
            'A,"1.250",F,\n',
            "B,1.250,F,\n",
            'C,5,F,"two\n',
            'lines"\n',
            "specimen,hours,status,mode\n",
            "specimen,km,status\n",
            "\n",
            "Second run\n",
            "D,5,F,t\xe8snení\n",
        ],
    ),
    "no names": ("age,status\n", "{n},S\n", ["\n", "1,F\n", "2,F\n", "Total,3\n"]),
    "a late count": ("age,status,zz\n", "{n},F,1\n", ["5,F,\n", "900,S,30\n", "7,F,x\n"]),
    "late ages and words": (
        "specimen,age,status,zz,yy\n",
        "P{n},{n},F,0,\n",
        ["A,50,F,20,\n", "B,50,F,70,\n", "C,5,F,0,left censored\n", "D retest,5,F,0,\n"],
    ),
    "kinds of censoring": (
        "specimen,age,status\n",
        "P{n},{n},F\n",
        ["A,5,left\n", "B,5,right\n", "C,5,interval\n"],
    ),
    "a sparse column": (
        "specimen,age,status,failure\n",
        "P{n},{n},F,\n",
        ["A,5,F,seal\n", "B,5,F,1\n", "C,5,S,0\n"],
    ),
    "JSON": (
        "",
        '{{"id": "P{n}", "hours": {n}, "status": "F"}}\n',
        ['{"id": "A", "hours": 5, "status": "F", "mode": "seal"}\n', "{broken\n", '{"load": 4}\n'],
    ),
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("log", LOGS)
def test_whatever_is_appended(log, seed, monkeypatch):
    (header, usual, odd), chance = LOGS[log], random.Random(seed)
    content = (header + "".join(usual.format(n=n) for n in range(1, 600))).encode()
    monkeypatch.setattr(
        "lifemon.ingest.tables.reader.MOST_BYTES_TO_TRY", 64_000 if seed == 0 else 0
    )
    table, rows, problems, read_on = None, (), (), 0
    for turn in range(1, 13):
        added = [usual.format(n=1000 * turn + n) for n in range(chance.choice([0, 1, 1, 70]))]
        added.insert(0, chance.choice(odd) if turn > 2 and chance.random() < 0.6 else "")
        content += "".join(added).encode("cp1252")
        finished = chance.random() < 0.5
        whole = read_table(content, "a.log", Layout(), finished=finished)
        table = read_log(content, "a.log", Layout(), table and table.bookmark, finished=finished)
        rows = (rows if table.skipped else ()) + table.observations
        problems = (problems if table.skipped else ()) + table.problems
        assert (rows, problems, table.unit) == (whole.observations, whole.problems, whole.unit)
        assert table.meaning_problems == whole.meaning_problems
        read_on += bool(table.skipped)
    assert read_on


def test_a_single_line_pattern_reads_on():
    layout = Layout(pattern=r"unit (?P<specimen>\w+) (?P<status>\w+) at (?P<age>\d+)")
    content = "".join(f"idle\nunit P{n} failed at {n}\n" for n in range(1, 900)).encode()
    bookmark = read_log(content, "a.log", layout, None).bookmark
    table = read_log(content + b"unit Q failed at 950\n", "a.log", layout, bookmark)
    assert ([(row.specimen, row.line) for row in table.observations], table.skipped) == (
        [("Q", 1799)],
        899,
    )
