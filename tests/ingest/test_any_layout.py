"""Random lives, written in each supported layout: the reading is the true one, or a problem."""

import random
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import pytest

from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.tables.whole_test import problem_when_alone
from tests.ingest.tables import read


class Life(NamedTuple):
    failed: bool
    age: float
    last_ok: float | None = None
    entry: float | None = None


def draw(chance, *, counts=True, left=False, between=False, used=False):
    """How many specimens had each life. Some fail and some do not, and no two ages are equal."""
    lives = {}
    for index, age in enumerate(sorted(chance.sample(range(200, 5000), chance.randint(3, 14)))):
        failed = index == 0 or (index != 1 and chance.random() < 0.6)
        starts = [None] + [0] * left + [chance.randint(age // 4, age - 1)] * between
        entry = (
            chance.randint(age // 10, age - 1)
            if used and (index == 0 or chance.random() < 0.7)
            else None
        )
        life = Life(failed, age, chance.choice(starts) if failed else None, entry)
        lives[life] = chance.choice([1, 1, 2, 3, 7, 30]) if counts else 1
    return lives


def status(chance, lives):
    words = chance.choice([("F", "S"), ("failed", "censored"), ("Bruch", "Durchläufer")])
    return [words[not life.failed] for life in lives]


def ages(lives):
    return [life.age for life in lives]


def with_counts(chance):
    lives = draw(chance)
    name = chance.choice(["count", "number of events", "Qty"])
    return lives, [
        ("hours", ages(lives)),
        ("status", status(chance, lives)),
        (name, lives.values()),
    ]


def with_entry_ages(chance):
    lives = draw(chance, counts=False, used=True)
    new = chance.choice([0, ""])
    return lives, [
        ("specimen", [f"P{n}" for n in range(len(lives))]),
        ("entry age", [life.entry or new for life in lives]),
        ("hours", ages(lives)),
        ("failed", [int(life.failed) for life in lives]),
    ]


def left_and_right(chance):
    lives = draw(chance, left=True)
    words = ["Right" if not x.failed else "Exact" if x.last_ok is None else "Left" for x in lives]
    return lives, [("hours", ages(lives)), ("event", words), ("count", lives.values())]


def two_ends(chance):
    lives = draw(chance, left=True, between=True)
    lower, upper = chance.choice([("lower", "upper"), ("from", "to"), ("Start", "End")])
    no_start, no_end = chance.choice(
        [("", ""), ("*", "*"), (0, "inf"), ("-inf", "Inf"), ("NA", "NA")]
    )
    return lives, [
        (lower, [x.age if x.last_ok is None else x.last_ok or no_start for x in lives]),
        (upper, [x.age if x.failed else no_end for x in lives]),
        ("count", lives.values()),
    ]


def two_ends_and_words(chance):
    lives = draw(chance, left=True, between=True)
    kinds = {None: "Exact", 0: "Left"}
    return lives, [
        ("lower", [x.last_ok or x.age for x in lives]),
        ("upper", ages(lives)),
        ("censoring", [kinds.get(x.last_ok, "Interval") if x.failed else "Right" for x in lives]),
        ("count", lives.values()),
    ]


def two_counted_lists(chance):
    lives, columns = draw(chance), []
    for failed, name in ((True, "failures"), (False, "suspensions")):
        some = {life: count for life, count in lives.items() if life.failed == failed}
        columns += [
            (name, ages(some)),
            (chance.choice([f"number of {name}", "Qty"]), some.values()),
        ]
    return lives, columns


def counts_beside_ages(chance):
    lives = draw(chance)
    return lives, [
        ("hours", ages(lives)),
        ("failures", [count * life.failed for life, count in lives.items()]),
        ("suspensions", [count * (not life.failed) for life, count in lives.items()]),
    ]


def found_at_inspections(chance):
    looks = [0, *sorted(chance.sample(range(50, 900), chance.randint(3, 8)))]
    lives = {Life(True, b, a): chance.randint(2, 12) for a, b in pairwise(looks)}
    return lives, [("days", ages(lives)), ("failures", lives.values())]


def suspended_as_a_mode(chance):
    lives = draw(chance)
    modes = [chance.choice(["Wear", "Leak", "B"]) if x.failed else "Suspended" for x in lives]
    return lives, [("cycles", ages(lives)), ("mode", modes), ("count", lives.values())]


def header_on_two_rows(chance):
    lives = draw(chance)
    return lives, [
        ("Time to|F or S", ages(lives)),
        ("Test|result", status(chance, lives)),
        ("Number of|units", lives.values()),
    ]


LAYOUTS = [
    with_counts,
    with_entry_ages,
    left_and_right,
    two_ends,
    two_ends_and_words,
    two_counted_lists,
    counts_beside_ages,
    found_at_inspections,
    suspended_as_a_mode,
    header_on_two_rows,
]


def unknown_heading(chance):
    return "".join(chance.choice("bgpvwz") + chance.choice("aou") for _ in range(3)) + "x"


def extra_column(chance, rows):
    return chance.choice(
        [
            ("row", range(1, rows + 1)),
            ("date", [f"2026-03-{chance.randint(10, 28)}" for _ in range(rows)]),
            ("operator", [chance.choice(["JK", "Mo"]) for _ in range(rows)]),
            ("remark", [chance.choice(["", "noisy", "see photo 3"]) for _ in range(rows)]),
            (unknown_heading(chance), [chance.randint(1, 9) for _ in range(rows)]),
            (unknown_heading(chance), [round(chance.uniform(0, 9000), 1) for _ in range(rows)]),
            (unknown_heading(chance), [chance.choice(["red", "blue"]) for _ in range(rows)]),
        ]
    )


def written(chance, columns):
    """With some headings that nobody knows, and some more columns."""
    rows = max(len(cells) for _, cells in columns)
    columns = [
        (unknown_heading(chance) if chance.random() < 0.2 else name, cells)
        for name, cells in columns
    ]
    for _ in range(chance.choice([0, 0, 1, 2])):
        columns.insert(chance.choice([0, len(columns)]), extra_column(chance, rows))
    tiers = [name.rpartition("|")[::2] for name, _ in columns]
    lines = [line for line in zip(*tiers, strict=True) if any(line)]
    lines += zip(
        *([*map(str, cells), *[""] * (rows - len(cells))] for _, cells in columns), strict=True
    )
    separator = chance.choice(",;\t")
    return "".join(separator.join(line) + "\n" for line in lines)


def reading(text, **settings):
    """None for a problem."""
    try:
        table = read(text, **settings)
    except UnreadableError:
        return None
    if problem_when_alone(table):
        return None
    found = Counter()
    for row in table.observations:
        found[Life(row.state == "failed", row.age, row.last_ok, row.entry)] += row.count
    return None if table.problems or table.meaning_problems else dict(found)


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
def test_the_reading_is_true_or_a_problem(layout, seeds=100):
    settings, true = {"inspected": True} if layout is found_at_inspections else {}, 0
    for seed in range(seeds):
        chance = random.Random(seed)
        lives, columns = layout(chance)
        text = written(chance, columns)
        assert reading(text) in (None, lives), text
        found = reading(text, **settings)
        assert found in (None, lives), text
        true += found == lives
    assert true > seeds / 5
