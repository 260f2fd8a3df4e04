"""It is not clear which column of a file is what."""

from collections.abc import Iterator
from typing import Literal

from lifemon.problems.facts import ColumnName, Names
from lifemon.problems.kind import Kind, OfACell
from lifemon.problems.kinds.files import UnsupportedLayout
from lifemon.problems.remedies import (
    Remedy,
    change,
    column,
    give_pattern,
    give_specimens,
    name_column,
    setting,
    step,
)
from lifemon.wording import listed, quoted

SpanMeaning = Literal["meter", "last_ok", "entry"]
ColumnUse = Literal["status", "count", "entry", "last_ok", "ignore"]
ColumnSign = Literal[
    "right-truncated",
    "retests",
    "censoring-words",
    "flags",
    "truncation",
    "censoring",
    "used-ages",
    "counts",
    "earlier-ages",
]
_RETEST = (
    "A run-out that is tested again is no new specimen, and its second life is not that of a new "
    "one."
)
_LEAVE_RETEST_OUT = change(
    "give that row a status such as retest, and say that such rows are left out",
    "exclude",
    option="--exclude retest",
)


def _overview(headings: Names) -> str:
    return f"The columns are {headings.quoted()}." if headings else "The table has no header."


class NoSuchColumn(Kind, kind="no-such-column"):
    """A setting names a column that the file does not have. Name one that it has."""

    case: Literal["name", "pattern"]
    name: str
    key: str
    headings: Names

    def says(self) -> str:
        found = "There is no column" if self.case == "name" else "No column matches"
        return f"{found} {quoted(self.name)}, which the settings name. {_overview(self.headings)}"

    def remedies(self) -> Iterator[Remedy]:
        yield change("name one of those", self.key, no_field=self.key == "channels")


class SameHeading(Kind, kind="same-heading"):
    """A setting names a heading that several columns have. Rename one, or give its number."""

    name: str
    key: str
    numbers: Names

    def says(self) -> str:
        return f"Columns {self.numbers} are all headed {quoted(self.name)}."

    def remedies(self) -> Iterator[Remedy]:
        yield step("rename one")
        yield change("name the right one by its number", self.key)


class NoAgeColumn(Kind, kind="no-age-column"):
    """No heading says which column is the age. Choose the column."""

    case: Literal["headed", "bare"]
    headings: Names
    likeliest: tuple[str, ...] = ()  # an empty name stands for lists of ages

    def says(self) -> str:
        return f"No column is plainly the age. {_overview(self.headings)}"

    def remedies(self) -> Iterator[Remedy]:
        yield from (column(age=name) for name in self.likeliest)
        yield name_column("age", "the age")
        if self.case == "bare":
            yield give_pattern("it is free text")


class WhichAge(Kind, kind="which-age"):
    """Several columns could be the age. Choose one, or set the test's unit."""

    columns: tuple[ColumnName, ...]

    @property
    def names(self) -> list[str]:
        """Of the likeliest, as a setting would name them."""
        names = [each.name for each in self.columns]
        by_number = len(set(names)) < len(names)
        return [str(each.number) if by_number else each.name for each in self.columns[:3]]

    def says(self) -> str:
        return f"{listed(list(map(str, self.columns)))} could each be the age."

    def remedies(self) -> Iterator[Remedy]:
        yield from (column(age=name) for name in self.names)


class NoStatusColumn(Kind, kind="no-status-column"):
    """Nothing says which specimens failed. Choose the column, or say that all of them did."""

    headings: Names
    likeliest: tuple[str, ...]

    def says(self) -> str:
        return f"No column says which specimens failed. {_overview(self.headings)}"

    def remedies(self) -> Iterator[Remedy]:
        yield from (column(status=name) for name in self.likeliest)
        yield setting(failure=[""])
        yield name_column("status", "the status")


class StatusCodes(Kind, kind="status-codes"):
    """The status is 1 or 0, and labs use these both ways. Say which one means failed."""

    heading: str

    def says(self) -> str:
        codes = "holds the codes 1 and 0, which labs use both ways"
        return f"The status column {quoted(self.heading)} {codes}."

    def remedies(self) -> Iterator[Remedy]:
        yield from (setting(failure=[code]) for code in "10")


class MaybeCount(Kind, kind="maybe-count"):
    """A column such as `N` may say how many specimens each row stands for. Say if it does."""

    column: ColumnName

    def says(self) -> str:
        return f"{self.column} could be the number of specimens that a row stands for."

    def remedies(self) -> Iterator[Remedy]:
        yield from (column(count=self.column.name), column(count=""))


class CountedFailures(Kind, kind="counted-failures"):
    """A column counts failures at each age. Say whether they were found at inspections."""

    column: ColumnName
    rising: bool  # as running totals do
    as_codes: Literal["likely", "possible", None]  # R writes 2 for failed and 1 for suspended

    def says(self) -> str:
        found = "seems to count failures, which may have been found only at an inspection"
        return f"{self.column} {found}. The survivors are not in the table."

    def remedies(self) -> Iterator[Remedy]:
        yield from [setting(failure=["2"])] * (self.as_codes == "likely")
        yield from (setting(inspected=True), setting(inspected=False))
        yield from [setting(failure=["2"])] * (self.as_codes == "possible")
        yield give_specimens("say how many specimens were on test", "some did not fail")
        if self.rising:
            yield step("write only the new failures in each row", "the counts are running totals")


