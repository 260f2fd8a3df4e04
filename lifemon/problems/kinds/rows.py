"""One row cannot be read. The rows around it still count."""

from collections.abc import Iterator
from typing import Literal

from lifemon.problems.facts import NO_COLUMN, ColumnName
from lifemon.problems.kind import Kind, OfACell
from lifemon.problems.remedies import Remedy, change, column, name_column, setting, step
from lifemon.wording import measured, quoted

_CORRECT = step("correct the row")
_SETTINGS = {"failed": "failure", "suspended": "suspension", "running": "running"}


def _meanings(text: str, *states: str) -> Iterator[Remedy]:
    for state in states:
        yield setting(**{_SETTINGS[state]: [text]})


class BadNumber(OfACell, kind="bad-number"):
    """An age, a count or a level is not a usable number. Correct the cell."""

    what: str
    case: Literal[
        "no-number",
        "negative",
        "out-of-range",
        "too-large",
        "no-count",
        "gap-in-list",
        "no-level",
        "typed",
        "typed-grouped",
    ]
    limit: int = 0

    def says(self) -> str:
        fault = {
            "negative": "is negative",
            "out-of-range": "is out of range",
            "too-large": "is too large",
            "no-count": f"is not a whole number within the limit of {self.limit:,}",
            "no-level": "is not one number",
            "typed-grouped": "has grouped digits",
        }.get(self.case, "is not a number")
        return f"The {self.what} {quoted(self.text)} {fault}."

    def remedies(self) -> Iterator[Remedy]:
        yield step(
            {
                "gap-in-list": "correct or remove it",
                "no-level": "give the level that the specimen ran at throughout",
                "typed-grouped": "write it without them",
            }.get(self.case, "correct it")
        )


class AmbiguousNumber(OfACell, kind="ambiguous-number"):
    """`1.250` or `1,250` reads two ways, and no other cell tells which. Set the decimal mark."""

    what: str
    by_dot: float
    by_comma: float

    def says(self) -> str:
        ways = f"as {self.by_dot:.12g} or as {self.by_comma:.12g}"
        return f"The {self.what} {quoted(self.text)} reads two ways: {ways}."

    def remedies(self) -> Iterator[Remedy]:
        yield from (setting(decimal="."), setting(decimal=","), _CORRECT)


class OtherDecimalMark(OfACell, kind="other-decimal-mark"):
    """A number has another decimal mark than the source's. Correct the number or the setting."""

    what: str
    mark: str
    configured: str

    def says(self) -> str:
        marks = f'has the decimal mark "{self.mark}", but "{self.configured}" is set'
        return f"The {self.what} {quoted(self.text)} {marks}."

    def remedies(self) -> Iterator[Remedy]:
        yield from (_CORRECT, change("correct the decimal mark", "decimal", option="--decimal"))


class CellUnit(OfACell, kind="cell-unit"):
    """One age has another unit than the rest of its column. Write all ages in one unit."""

    unit: str
    column_unit: str

    def says(self) -> str:
        units = f"has {self.unit}, but its column has {self.column_unit}"
        return f"Units are mixed: the age {quoted(self.text)} {units}."

    def remedies(self) -> Iterator[Remedy]:
        yield step("write all ages in one unit, and name it in the header")


class AmbiguousDuration(OfACell, kind="ambiguous-duration"):
    """`12:30` is hours or minutes. Put `[h:mm]` or `[mm:ss]` in the header."""

    value: float

    def says(self) -> str:
        value = measured(self.value)
        return f"The age {quoted(self.text)} reads two ways: {value} hours or {value} minutes."

    def remedies(self) -> Iterator[Remedy]:
        yield step("put [h:mm] or [mm:ss] in the header")
        yield change("count the ages in hours", 'unit = "hours"', option="--unit hours", table="")


class BadDate(OfACell, kind="bad-date"):
    """A cell in a column of dates is no date. Write it as 2026-04-30 14:05."""

    def says(self) -> str:
        return f"{quoted(self.text)} is not a date."

    def remedies(self) -> Iterator[Remedy]:
        yield step("write it as 2026-04-30 14:05")


