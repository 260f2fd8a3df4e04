"""Small tests that between them raise every problem of the first release.

Ids rest on the names and bytes here, so a pinned case is never edited. Add another.
"""

import io
import math
import zipfile
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import xlsxwriter
from nptdms import ChannelObject, TdmsWriter

from tests.lab import HEADER, springs


class Settings:
    """Lines of TOML: the test's, and each source's. A source's folder is the case's own."""

    def __init__(self, test, *sources):
        self.test, self.sources = test, sources or ("",)


class Case:
    """Steps are a minute apart. Each is new `Settings`, the arguments of a command, or files by
    name, where None deletes one.
    """

    def __init__(self, settings, *steps, posix=False):
        self.settings, self.steps, self.posix = settings, steps, posix


@dataclass(frozen=True)
class Zeros:
    """A file of this size, which takes no room."""

    size: int


class LinkToFolder:
    """It is listed as a file and cannot be opened, even by root."""


def only(files, *lines):
    return "\n".join([f'files = "{files}"', *lines])


def counter(files, *lines):
    return only(files, 'kind = "counter"', *lines)


def limit(more="", below='"80%"'):
    return f'fails_when = {{ column = "x", below = {below}{more} }}'


def table(*rows):
    return "".join(f"{row}\n" for row in rows)


def log(*rows):
    return HEADER + table(*rows)


def readings(*values, start=1, step=1, header="cycle,x"):
    return table(header, *(f"{start + n * step},{x}" for n, x in enumerate(values)))


