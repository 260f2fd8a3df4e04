"""Tests in each state that a page must show, assessed by the real code."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import product

import numpy as np

from lifemon.assess.assessment import assess
from lifemon.problems.kinds.rows import UnknownStatus
from lifemon.problems.problem import Problem
from lifemon.records.decision import Closing
from lifemon.records.files import ScannedFiles
from lifemon.records.ledger import Entry, Rank
from lifemon.records.observation import Observation, State
from lifemon.records.setup import Setup
from lifemon.records.stress import Level
from tests import lab

NOW = datetime(2027, 3, 1, 6, 0, tzinfo=UTC)
SPRINGS = tuple(float(row.split(",")[1]) for row in lab.SPRINGS[:10])  # the ages up to the stop
MARKUP = '<script>alert("x")</script> $\\frac{a$ {{ 7*7 }} @here'


def entries(rows):
    return [
        Entry(observation=row, file="rig.csv", rank=Rank.LOG, number=number, batch=1)
        for number, row in enumerate(rows, 1)
    ]


def assessed(name, rows, problems=(), **settings):
    setup = Setup.model_validate({"clock": "shared"} | settings)
    return assess(name, setup, entries(rows), ScannedFiles(now=NOW, problems=problems))


def spring_rows(failures=10):
    return [
        Observation(f"L{n:02}", State.FAILED, age, time=NOW - timedelta(days=75 - age), line=n + 1)
        for n, age in enumerate(SPRINGS[:failures], 1)
    ]


def springs(failures=10, name="springs", rows=(), problems=(), **settings):
    usual = {"title": "Leaf springs, rough track", "unit": "1000 km", "specimens": 25}
    return assessed(name, [*spring_rows(failures), *rows], problems, **usual | settings)


def drawn(count, shape, scale, until, prefix="S", seed=1, **alike):
    """Seeded Weibull lives; those past `until` still run."""
    lives = np.sort(np.ceil(scale * np.random.default_rng(seed).weibull(shape, count))).tolist()
    return [
        Observation(
            f"{prefix}{n}", State.FAILED if age < until else State.RUNNING, min(age, until), **alike
        )
        for n, age in enumerate(lives, 1)
    ]


def unknown_status(text="broke?", file="log.csv", line=12):
    return Problem.of(UnknownStatus(text=text, heading="status"), file, line)


def unreadable(count):
    return tuple(unknown_status(f"broke {line}", line=line) for line in range(1, count + 1))


@cache
def no_data():
    return springs(0, "empty", title="Door hinges")


@cache
def one_failure():
    return springs(1, "one", title="Coil springs")


@cache
def stop():
    return springs()


@cache
def hold():
    problems = (unknown_status(file="rigs/track/log.csv"),)
    return springs(name="held", title="Leaf springs, second batch", problems=problems)


@cache
def groups():
    rows = drawn(12, 2.5, 2e5, 3e5, "O", group="old") + drawn(12, 3, 33e4, 3e5, "N", 2, group="new")
    sizes = {"old": 12, "new": 12}
    rule = {"stability": {"min_failures": 10}}
    return assessed("brackets", rows, title="Brackets", unit="cycles", specimens=sizes, stop=rule)


@cache
def modes():
    rows = drawn(10, 1, 900, 1600, "P", mode="seal") + drawn(8, 4, 1300, 1600, "Q", mode="bearing")
    rows.append(Observation("R1", State.FAILED, 700))
    prior = {"exposure": 5000, "failures": {"seal": 3, "bearing": 2}}
    return assessed("pumps", rows, title="Pumps", unit="hours", specimens=22, prior=prior)


@cache
def inspections():
    rows = [
        Observation(None, State.FAILED, 250 * n, count, last_ok=250 * (n - 1))
        for n, count in enumerate((2, 5, 9, 11, 8), 1)
    ]
    rows.append(Observation(None, State.SUSPENDED, 500, 3))
    return assessed("lamps", rows, title="Lamps", unit="hours", specimens=60, acceleration=12)


@cache
def thousands():
    rows = drawn(5000, 1.8, 4000, 1500)
    return assessed("relays", rows, title="Relays", unit="hours", specimens=5000)


@cache
def assumed_shape():
    rule = {"requirement": {"life": "B10", "at_least": 20}}
    rows = [Observation(None, State.RUNNING, age) for age in (15, 30)]
    return springs(0, "axles", rows, title="Axles", assumed_shape=2, stop=rule)


@cache
def fixed_plan():
    rule = {"requirement": {"life": "R90/C90", "at_least": 500}}
    rows = [Observation(None, State.RUNNING, 520)]
    return assessed("plan", rows, unit="hours", specimens=12, assumed_shape=2, stop=rule)


@cache
def precision():
    return springs(name="precise", lives=["B2"], stop={"precision": {"life": "B5", "ratio": 3}})


@cache
def misfit():
    rows = drawn(20, 8, 100, 2000, "E") + drawn(20, 8, 1500, 2000, "W")
    return assessed("mixed", rows, unit="hours", specimens=40, ages=[500])


@cache
def wordy():
    """Groups, stresses and a requirement, all with long names."""
    groups = ("the old design with the thin wall", "the new design from the other supplier")
    rows = [
        row
        for seed, (group, load) in enumerate(product(groups, (100, 200, 300)))
        for row in drawn(
            6,
            3,
            1e9 / load**3,
            2000,
            f"S{seed}-",
            seed,
            group=group,
            stress=(Level("load", load, ""),),
        )
    ]
    return assessed(
        "wordy",
        rows,
        unit="1000 cycles of the whole door",
        specimens=dict.fromkeys(groups, 18),
        stress={"load": {"law": "power", "use": 60}},
        stop={"requirement": {"life": "B10", "at_least": 500}},
    )


def closed(assessment):
    closing = Closing("Anna", "The customer has seen enough, and needs the rig next week", NOW)
    return replace(assessment, status=replace(assessment.status, closed=True, closing=closing))


@cache
def markup():
    rows = [
        Observation(f"{MARKUP}{group}{age}", State.FAILED, age, mode=mode, group=group)
        for group in (MARKUP, "_two\nlines\x07")
        for age, mode in zip((10, 20, 35, 40), ("$5 <b>", "軸受 $x$") * 2, strict=True)
    ]
    problems = (unknown_status(MARKUP, "<i>.csv", 3),)
    title = f"{MARKUP}\nsecond line"
    return assessed("odd", rows, problems, title=title, unit="<k$m$>", specimens=8)


ALL = (
    no_data,
    one_failure,
    stop,
    hold,
    groups,
    modes,
    inspections,
    thousands,
    assumed_shape,
    fixed_plan,
    precision,
    misfit,
    wordy,
    markup,
)