class AmbiguousDate(OfACell, kind="ambiguous-date"):
    """`03/04/2026` reads two ways, and no other date tells which. Say if the day comes first."""

    first: int
    second: int

    def says(self) -> str:
        a, b = self.first, self.second
        ways = f"as day {a} of month {b}, or as day {b} of month {a}"
        return f"The date {quoted(self.text)} reads two ways: {ways}."

    def remedies(self) -> Iterator[Remedy]:
        yield from (setting(dates="dmy"), setting(dates="mdy"), _CORRECT)


class UnknownStatus(OfACell, kind="unknown-status"):
    """lifemon does not know a status word. Say what it means, or correct the row."""

    heading: str

    def says(self) -> str:
        return f"The status {quoted(self.text)} under {quoted(self.heading)} is not known."

    def remedies(self) -> Iterator[Remedy]:
        yield from (*_meanings(self.text, *_SETTINGS), _CORRECT)


class AmbiguousStatus(OfACell, kind="ambiguous-status"):
    """A status such as `done`, `OK` or `F` has two meanings. Say which one it has here."""

    case: Literal["ended", "sound", "f", "left", "mode"]
    column: ColumnName = NO_COLUMN

    def says(self) -> str:
        text = quoted(self.text)
        return {
            "ended": f"The status {text} could mean failed or suspended.",
            "sound": f"The status {text} could mean suspended or running.",
            "f": f'Under {self.column}, "F" could be "failed" or "false".',
            "left": f"The status {text} under {self.column} may mean left-censored.",
            "mode": f"{text} under {self.column} may not be a way to fail.",
        }[self.case]

    def remedies(self) -> Iterator[Remedy]:
        if self.case == "left":
            do = 'write "left censored", or head the column "censoring"'
            yield step(do, "it failed at some time before that age")
            yield change("say what it means", "failure", "it means something else", no_field=True)
            return
        states = {"sound": ("suspended", "running"), "mode": ("suspended", "running", "failed")}
        yield from _meanings(self.text, *states.get(self.case, ("failed", "suspended")))
        yield _CORRECT


class NoStatus(Kind, kind="no-status"):
    """A row has an age but no status. Fill it in, or say what an empty status means."""

    age: float

    def says(self) -> str:
        return f"The age {self.age:.12g} has no status."

    def remedies(self) -> Iterator[Remedy]:
        yield from (*_meanings("", "running", "suspended", "failed"), step("fill it in"))


class UnnamedRunningRow(Kind, kind="unnamed-running-row"):
    """A running row is one specimen, or the age of the whole test. Say which column has names."""

    column: ColumnName

    def says(self) -> str:
        return f"A row says running, and {self.column} may or may not name its specimen."

    def remedies(self) -> Iterator[Remedy]:
        yield column(specimen=self.column.name)
        yield column("the row only gives the age that the test has reached", specimen="")


class ConflictingCells(Kind, kind="conflicting-cells"):
    """Two cells of a row cannot both be right, such as a status and an age. Correct one."""

    case: Literal[
        "statuses",
        "mode",
        "outlived",
        "not-reached",
        "waiting",
        "left-two-ages",
        "survivor-two-ages",
        "sound-after-failure",
        "entry",
        "end-before-start",
    ]
    texts: tuple[str, ...] = ()
    ages: tuple[float, ...] = ()

    def says(self) -> str:
        texts, ages = list(map(quoted, self.texts)), [f"{age:.12g}" for age in self.ages]
        if self.case == "statuses":
            return f"The status cells {' and '.join(texts)} disagree."
        return {
            "mode": "The status is failed, but the mode is {}.",
            "outlived": "The status is {}, but the age is marked as outlived.",
            "not-reached": "The status is {}, but the age is marked as not reached.",
            "waiting": "The specimen is waiting, yet has the age {}.",
            "left-two-ages": "The status says that it failed before a first inspection, but the "
            "row has two ages, {} and {}.",
            "survivor-two-ages": "The specimen did not fail, but has two ages, {} and {}.",
            "sound-after-failure": "The specimen was last sound at {}, after its failure at {}.",
            "entry": "The entry age {} is not below the age {}. The age must include the use "
            "before the test.",
            "end-before-start": "The end {} is before the start {}.",
        }[self.case].format(*texts, *ages)

    def remedies(self) -> Iterator[Remedy]:
        if self.case == "survivor-two-ages":
            yield step("keep only the age at which it was last seen sound")
        else:
            yield step("correct one of them")
        if self.case == "statuses":
            yield name_column("status", "the status that counts")