def workbook(**sheets):
    """Each sheet is given as its rows, by their first cells."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for cell, row in rows.items():
                sheet.write_row(cell, row)
    return content.getvalue()


def archive(members, claimed_size=None):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as file:
        for name, text in members.items():
            file.writestr(info := zipfile.ZipInfo(name), text)
            info.file_size = claimed_size or info.file_size
    return content.getvalue()


def hidden(book):
    """With no sheet visible, which XlsxWriter would not write."""
    with zipfile.ZipFile(io.BytesIO(book)) as file:
        members = {name: file.read(name) for name in file.namelist()}
    return archive(
        {n: x.replace(b"<sheet ", b'<sheet state="hidden" ') for n, x in members.items()}
    )


def tdms(*groups):
    content = io.BytesIO()
    with TdmsWriter(content) as file:
        file.write_segment([ChannelObject(each, "cycle", np.arange(1, 4)) for each in groups])
    return content.getvalue()


def weibull(count, shape, scale, after=0):
    shares = ((n + 0.5) / count for n in range(count))
    return [after + scale * (-math.log(1 - share)) ** (1 / shape) for share in shares]


def failures(lives, more=""):
    return [f"U{n},{life:.1f},F{more}" for n, life in enumerate(sorted(lives))]


def ovens(*levels, count=4, change=lambda level, life, typical: life):
    """Lognormal lives on an Arrhenius line, but for the `change`."""
    rows = []
    for level in levels:
        typical = 1e5 * math.exp(8000 * (1 / (level + 273.15) - 1 / 313.15))
        for n in range(count):
            life = typical * math.exp(0.3 * NormalDist().inv_cdf((n + 0.5) / count))
            rows.append(f"{level}-{n},{change(level, life, typical):.1f},F,{level}")
    return table("specimen,hours,status,oven", *rows)


def times(factors):
    return lambda level, life, _: life * factors.get(level, 1)


def heated(files, more="", stop="{ failures = 6 }", use=40):
    stress = f'stress.oven = {{ law = "arrhenius", use = {use}{more} }}'
    return Case(
        Settings(f'clock = "own"\nmodel = "lognormal"\nstop = {stop}\n{stress}'), {"a.csv": files}
    )


NO_STOP = "stop = { failures = 900 }\n"
OWN, SHARED = 'clock = "own"\n' + NO_STOP, 'clock = "shared"\n' + NO_STOP
OVEN = 'stress.oven = { law = "arrhenius", use = 40 }\n'
LOAD = 'stress.load = { law = "power", use = 40 }\n'
PASS_AT_5 = 'stop = { requirement = { life = "R50/C70", at_least = 5 } }\n'
BY_THE_FIT = "stop = { stability = { tolerance = 0.99, min_failures = %d } }\n"
SHEET = 'kind = "sheet"'
RESTARTS, BY_STEM = "restarts = true", r"specimen = '(\w+)-\d'"
RESULTS = {"A1": ["specimen", "hours", "status"], "A2": ["W", 10, "S"]}
RECORD = '{"specimen": "J", "hours": 5, "status": "S"}'
FALLING = [round(10 - n / 10, 1) for n in range(10)]
OTHER_FORMATS = "mpr nda res cex zs2 d7d mdf rsp tdx tdms_index mat h5 parquet mdb"

UNREADABLE_FILES = {
    "formats": Case(
        Settings(OWN, only("other.*"), ""),
        {
            **{f"other.{suffix}": b"\0\1" for suffix in OTHER_FORMATS.split()},
            "binary.csv": bytes(range(1, 9)) * 20,
            "cyrillic.csv": log("образец,10,F").encode("cp1251"),
            "page.txt": "<html></html>\n",
            "long-line.csv": log("x" * 100_001).encode(),
            "nested.json": '{"a":' * 40 + "1" + "}" * 40 + "\n",
            "bottomless.json": "[" * 20_000 + "\n",
            "cut.json": '[{"specimen": "A", \n',
            "invalid.json": '[{"specimen": "A" "hours": 1}]\n',
            "no-records.json": '[{"hours": 1}, 5]\n',
            "two-lists.json": f'{{"left": [{RECORD}],\n"other": [{RECORD}]}}\n',
        },
    ),
    "workbooks": Case(
        Settings(OWN, only("no-sheet.xlsx", 'sheet = "Results"'), ""),
        {
            "half.xlsx": b"PK\x03\x04",
            "damaged.xlsx": archive({"xl/workbook.xml": "?"}),
            "archive.xlsx": archive({"notes.txt": "?"}),
            "swollen.xlsx": archive({"xl/workbook.xml": "?"}, claimed_size=600 * 2**20),
            "stray-cell.xlsx": workbook(One={"XFD9000": [1]}),
            "hidden.xlsx": hidden(workbook(One=RESULTS)),
            "no-sheet.xlsx": workbook(One=RESULTS),
            "two-sheets.xlsx": workbook(One=RESULTS, Two=RESULTS),
        },
    ),
    "unopened": Case(
        Settings(OWN), {"locked.csv": LinkToFolder(), "huge.csv": Zeros(65 * 2**20)}, posix=True
    ),
    "layouts": Case(
        Settings(
            OWN,
            only("missing*.csv", 'columns.age = "wear"'),
            only("twice.csv", 'columns.age = "wear"'),
            only("entry.csv", 'columns.entry = "entry"'),
            "",
        ),
        {
            "comma.csv": table("1,5", "2,5", "3,5"),
            "dot.csv": table("1,200.5", "2,600.5"),
            "across.csv": table("name,0 h,100 h,200 h", "A,1,2,3"),
            "measurements.csv": readings(10, 10, 9, 9),
            "two-counts.csv": table("cycle,hours,x", *(f"{n},{2 * n},10" for n in range(1, 5))),
            "warranty.csv": table("sold,Jan 2025,Feb 2025,Mar 2025", "90,1,2,3", "80,,1,2"),
            "prose.txt": table(*["nothing"] * 32),
            "missing.csv": log("A,10,F"),
            "missing-header.csv": table("A,10,F"),
            "twice.csv": table("specimen,wear,wear,status", "A,1,2,F"),
            "entry.csv": table("specimen,start,end,entry,status", "A,2025-01-01,2025-02-01,5,F"),
            "two-units.csv": table("specimen,last ok [min],hours,status", "A,1,2,F"),
            "one-and-zero.csv": log("A,10,1", "B,27,0"),
            "other-codes.csv": log("A,10,3", "B,27,4"),
            "n.csv": table("hours,status,n", "10,F,5", "27,F,7"),
            "count.csv": table("specimen,hours,status,count", "A,10,F,5000"),
            "counts.csv": table("hours,failures", "10,2", "20,5", "30,3"),
            "totals.csv": table("hours,failures", "10,2", "20,4", "30,7"),
            "few-twos.csv": readings(2, 1, 2, start=10, step=7, header="hours,failures"),
            "many-twos.csv": readings(*[2, 1] * 4, start=10, step=7, header="hours,failures"),
            "span.csv": table("specimen,start,end,status", "A,10,50,F"),
            "two-ages.csv": table("specimen,hours,cycles,status", "A,10,50,F"),
            "same-ages.csv": table("specimen,hours,hours,status", "A,10,50,F"),
            "four-ages.csv": table("specimen,hours,cycles,km,days,status", "A,10,50,7,2,F"),
            "no-age.csv": table("foo,bar,status", "10,20,F", "17,45,F"),
            "no-header.csv": table("A,10,20,30,F", "B,17,45,50,F"),
            "no-status.csv": table("specimen,hours", "A,10", "B,27"),
            "truncated.csv": table("hours,right truncated", "10,40", "27,40"),
        },
    ),
    "hours": Case(
        Settings(OWN + 'unit = "hours"'),
        {
            "minutes.csv": table("specimen,minutes,status", "A,10,F"),
            "calendar.csv": table(
                "specimen,hours,status,timestamp",
                "B,10,R,2025-12-01 08:00",
                "B,900,R,2025-12-02 08:00",
            ),
        },
    ),
}

BAD_ROWS = {
    "cells": Case(
        Settings(
            OWN,
            only("comma.csv", 'decimal = ","'),
            only("time.csv", 'columns.time = "when"'),
            only("pattern.log", r"pattern = '(?P<specimen>P\d) (?P<status>\w+) at (?P<age>\d+)'"),
            "",
        ),
        {
            "ages.csv": log(
                *("A1,10,S", "A2,-5,F", "A3,1e200,F", "A4,4l0,F", "A5,1e999,F", "A6,1.2.3,F"),
                *("A7,5 min,F", "A8,1:30:00,F", 'A9,"1,250",F', "A10,1,250,F", "A11,0,F"),
                "A12,4l0,F",
            ),
            "durations.csv": log("B1,1:30:00,S", "B2,12,F", "B3,1:30,F", "B4,5 km,F"),
            "minutes.csv": log("C1,5 min,S", "C2,12,F"),
            "comma.csv": table("specimen;age;status", "D1;1.5;F"),
            "time.csv": table("specimen,age,status,when", "E1,5,F,soon", "E2,5,F,03/04/2025"),
            "two-ways.csv": table("specimen;age;status;date", "I1;1,250;S;", "I2;5;S;03/04/2025"),
            "counts.csv": table("age,status,count", "5,F,1.5", "6,F,some", "7,F,1e999", "8,S,2"),
            "pattern.log": table("P1 failed at 1,250 h", "P2 suspended at 7 h"),
            "lines.jsonl": table(RECORD, "{oops"),
            "dates.csv": table(
                "specimen,start,end,status", "G1,2025-02-01,2025-01-01,F", "G2,,2025-01-01,F"
            ),
            "large.csv": log("H1,5,S", "H2,6,odd", *["# " + "-" * 998] * 65),
        },
    ),
    "statuses": Case(
        Settings(OWN, only("ageless.csv", 'columns = { last_ok = "a", entry = "b" }'), ""),
        {
            "words.csv": log(
                *("A1,10,S", "A2,11,odd", "A3,12,odd", "A4,13,done", "A5,14,ok", "A6,15,left"),
                *("A7,16,1", "A8,17,", "A9,18,waiting", "A10,19+,F", "A11,<20,S", "Total,21,F"),
                *(",22,F", ",,F", "#A12,23,F", "A13 24 failed", "Design B", "A14,25,invalid"),
            ),
            "one-word.csv": log("L1,10,S", "L2,11,invalid", "L3,12,"),
            "false.csv": table("specimen,age,failed", "B1,10,F"),
            "two.csv": table("specimen,age,status,censored", "C1,10,failed,yes", "C2,9,S,yes"),
            "nameless.csv": table("age,status", "31,S", ",F"),
            "perhaps.csv": table("thing,age,status", "K1,32,S", "K2,33,R"),
            "modes.csv": table(
                "specimen,age,mode", "D1,10,suspended", "D2,11,removed", "D3,12,suspnded"
            ),
            "mode.csv": table("specimen,age,status,mode", "E1,10,F,suspended"),
            "inspections.csv": table(
                "specimen,last ok,age,status",
                *("G1,5,10,left censored", "G2,,10,interval censored", "G3,12,10,F"),
            ),
            "ends.csv": table("specimen,lower,upper,status", "H1,5,10,S"),
            "entries.csv": table(
                "specimen,entry age,age,status",
                *("I1,12,10,F", "I2,2,9,S", "I3,3,8,S", "I4,1,9,S", "I5,1,7,S"),
            ),
            "ageless.csv": table("specimen,status,a,b", "J1,F,5,", "J2,F,,5"),
        },
    ),
    "lists": Case(
        Settings(OWN),
        {
            "gap.csv": table("failures,suspensions", "11,12", "n/a,13", "14,15"),
            "sum.csv": table("hours", "21+", "29+", "23+", "37+", "25+", "135+"),
            "mean.csv": table("hours", "41+", "47+", "Mean", "44"),
            "tally.csv": table("status,hours", "S,51", "S,57", "", "S,2"),
            "lone-count.csv": table("failures,count,suspensions,count", ",2,62,3", "61,1,63,1"),
            "shared-count.csv": table("failures,suspensions,count", "71,72,2", ",73,1"),
            "above.csv": "A0,81,S\n" + log("A1,82,S"),
            "second.csv": log("B1,83,S") + table("specimen,km,status", "B2,84,S"),
            "second-unreadable.csv": log("C1,85,S") + table("specimen,age,status,age", "C2,1,S,2"),
        },
    ),
    "levels": Case(
        Settings(
            OWN + OVEN + LOAD,
            only("no-level.csv", r"stress = { oven = '(\d+)C' }"),
            only("at *.csv", r"stress = { load = 'at (.+)\.csv' }"),
            counter("counter.csv"),
            "",
        ),
        {
            **dict.fromkeys(
                ("no-level.csv", "at 1,000.csv", "at 1.2.3.csv", "at 0.csv"), log("A,5,F")
            ),
            "cells.csv": table(
                "specimen,age,status,oven,load",
                *("B1,5,F,hot,9", "B2,5,F,12 V,9", "B3,5,F,85 K,9", "B4,5,F,85,0"),
                "B5,5,F,85,1.2.3",
            ),
            "volts.csv": table("specimen,age,status,oven [V],load", "C1,5,F,12,9"),
            "counter.csv": table("cycle,oven,load", "1,85,9", "2,hot,9", "3,105,9"),
        },
        {"counter.csv": table("cycle,oven,load", "1,85,9", "2,hot,9", "3,105,9", "4,85,12")},
    ),
    "lost-rows": Case(
        Settings(OWN),
        {
            "rotated.csv": log("A1,10,S", "A2,4l0,F", "A3,11,odd"),
            "deleted.csv": log("B1,10,S", "B2,4l0,F"),
            "open-end.csv": HEADER + "C1,10,S",
            "deleted-open-end.csv": log("D1,10,S") + "D2,11,F",
            "nameless.csv": table("age,status", "21,S", "22,S", "23,S"),
            "nameless-one.csv": table("age,status", "31,S", "32,S"),
        },
        {
            "rotated.csv": log("A4,12,S"),
            "deleted.csv": None,
            "open-end.csv": log("C2,11,S"),
            "deleted-open-end.csv": None,
            "nameless.csv": table("age,status", "21,S"),
            "nameless-one.csv": table("age,status", "31,S"),
        },
    ),
    "other-settings": Case(
        Settings(OWN, only("log*.csv"), only("dropped.csv")),
        {"log1.csv": log("A,10,S"), "log2.csv": log("B,11,S"), "dropped.csv": log("C,12,S")},
        {"log1.csv": None},
        Settings(OWN, only("log*.csv", "scale = 2")),
    ),
}


def with_column(name, heading, *cells, status="S"):
    rows = (f"{name}{n},{100 + 37 * n},{status},{cell}" for n, cell in enumerate(cells))
    return table(f"specimen,age,status,{heading}", *rows)


DOUBTFUL_TABLES = {
    "columns": Case(
        Settings(OWN, only("all-*.csv", 'failure = [""]'), ""),
        {
            "right.csv": with_column("A", "right truncated", "yes", "no"),
            "words.csv": with_column("B", "kind", "left censored", status="F"),
            "retest.csv": with_column("C", "retest", "yes", "no"),
            "censoring.csv": with_column("D", "censoring scheme", "p", "q"),
            "truncation.csv": with_column("E", "truncation", "p", "q"),
            "used.csv": with_column("G", "prior", 500, 700),
            "earlier.csv": with_column("H", "foo", 50, 20),
            "seen.csv": with_column("I", "seen", 50, 20),
            "onset.csv": with_column("J", "onset", 50, 20),
            "meter.csv": with_column("K", "meter", 50, 20),
            "meter-seen.csv": with_column("L", "meter seen", 50, 20),
            "whole.csv": table("age,status,bar2", "11,S,300", "12,S,500"),
            "small.csv": table("age,status,baz", "13,S,5", "14,S,8"),
            "large.csv": table("age,status,qux", "150,S,70", "160,S,90"),
            "rig.csv": table("age,status,rig", "17,S,3", "18,S,5"),
            "counted.csv": table("age,status,count,quux", "19,S,2,300", "20,S,3,500"),
            "all-flags.csv": table("specimen,age,flag", "M1,21,1", "M2,52,0"),
            "name.csv": log("N1 retest,22,S"),
            "inspection.csv": table("inspection hours,failed,suspended", "23,0,2", "24,0,3"),
        },
    ),
    "inspections": Case(
        Settings(
            OWN,
            only("ends.csv", 'columns = { last_ok = "a", age = "b" }', 'failure = [""]'),
            only("rig.csv", 'failure = [""]'),
        ),
        {
            "ends.csv": table("a,b", ",31", "20,32"),
            "rig.csv": readings(*[9.5] * 10, header="cycle,force"),
        },
    ),
    "conditions": Case(
        Settings(OWN),
        {
            "two.csv": with_column("A", "temperature", 60, 120),
            "humidity.csv": with_column("B", "humidity", 20, 85),
            "range.csv": with_column("C", "load [N]", *range(100, 107), 300),
            "many.csv": with_column("D", "voltage [V]", *(f"v{n}" for n in range(51))),
        },
    ),
    "conditions-of-survivors": Case(
        Settings(SHARED + "specimens = 9"), {"a.csv": with_column("A", "temperature", 60, 120)}
    ),
    "groups": Case(
        Settings(OWN + "specimens = 9"),
        {
            "a.csv": table(
                "specimen,age,status,group,temperature", "A,5,S,x,60", "B,6,S,x,120", "A,7,S,y,60"
            ),
            "b.csv": log("A,8,S", "C,9,S"),
        },
    ),
    "stresses": Case(
        Settings(
            OWN + OVEN + LOAD,
            only("set.csv", "stress = { oven = 85, load = 9 }"),
            "",
        ),
        {
            "set.csv": with_column("A", "oven", 125),
            "a.csv": table(
                "specimen,age,status,oven,load,humidity",
                *("B1,5,R,85,9 MPa,20", "B2,5,R,105,9 ksi,85", "B3,5,R,,9 MPa,"),
                *("B4,5,R,85,9 MPa,20", "B4,6,R,105,9 MPa,", "B5,5,R,85,9 MPa,20"),
            ),
            "b.csv": table("specimen,age,status,oven", "B5,6,R,125"),
        },
    ),
    "use-level": Case(
        Settings(SHARED + "specimens = 5\n" + OVEN),
        {"a.csv": with_column("A", "oven [K]", 358, status="R")},
    ),
    "unused-stress": Case(
        Settings(OWN + OVEN), {"a.csv": table("age,status,chamber", "5,S,p", "6,S,p")}
    ),
}

TWO_ROWS_A_CYCLE = table("cycle,x", *(f"{n // 2},{10 if n < 10 else 5}" for n in range(2, 12)))
COUNTERS = {
    "counter-files": Case(
        Settings(
            OWN,
            counter("unmatched.csv", 'channels = "Cell *"'),
            counter("twice.csv", 'channels = "Cell *"'),
            counter("no-name.csv", r"specimen = 'cell(\d+)'"),
            counter("no-column.csv", limit()),
            counter("serial.csv", 'columns.age = "timestamp"'),
            counter("*.tdms"),
            'kind = "counter"',
        ),
        {
            "unmatched.csv": readings(1, 2),
            "twice.csv": table("cycle,Cell 1 [V],Cell 1 [A]", "1,2,3"),
            "no-name.csv": readings(1, 2),
            "no-column.csv": readings(1, 2, header="cycle,y"),
            "serial.csv": table("timestamp,x", "45000.5,1", "45000.6,1"),
            "damaged.tdms": tdms("One")[:28] + b"x" * 200,
            "groups.tdms": tdms("One", "Two"),
            "document.json": '[\n{"cycle": 1}\n]\n',
            "titles.txt": table(*["# " + "-" * 4000] * 17),
            "long-line.csv": (readings(1, 2) + "x" * 100_001).encode(),
            "two-ages.csv": table("cycles,hours", "1,2", "2,3"),
            "same-ages.csv": table("cycles,cycles", "1,2", "2,3"),
            "no-age.csv": table("foo,bar", "1,2", "2,3"),
            "names.csv": table("specimen,cycle,x", "A,1,5", "B,1,5", "A,2,5", "B,2,5"),
            "late-name.csv": table("specimen,cycle", *(f"{'AB'[n > 505]},{n}" for n in range(510))),
        },
    ),
    "crowd": Case(
        Settings(OWN, counter("a.csv", 'columns.specimen = "specimen"')),
        {"a.csv": table("specimen,cycle", *(f"N{n},1" for n in range(5001)))},
    ),
    "counter-of-cycles": Case(
        Settings(
            OWN + 'unit = "cycles"',
            counter("named.csv", 'columns.age = "hours"'),
            counter("alone.csv"),
        ),
        {"named.csv": table("cycles,hours", "1,2"), "alone.csv": table("hours,x", "1,2")},
    ),
    "counter-rows": Case(
        Settings(
            OWN,
            counter("long.csv", 'columns.specimen = "specimen"'),
            counter("wide.csv", 'channels = "Cell *"'),
            counter("values.csv", limit()),
            'kind = "counter"',
        ),
        {
            "reset.csv": table("cycle,x", "10,1", "20,1", "1,1"),
            "slip.csv": table("cycle,x", "10,1", "20,1", "19,1", "2l,1", "-4,1"),
            "time.csv": table("timestamp,x", "2025-12-01 09:00,1", "2025-12-01 08:00,1"),
            "moved.csv": table("cycle,x", "1,1", "2,1", "3,1", "x,cycle"),
            "values.csv": readings(10, "high", "1e999", 10),
            "cell7_part2.csv": readings(1, 1),
            "columns.csv": table("cycle,Cell 1,Cell 2", "1,5,5", "2,5,5"),
            "long.csv": table(
                "specimen,cycle,oven",
                *(f"L{n % 3},{1 + n // 3},{85 if n % 3 else 125}" for n in range(12)),
                ",5,85",
            ),
            "wide.csv": table(
                "cycle,Cell 1,Cell 2,Cell 3,Cell mean", "1,5,5,,5", "2,5,5,,5", "3,5,5,5,5"
            ),
            "overwritten.csv": readings(1, 2, 3, start=10),
        },
        {"overwritten.csv": readings(4, 5)},
    ),
    "limits": Case(
        Settings(
            OWN,
            counter("never.csv", limit(), "run_out = 3"),
            counter("run-out.csv", limit(", consecutive = 3"), "run_out = 5"),
            counter("dead*.csv", limit(below=5)),
            counter("quiet.csv", 'quiet_after = "30s"'),
            'kind = "counter"\n' + limit(),
        ),
        {
            "never.csv": readings("", "", ""),
            "run-out.csv": readings(10, 10, 10, 10, 5),
            "dead.csv": readings(1, 1, 1, header="cycle,x [N]"),
            "dead-not.csv": readings(9, 9, 9, header="cycle,x [kN]"),
            "quiet.csv": readings(1, 2),
            "worn.csv": readings(20, 10, 10, 10, 10),
            "blank.csv": readings(*[""] * 12),
            "zeros.csv": readings(*[0] * 12),
            "total.csv": readings(10, 20, 30, 40, 50),
            "peak.csv": readings(10, 10, 10, 14, 15, 15, 11),
            "unmeasured.csv": readings(10, 10, 10, 10, *[""] * 8),
            "last-cycle.csv": TWO_ROWS_A_CYCLE,
            "original.csv": readings(*FALLING),
            "backup.csv": readings(*FALLING),
        },
    ),
    "overruled": Case(
        Settings(OWN, counter("*.csv", limit())),
        {
            "A.csv": readings(10, 10, 10, 5, 10, 10),
            "B.csv": readings(10, 10, 10, 5, 5),
            "C.csv": readings(10, 10, 10, 5, 5, 10, 10),
            "D.csv": readings(11, 11, 11, 5, 11, 11),
        },
        ("record", "A", "running", "6", "--why", "a loose cable"),
        ("record", "B", "running", "5", "--why", "a loose cable"),
    ),
    "before-a-pass": Case(
        Settings(
            'clock = "shared"\nspecimens = 5\n' + PASS_AT_5,
            counter("pending.csv", limit(", consecutive = 3")),
            'kind = "counter"\n' + limit(),
        ),
        {
            "pending.csv": readings(*[10] * 6, 5),
            "unjudged.csv": readings(*[10] * 6, 5).rstrip(),
            "behind.csv": readings(10, 10, 10),
            "sound.csv": readings(*[10] * 8),
        },
    ),
    "between-readings": Case(
        Settings('clock = "own"\nspecimens = 1\n' + PASS_AT_5, counter("*.csv", limit())),
        {"A.csv": table("cycle,x", "1,10", "2,10", "3,10", "4,10", "9,5")},
    ),
    "parts": Case(
        Settings(
            OWN,
            counter("twin-*.csv", BY_STEM, RESTARTS),
            counter("order-*.csv", BY_STEM, RESTARTS),
            counter("late-*.csv", BY_STEM, RESTARTS),
            counter("both-*.csv", BY_STEM),
            counter("*/same.csv"),
            counter("suffix.*", "restarts = false"),
            counter("*/added.csv", RESTARTS),
            counter("ended*.csv", RESTARTS, 'columns.specimen = "specimen"', "run_out = 3"),
        ),
        {
            "twin-1.csv": readings(1, 2, 3),
            "twin-2.csv": readings(1, 2, 3),
            "order-2.csv": readings(4, 5, 6),
            "late-1.csv": readings(1, 2, 3),
            "late-2.csv": readings(4, 5, start=50),
            **dict.fromkeys(("both-1.csv", "a/same.csv", "suffix.csv"), readings(1, 2, 3, 4)),
            **dict.fromkeys(("both-2.csv", "b/same.csv", "suffix.txt"), readings(5, 6, 7, 8)),
            "a/added.csv": readings(1, 2, 3),
            "b/added.csv": readings(4, 5, 6),
            "ended1.csv": table("specimen,cycle", "E,1", "E,2", "E,3"),
            "ended2.csv": table("specimen,cycle", "E,2", "E,3"),
        },
        {"order-1.csv": readings(1, 2, 3)},
    ),
}

NAMELESS = "age,status"
SPECIMENS = {
    "disagreements": Case(
        Settings(
            OWN,
            only("sheet*.csv", SHEET),
            *(counter(f"K{n}.dat", limit(), "specimen = '^(K)'") for n in (1, 2)),
            "",
        ),
        {
            "a.csv": log("A,10,F", "A,12,F", "B,10,S", "B,12,F", "C,,F", ",5,R", "G,9,stopped"),
            "b.csv": table("specimen,entry age,age,status", "D,2,10,R", "D,3,11,R", "E,20,,R"),
            "c.csv": log("E,10,R", "H,5,S", "H,6,S", "H,7,S"),
            "sheet.csv": log("P,10,S"),
            "hours.csv": table("specimen,hours,status", "M,5,R"),
            "km.csv": table("specimen,km,status", "N,5,R"),
            "K1.dat": readings(10, 10, 10, 5),
        },
        {"d.csv": log("P,15,R", "P,20,F"), "K2.dat": readings(10, 10, 10, 10, 10, 5)},
        ("record", "Q", "suspended", "10", "--why", "taken off"),
        {"e.csv": log("Q,15,R", "Q,20,F")},
    ),
    "copies": Case(
        Settings(OWN, only("sheet*.csv", SHEET), 'kind = "log"'),
        {
            "a.csv": table(NAMELESS, "11,S"),
            "b.csv": table(NAMELESS, "11,S"),
            "c.csv": table(NAMELESS, "21,F", "22,F"),
            "own.csv": table(NAMELESS, "51,S"),
            "sheet1.csv": table(NAMELESS, "31,F", "32,F"),
            "sheet2.csv": table(NAMELESS, "31,F", "32,F"),
            "sheet-old.csv": log("A,41,S", "B,42,S"),
            "old.csv": table(NAMELESS, "61,F", "62,F", "63,F"),
        },
        {
            "own.csv": table(NAMELESS, "52,S"),
            "sheet2.csv": table(NAMELESS, "33,F", "34,F"),
            "sheet-old.csv": None,
            "sheet-new.csv": log("A,41,S"),
            "old.csv": None,
            "new.csv": table(NAMELESS, "61,F", "62,F", "64,F"),
        },
        {"own.csv": table(NAMELESS, "51,S", "53,S")},
    ),
    "too-many": Case(Settings(OWN + "specimens = 1"), {"a.csv": log("A,5,R", "B,6,R")}),
    "too-many-of-a-group": Case(
        Settings(OWN + "specimens = { x = 1, y = 1 }"),
        {"a.csv": table("specimen,age,status,group", "A,5,R,x", "B,6,R,x", "C,7,R,z")},
    ),
    "silent": Case(
        Settings(OWN + 'specimens = 5\nstations = 4\nsilent_after = "30s"'),
        {"a.csv": log("A,5,R", "B,6,S")},
    ),
    "just-mounted": Case(
        Settings('clock = "own"\nstop = { failures = 1 }', "", 'folder = "away"'),
        {"a.csv": log("A,0,R", "B,0,R", "C,500,F")},
    ),
    **{
        f"stations-{running}": Case(
            Settings('clock = "own"\nstations = 5\nstop = { failures = 1 }'),
            {"a.csv": log(*["A,400,R", "B,400,R"][:running], "C,500,F")},
        )
        for running in range(3)
    },
    "leap": Case(
        Settings(SHARED + "specimens = 5"),
        {"a.csv": table("specimen,entry age,age,status", "A,2,10,S", "B,0,11,S")},
        {"b.csv": log("C,900,S")},
    ),
    "leap-to-a-stop": Case(
        Settings('clock = "shared"\nspecimens = 5\nstop = { age = 100 }'),
        {"a.csv": log("A,900,S")},
    ),
    "leap-by-a-record": Case(
        Settings('clock = "shared"\nspecimens = 5\nstop = { age = 100 }'),
        {"a.csv": log("A,10,S", "B,11,S")},
        ("record", "C", "suspended", "900", "--why", "taken off"),
    ),
    "no-longer-met": Case(
        Settings('clock = "shared"\nspecimens = 25'), {"a.csv": springs(10) + "A,77,F\nB,78,F\n"}
    ),
}

TWO_GROUPS = only("x.csv", 'group = "x"'), only("y.csv", 'group = "y"')
EARLY_AND_LATE = weibull(5, 3, 5) + weibull(12, 12, 900)
MODELS = {
    "early-failures": Case(
        Settings('clock = "shared"\nspecimens = 18\n' + BY_THE_FIT % 17),
        {"a.csv": log(*failures(EARLY_AND_LATE))},
    ),
    "threshold": Case(
        Settings('clock = "own"\n' + BY_THE_FIT % 60),
        {
            "a.csv": table(
                "specimen,age,status,mode",
                "V,1000,F,shaft",
                *failures(weibull(59, 1.2, 400, after=1000), ",seal"),
            )
        },
    ),
    "few-ever-fail": Case(
        Settings('clock = "own"\n' + BY_THE_FIT % 10),
        {
            "a.csv": table(
                "age,status,count", *(f"{x:.1f},F,1" for x in weibull(10, 2, 15)), "3000,S,50"
            )
        },
    ),
    "two-populations": Case(
        Settings('clock = "own"\n' + BY_THE_FIT % 22, *TWO_GROUPS),
        dict.fromkeys(("x.csv", "y.csv"), log(*failures(weibull(12, 8, 10) + weibull(10, 8, 90)))),
    ),
    "refuted": Case(
        Settings(
            'clock = "own"\nspecimens = { x = 5, y = 2 }\nfixed_shape = 3\n'
            "stop = { requirement = { at_least = 100 } }",
            *TWO_GROUPS,
        ),
        dict.fromkeys(("x.csv", "y.csv"), log("A,300,R", "B,301,R")),
        {"x.csv": log("A,300,R", "B,301,R", *failures([20, 30, 40]))},
    ),
    "refuted-by-the-fit": Case(
        Settings(
            'clock = "own"\nspecimens = 9\nassumed_shape = 5\n'
            "stop = { requirement = { at_least = 100 } }"
        ),
        {"a.csv": log("A,300,R", "B,301,R")},
        {"a.csv": log("A,300,R", "B,301,R", *failures([101, 103, 105, 107, 109]))},
    ),
    "bent-at-three-levels": heated(ovens(85, 105, 125, change=times({125: 0.1}))),
    "bent-at-the-harshest": heated(ovens(65, 85, 105, 125, change=times({125: 0.1}))),
    "bent-in-the-middle": heated(ovens(65, 85, 105, 125, change=times({85: 0.1}))),
    "bent-by-survivors": heated(
        ovens(65, 85, 125) + table(*(f"S{n},90000,S,105" for n in range(4)))
    ),
    "bent-by-one": heated(ovens(85, 105, 125) + "X,20,F,65\n"),
    "bent-throughout": heated(
        ovens(*range(60, 130, 5), count=1, change=lambda c, x, _: x / 1.004 ** (c - 95) ** 2)
    ),
    "unlike-scatter": heated(
        ovens(85, 125, change=lambda c, x, usual: usual * (x / usual) ** (12 if c > 99 else 0.5))
    ),
    "other-scatter": heated(
        ovens(85, 125, count=10, change=lambda _, x, usual: x / (1e3 if x < 0.65 * usual else 1))
    ),
    "too-far": heated(ovens(85, 125), use=-100),
    "wrong-way": heated(ovens(85, 125, change=times({125: 100}))),
    "left-out-level": heated(ovens(65, 85, 125, change=times({65: 0.01})), ", range = [80, 130]"),
}

# These are slow, and their problems are stored and dismissed just as those of other cases are.
ONLY_AFRESH = MODELS.keys() - {"two-populations", "refuted", "wrong-way"} | {"crowd"}
CASES = UNREADABLE_FILES | BAD_ROWS | DOUBTFUL_TABLES | COUNTERS | SPECIMENS | MODELS
