"""Whether an unused column could change the result, going by its cells more than its heading."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from lifemon.ingest.cells.ages import is_age
from lifemon.ingest.cells.codes import code, truth
from lifemon.ingest.cells.dates import is_date, is_time_of_day
from lifemon.ingest.cells.numbers import may_be_whole, rough_value
from lifemon.ingest.columns.pool import Column
from lifemon.ingest.columns.roles import Roles
from lifemon.ingest.formats import MAX_COUNT
from lifemon.ingest.tables.unsupported import is_right_truncation
from lifemon.lexicon.headings import states_a_measure
from lifemon.lexicon.vocabulary import (
    COUNTING_WORDS,
    EQUIPMENT_WORDS,
    HARMLESS_WORDS,
    INSPECTION_WORDS,
    MEASURE_WORDS,
    METER_WORDS,
    MILESTONE_WORDS,
    NAMING_WORDS,
    USED_WORDS,
    censoring_word,
    is_blank,
    key,
    may_speak_of,
    outcome_word,
    spaced,
    speaks_of,
    words,
)
from lifemon.problems.kinds.columns import ColumnMayMatter, ColumnSign, ColumnUse
from lifemon.problems.problem import FileProblem
from lifemon.records.observation import Observation, State

Origin = tuple[Observation, list[str]]  # an observation, and the cells of its row
Cell = tuple[Observation, str]
_Sign = tuple[ColumnSign, tuple[ColumnUse, ...]]  # with the likeliest use first
_SUBJECTS: tuple[ColumnSign, ...] = ("truncation", "censoring")

_FIRST_CELLS, _FIRST_ROWS = 10, 200
_LEAST_SHARE = 0.02  # an entry age below this share of the age hardly moves a fit
_LEAST_SHARE_OF_A_DIGIT = 0.2
_NUMBER_AND_UNIT = re.compile(r"([0-9][0-9.,' ]*?) ?[^\W\d]+")


class UnusedColumnCheck:
    """Of one unused column. The lines of the rows that it rests on are added to `lines`."""

    def __init__(
        self, column: Column, roles: Roles, origins: Sequence[Origin], lines: set[int | None]
    ) -> None:
        self._column, self._roles, self._origins, self._lines = column, roles, origins, lines
        self._words = set(words(spaced(column.heading.text)))
        self._counting = bool(
            self._words & COUNTING_WORDS - NAMING_WORDS - {"n", "frequency", "freq"}
        )

    def problem(self) -> FileProblem | None:
        if (found := self._what_it_may_be()) is None:
            return None
        facts, age = ColumnMayMatter(self._column.named, *found), self._roles.timing.age
        if age and {"entry", "last_ok"}.intersection(facts.uses) and self._words & METER_WORDS:
            first = self._roles.statuses and not self._words & (INSPECTION_WORDS | MILESTONE_WORDS)
            facts = replace(facts, meter_end=age.name, meter_first=bool(first))
        return FileProblem(None, facts)

    def _what_it_may_be(self) -> _Sign | None:
        heading = self._column.heading
        if heading.role in ("date", "time") or (
            self._words & HARMLESS_WORDS and not self._counting
        ):
            return None
        if not self._head or self._mostly(lambda text: is_date(text) or is_time_of_day(text)):
            return None
        if is_right_truncation(self._column):
            return "right-truncated", ("ignore",)
        if sign := self._sign_of_outcomes():
            return sign, ("status", "ignore")
        if speaks_of("retest", heading.text) and self._first(lambda _, t: truth(t) is not False):
            return "retests", ("ignore",)
        numeric = self._mostly(is_age) and not self._numbers_the_rows()
        if numeric and (found := self._sign_in_numbers()):
            return found
        return (subject, ("status", "ignore")) if (subject := self._subject()) else None

    def _cells(self) -> Iterator[Cell]:
        index = self._column.index
        return (
            (row, text)
            for row, cells in self._origins
            if (text := cells[index]) and not is_blank(text)
        )

    @cached_property
    def _head(self) -> list[Cell]:
        head = [each for each, _ in zip(self._cells(), range(_FIRST_CELLS), strict=False)]
        self._lines.update(row.line for row, _ in head)
        return head

    def _mostly(self, test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(text)) for _, text in self._head) > len(self._head)

    def _first(self, test: Callable[[Observation, str], object]) -> bool:
        row = next((row for row, text in self._cells() if test(row, text)), None)
        if row:
            self._lines.add(row.line)
        return row is not None

    @cached_property
    def _texts(self) -> set[str]:
        """The distinct cells that are words, and short enough to be a status."""
        index = self._column.index
        texts = {cells[index] for _, cells in self._origins}
        return {
            text for text in texts if text[:1].isalpha() and text[-1].isalpha() and len(text) < 30
        }

    def _subject(self) -> ColumnSign | None:
        for subject in _SUBJECTS:
            if speaks_of(subject, self._column.heading.text):
                agrees = subject == "censoring" and self._mostly(
                    lambda t: truth(t) is not None or outcome_word(t)
                )
                return (
                    None if agrees and self._roles.statuses and self._mirrors_status() else subject
                )
        if may_speak_of("truncation", self._texts) and self._first(
            lambda _, t: len(words(t)) < 3 and speaks_of("truncation", t)
        ):
            return "truncation"
        return None

    def _mirrors_status(self) -> bool:
        """Whether each of its values goes with one outcome, and so says nothing new."""
        seen: dict[str, bool] = {}
        for row, text in self._cells():
            failed = row.state is State.FAILED
            if text not in seen or seen[text] != failed:
                self._lines.add(row.line)
            if seen.setdefault(text, failed) != failed or code(text) == "left":
                return False
        return True

    def _sign_of_outcomes(self) -> ColumnSign | None:
        kinds = {text: kind for text in self._texts if (kind := censoring_word(text))}
        if any(code(text) == "left" for text in self._texts) and self._left_is_censoring():
            kinds |= {text: "left" for text in self._texts if code(text) == "left"}

        def says_more(row: Observation, text: str) -> bool:
            exact = row.last_ok is None or kinds.get(text) == "unfailed"
            return text in kinds and row.state is State.FAILED and exact

        if kinds and self._first(says_more):
            return "censoring-words"
        if not self._roles.statuses and all(
            truth(t) is not None or outcome_word(t) or code(t) == "left" for _, t in self._head
        ):
            first = code(self._head[0][1])
            if self._first(lambda _, text: code(text) != first):
                return "flags"
        return None

    def _left_is_censoring(self) -> bool:
        """Not so for left and right wheels, which fail and survive alike."""
        return (
            self._first(lambda _, text: code(text) == "left")
            and self._first(lambda _, text: code(text) in ("right", "exact"))
            and not self._first(
                lambda row, t: code(t) == ("right" if row.state is State.FAILED else "left")
            )
        )

    def _numbers_the_rows(self) -> bool:
        index = self._column.index
        by_line = {
            row.line or at: cells[index]
            for at, (row, cells) in enumerate(self._origins[:_FIRST_ROWS])
        }
        numbers = [int(text) for text in map(code, by_line.values()) if text.isdecimal()]
        if len(set(numbers)) < len(by_line):
            return False
        in_order = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
        if self._words <= NAMING_WORDS | {"entry"} or self._column.heading.role == "place":
            return in_order or bool(self._words)
        if len(numbers) > 6:  # the table may have been sorted, or have lost some rows
            return max(numbers) - min(numbers) < 1.25 * len(numbers)
        return in_order and len(numbers) > 3 and index == 0

    def _sign_in_numbers(self) -> _Sign | None:
        column = self._column
        hinted = bool(self._words & USED_WORDS) or speaks_of("truncation", column.heading.text)
        measure = self._words & MEASURE_WORDS or states_a_measure(column.heading.text)
        if measure and not (column.heading.unit or self._counting):
            return None  # whether its levels matter is for the check of the population
        equipment = bool(self._words & EQUIPMENT_WORDS) and not (
            column.heading.role or hinted or len(self._words - NAMING_WORDS) > 1
        )
        ages = [] if equipment else self._uses_as_ages(hinted)
        if hinted and not ages and self._first(lambda _, text: (_value(text) or 0) > 1):
            return "used-ages", ("entry", "ignore")
        if self._may_count(equipment):
            counted = self._roles.count or (self._roles.outcome_columns and self._roles.timing.age)
            counts: list[ColumnUse] = [] if counted else ["count"]
            like_ages = hinted or column.heading.role or self._mostly(_is_seldom_a_count)
            uses = [*ages, *counts] if like_ages else [*counts, *ages]
            uses.insert(0 if equipment else len(uses), "ignore")
            return "counts", tuple(dict.fromkeys(uses))
        return ("earlier-ages", tuple(dict.fromkeys([*ages, "ignore"]))) if ages else None

    def _may_count(self, equipment: bool) -> bool:
        specimen, heading = self._roles.specimen, self._column.heading
        numbered = specimen and key(specimen.heading.text) in COUNTING_WORDS | {"nr", ""}
        if specimen and not heading.counts and (equipment or not numbered):
            return False
        numbers = [text for _, text in self._head if _value(text) is not None]
        if heading.unit or not all(
            may_be_whole(t) and (_value(t) or 0) <= MAX_COUNT for t in numbers
        ):
            return False
        usual = _value(self._head[0][1]) if equipment else 1
        return bool(numbers) and self._first(lambda _, text: _value(text) != usual)

    def _uses_as_ages(self, hinted: bool) -> list[ColumnUse]:
        """Likeliest first. None unless the cells could be ages before the row's own."""
        column, age = self._column, self._roles.timing.age
        own, unit = column.heading.unit, age and age.heading.unit
        if (own and unit and own != unit) or not (age or self._roles.outcome_columns):
            return []
        if self._first(lambda row, text: row.age is not None and (_value(text) or 0) > row.age):
            return []
        named = hinted or bool(column.heading.role)
        if not self._first(lambda row, text: _could_be_earlier(_value(text), row.age, named)):
            return []
        shares = [(_value(text) or 0) / row.age for row, text in self._head if row.age]
        if len({row.age for row, _ in self._head}) > 2 and max(shares) < 1.005 * min(shares):
            return []  # the same ages in another unit
        taken: dict[ColumnUse, Column | None] = {
            "entry": self._roles.entry,
            "last_ok": self._roles.last_ok,
        }
        uses = [role for role in taken if not taken[role]]
        start = column.heading.role in ("start", "lower") and not (
            self._roles.specimen and self._roles.statuses
        )
        if not hinted and (start or self._words & INSPECTION_WORDS):
            uses.reverse()
        return ["ignore", *uses] if self._words & MILESTONE_WORDS and not hinted else uses


def _could_be_earlier(value: float | None, age: float | None, named: bool) -> bool:
    """`named` says that the heading speaks of an age. If not, one digit is most likely a label."""
    if not (value and age) or value >= age or (value == 1 and not named):
        return False
    label = value < 10 and value.is_integer()
    return named or value > age * (_LEAST_SHARE_OF_A_DIGIT if label else _LEAST_SHARE)


def _is_seldom_a_count(text: str) -> bool:
    return not 0 < (_value(text) or 0) < 50


def _value(text: str) -> float | None:
    value = rough_value(text)
    if value is None and (amount := _NUMBER_AND_UNIT.fullmatch(text)) and is_age(text):
        return rough_value(amount[1])
    return value