class MissingCell(OfACell, kind="missing-cell"):
    """A row lacks its name, its age or another cell that it needs. Fill it in."""

    case: Literal[
        "name", "counter-name", "age", "age-column", "counted-age", "counts", "start", "last-ok"
    ]
    columns: tuple[ColumnName, ...] = ()
    age: float | None = None

    def says(self) -> str:
        at = "" if self.age is None else f" at {self.age:.12g}"
        return {
            "name": "A specimen is {state}{at}, but {0} is empty.",
            "counter-name": "The row names no specimen, so it is nobody's reading.",
            "age": "The row {text} has no age.",
            "age-column": "{0} is filled in, but the table has no age.",
            "counted-age": "There is a count under {0}, but no age under {1}.",
            "counts": "The count under {0} could belong to either of this row's two ages.",
            "start": "There is no start to count {text} from.",
            "last-ok": "The status says that it failed between two inspections, but the row does "
            "not give both ages.",
        }[self.case].format(*self.columns, text=quoted(self.text), state=self.text, at=at)

    def remedies(self) -> Iterator[Remedy]:
        yield step(
            {
                "name": "name it",
                "counter-name": "add the name, or remove the row",
                "age": "correct or remove it",
                "age-column": "add that column",
                "counts": "give each list a column of counts, to its right",
                "last-ok": "put the earlier one in a column headed last ok",
            }.get(self.case, "fill it in")
        )


class FailureAtZero(Kind, kind="failure-at-zero"):
    """No life model allows a failure at age 0.

    Give the age by which it had failed, or remove it.
    """

    def says(self) -> str:
        return "A failure at age 0 cannot be fitted."

    def remedies(self) -> Iterator[Remedy]:
        yield step("give the age by which it had failed")
        yield step("remove the row", "the specimen was faulty from the start")


class UnclearRow(OfACell, kind="unclear-row"):
    """A row may be a specimen, or a total, a title or a remark. Change it as the message says."""

    case: Literal[
        "outside-columns",
        "group-title",
        "comment",
        "total-with-status",
        "sum",
        "under-total",
        "tally",
        "above-header",
        "split-number",
    ]
    other: str = ""
    age: float = 0

    def says(self) -> str:
        text = quoted(self.text)
        return {
            "outside-columns": f"{text} looks like a result, but is not in the table's columns.",
            "group-title": f"{text} seems to start another group, which would be pooled with the "
            "rows above.",
            "comment": f"The row {text} could be a specimen or a comment.",
            "total-with-status": f"{text} looks like a total, but has a status.",
            "sum": f"The age {self.age:.12g} is the sum of those above it.",
            "under-total": f"{text} stands under {quoted(self.other)}.",
            "tally": f"{self.age:g} may be the number of {self.text} specimens above, or the age "
            "of another.",
            "above-header": f"The row {text} is above the header.",
            "split-number": "The row has more cells than the header, so "
            f"{self.text},{self.other} may be one number.",
        }[self.case]

    def remedies(self) -> Iterator[Remedy]:
        yield from {
            "outside-columns": [
                step("write it like the other rows"),
                step("start it with #", "it is a remark"),
            ],
            "group-title": [
                step("name each row's group in a column headed group, and remove this row")
            ],
            "comment": [
                step("remove the #", "it is a specimen"),
                step("put a space after the #", "it is a comment"),
            ],
            "total-with-status": [step("remove its status")],
            "sum": [step("remove it", "it is a total"), step("move it up a row", "it is a life")],
            "under-total": [
                step("remove it", "it is no life"),
                step("remove that word", "it is a life"),
            ],
            "tally": [
                step("remove the row", "it is a total"),
                step("remove the gap above it", "it is a specimen"),
            ],
            "above-header": [step("move it below")],
            "split-number": [step("put it in quotes, or write it without the comma")],
        }[self.case]


class CutNumber(OfACell, kind="cut-number"):
    """The source's `pattern` takes only part of a number as the age. Widen the pattern."""

    whole: str

    def says(self) -> str:
        part = f"which is only part of the number in {quoted(self.whole)}"
        return f"The pattern takes {quoted(self.text)} as the age, {part}."

    def remedies(self) -> Iterator[Remedy]:
        do = "let the pattern find the age by (?P<age>[-0-9.,]+)"
        yield change(do, "pattern", option="--pattern", no_field=True)