class MaybeInspections(Kind, kind="maybe-inspections"):
    """The age's heading speaks of inspections. Say whether the failures came between them."""

    all_read = True
    column: ColumnName

    def says(self) -> str:
        return f"{self.column} speaks of inspections, but each failure counts at exactly that age."

    def remedies(self) -> Iterator[Remedy]:
        yield from (setting(inspected=True), setting(inspected=False))


class StartAndEnd(Kind, kind="start-and-end"):
    """A start and an end may be meter readings, inspections, or an entry age and an age. Choose."""

    start: ColumnName
    end: ColumnName
    likeliest: tuple[SpanMeaning, ...]

    def says(self) -> str:
        return f"{self.start} and {self.end} hold numbers, not dates."

    def remedies(self) -> Iterator[Remedy]:
        start, end = self.start.name, self.end.name
        for each in self.likeliest:
            roles = {"start": start, "end": end} if each == "meter" else {each: start, "age": end}
            yield setting(columns=roles)


class EmptyStart(Kind, kind="empty-start"):
    """A failure has no age at which it was last seen sound, so its own age counts as exact.

    If that is right, write the same age in both columns. If it failed at some time before, write 0.
    """

    all_read = True
    column: ColumnName

    def says(self) -> str:
        return f"A failure with nothing under {self.column} counts at exactly its age."

    def remedies(self) -> Iterator[Remedy]:
        yield step("repeat the age there", "that is right")
        yield step("write 0", "it failed at some time before")


class OtherUnit(Kind, kind="other-unit"):
    """The file's ages are in another unit than the test's, such as minutes for hours.

    Choose whether lifemon should convert them.
    """

    unit: str
    test_unit: str
    factor: float

    def says(self) -> str:
        return f"The ages are in {self.unit}, but the test's unit is {self.test_unit}."

    def remedies(self) -> Iterator[Remedy]:
        yield from (setting(scale=float(f"{self.factor:.12g}")), setting(scale=1))


class ColumnUnits(Kind, kind="column-units"):
    """Two columns of ages have different units. Write all ages in one."""

    first: ColumnName
    first_unit: str
    second: ColumnName
    second_unit: str

    def says(self) -> str:
        first, second = f"{self.first} is in {self.first_unit}", f"is in {self.second_unit}"
        return f"Units are mixed: {first}, but {self.second} {second}."

    def remedies(self) -> Iterator[Remedy]:
        yield step("write all ages in one unit")


class SecondTable(OfACell, kind="second-table"):
    """Another table starts lower down, and is not read.

    Give it the same header, or its own file.
    """

    def says(self) -> str:
        return f"A table with other columns or units starts at {quoted(self.text)}."

    def remedies(self) -> Iterator[Remedy]:
        yield step("give it the same header as the first, or move it to a file of its own")


class SharedName(OfACell, kind="shared-name"):
    """Many results have the same name, which may be a batch's. Say that the rows have no names."""

    rows: int

    def says(self) -> str:
        batch = "so that may be the name of a batch or a rig position"
        return f"{self.rows:,} rows give {quoted(self.text)} an ending, {batch}."

    def remedies(self) -> Iterator[Remedy]:
        yield column(specimen="")


class OnlyFailures(Kind, kind="only-failures"):
    """The table counts failures at inspections, but no survivors. Give the number of specimens."""

    all_read = True
    file: str

    def says(self) -> str:
        return "The table counts only failures, so every specimen is taken to have failed."

    def remedies(self) -> Iterator[Remedy]:
        yield give_specimens("say how many were on test")

    def about(self) -> tuple[object, ...]:
        return self.file, "survivors"


class ColumnMayMatter(Kind, kind="unused-column"):
    """A column that is not read may hold outcomes, counts or earlier ages.

    Say what it is, or that it does not matter.
    """

    all_read = True
    column: ColumnName
    case: ColumnSign
    uses: tuple[ColumnUse, ...] = ("ignore",)
    meter_end: str | None = None  # the age's column, where this one may be a meter at the start
    meter_first: bool = False

    def says(self) -> str:
        if self.case == "right-truncated":
            return UnsupportedLayout("right-truncated", self.column).says()
        found = {
            "retests": f"seems to mark specimens that were tested again. {_RETEST}",
            "censoring-words": "has words about censoring in rows that count as exact failures.",
            "flags": "may say which specimens failed.",
            "truncation": "speaks of truncation.",
            "censoring": "speaks of censoring.",
            "used-ages": "may hold the ages at which used specimens entered the test. For that, "
            "each row's age must include it.",
            "counts": "holds whole numbers, which may say how many specimens a row stands for.",
            "earlier-ages": "holds numbers that never exceed their row's age, so they may be "
            "earlier ages.",
        }
        return f"{self.column} is not used, but {found[self.case]}"

    def remedies(self) -> Iterator[Remedy]:
        name = self.column.name
        meter = [column(start=name, end=self.meter_end)] if self.meter_end else []
        yield from meter if self.meter_first else ()
        for use in self.uses:
            yield setting(ignore=[name]) if use == "ignore" else setting(columns={use: name})
        yield from () if self.meter_first else meter
        if self.case == "retests":
            yield step("remove its row", "a specimen was tested again")
            yield _LEAVE_RETEST_OUT
        if self.case == "right-truncated":
            yield from UnsupportedLayout("right-truncated").remedies()


class Retest(OfACell, kind="retest"):
    """A name says that the specimen was tested before. Remove its row, or leave it out."""

    all_read = True

    def says(self) -> str:
        return f"{quoted(self.text)} seems to have been tested before. {_RETEST}"

    def remedies(self) -> Iterator[Remedy]:
        yield from (step("remove that row"), _LEAVE_RETEST_OUT)
