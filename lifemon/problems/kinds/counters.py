"""A file of measurements leaves it unclear whose readings it holds, or at what ages."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Literal

from lifemon.problems.facts import ColumnName, Names
from lifemon.problems.kind import Kind, OfACell
from lifemon.problems.remedies import (
    Remedy,
    change,
    column,
    dismiss,
    leave_file_out,
    name_column,
    record,
    setting,
    step,
    void,
)
from lifemon.wording import measured, quoted

FILE_NAME = r"([^/]+)\.\w+$"  # as `specimen`, it joins files of one name in any folder


class DayNumbers(OfACell, kind="day-numbers"):
    """The times are a spreadsheet's day numbers. Format them as dates, and export again."""

    column: ColumnName

    def says(self) -> str:
        found = f"holds a spreadsheet's day numbers, such as {self.text}"
        return f"{self.column} {found}, which are no ages."

    def remedies(self) -> Iterator[Remedy]:
        yield step("format the column as a date and time, and export it again")


class TimeIsNoAge(Kind, kind="time-is-no-age"):
    """The test counts cycles or distance, but the age's column is a time. Choose another."""

    column: ColumnName
    unit: str
    other: str | None

    def says(self) -> str:
        return f"{self.column} is a time, but the test's unit is {self.unit}."

    def remedies(self) -> Iterator[Remedy]:
        yield column(age=self.other) if self.other else name_column("age", f"the {self.unit}")
        do = f"choose the time as the age, and multiply it by the {self.unit} in one unit of it"
        yield change(do, "scale", "no column counts them and the rig's pace is steady")


class NoNameInPath(OfACell, kind="no-name-in-path"):
    """The source's `specimen` finds no name in this file's path.

    Change it, or leave the file out.
    """

    expression: str

    def says(self) -> str:
        return f"'{self.expression}' finds no name in the path {quoted(self.text)}."

    def remedies(self) -> Iterator[Remedy]:
        yield from (change("change it", "specimen", no_field=True), leave_file_out())


class SeveralSpecimens(Kind, kind="several-specimens"):
    """A column holds several names. Say whether they are specimens."""

    column: ColumnName

    def says(self) -> str:
        return f"{self.column} holds several names, so the file seems to hold several specimens."

    def remedies(self) -> Iterator[Remedy]:
        yield column(specimen=self.column.name)
        yield column("all rows are about one specimen", specimen="")


class MaybeChannels(Kind, kind="maybe-channels"):
    """Numbered columns may each be a specimen. Say whether they are."""

    pattern: str

    def says(self) -> str:
        each = f"The columns {quoted(self.pattern)} look like one specimen each"
        return f"{each}, but the file is read as one specimen."

    def remedies(self) -> Iterator[Remedy]:
        warning = "The limit must then name no column."
        yield replace(setting(channels=self.pattern), warning=warning)
        yield setting(channels=[])


class SameChannel(OfACell, kind="same-channel"):
    """Two channels have one name. Name only one column for each specimen."""

    def says(self) -> str:
        return f"Two channels are called {quoted(self.text)}, and would be one specimen."

    def remedies(self) -> Iterator[Remedy]:
        yield change("name only one column for each specimen", "channels", no_field=True)


class OddChannel(Kind, kind="odd-channel"):
    """A column such as `Cell mean` matches the channels, but is not numbered. Say what it is."""

    all_read = True
    column: ColumnName

    def says(self) -> str:
        unlike = "is not numbered as the others are, so it is left out"
        return f"{self.column} matches the channels, but {unlike}."

    def remedies(self) -> Iterator[Remedy]:
        yield setting("it is no specimen", ignore=[self.column.name])
        yield change("add its heading to the channels", "channels", "it is one", no_field=True)


class SpecimensDiffer(Kind, kind="specimens-differ"):
    """A column of a counter differs between specimens.

    Make it a stress or a group, or ignore it.
    """

    all_read = True
    column: ColumnName

    def says(self) -> str:
        return (
            f"{self.column} differs from specimen to specimen, but they are counted as one "
            "population, so the figures may hold for none of them."
        )

    def remedies(self) -> Iterator[Remedy]:
        name = self.column.name
        do = "fit life against it"
        yield change(do, "column", "it is a stress", table=".stress.STRESS", stress=name)
        yield from (column(group=name), setting(ignore=[name]))


class ColumnsChange(OfACell, kind="columns-change"):
    """A later header has the age in another column. Put those rows in a file of their own."""

    def says(self) -> str:
        return f"The columns change here: {quoted(self.text)} has moved."

    def remedies(self) -> Iterator[Remedy]:
        yield step("put the rows from here on in a file of their own")


class AgeFallsBack(Kind, kind="age-falls-back"):
    """A count goes back, and the highest age is kept. Say whether the count started again."""

    specimen: str
    before: float
    after: float
    may_restart: bool

    def says(self) -> str:
        return (
            f"{self.specimen}: The age falls back from {self.before:.12g} to {self.after:.12g}, "
            "as if the counter was reset. The highest age is kept."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield from [setting(restarts=True)] * self.may_restart
        yield record("record the true age", "that is too low")
        yield name_column("age", "a running total", "this column restarts with each step")


class TimeFallsBack(Kind, kind="time-falls-back"):
    """A row's time is before that of the row above, so the row is not used.

    Check the rig's clock, and the order of day and month.
    """

    before: datetime
    after: datetime

    def says(self) -> str:
        times = f"from {self.before:%Y-%m-%d %H:%M:%S} to {self.after:%Y-%m-%d %H:%M:%S}"
        return f"The time falls back {times}. Such rows are passed over."

    def remedies(self) -> Iterator[Remedy]:
        yield step("check the rig's clock")
        yield change("check the order of day and month", "dates")


class LateChannel(Kind, kind="late-channel"):
    """A channel starts late, but its age counts from the start.

    Say whether it was mounted later.
    """

    all_read = True
    specimen: str
    start: float

    def says(self) -> str:
        late = f"{self.specimen} has no reading before {measured(self.start)}"
        return f"{late}, but its age counts from the start of the test."

    def remedies(self) -> Iterator[Remedy]:
        yield void("void it", "it was mounted later")
        yield record("wait until it ends, and record its true age")
        yield dismiss("it was only not measured")


class ContinuesAnother(Kind, kind="continues-another"):
    """A name such as `cell7_part2` seems to go on with another file. Say whether it does."""

    specimen: str
    expression: str

    def says(self) -> str:
        goes_on = f"By its name, this file goes on with {quoted(self.specimen)}"
        return f"{goes_on}, but it is read as another specimen."

    def remedies(self) -> Iterator[Remedy]:
        same = "the files continue one specimen, whose count goes on"
        yield setting(same, specimen=self.expression)
        again = "the same specimen went on, and its count started again"
        yield setting(again, specimen=self.expression, restarts=True)
        yield setting(restarts=False)


class OverwrittenCounter(Kind, kind="overwritten-counter"):
    """The rig wrote over a file, and its count began again. Record the specimen's whole age."""

    specimen: str
    age: float | None

    def says(self) -> str:
        return (
            f"The file was overwritten, and the count of {self.specimen} began again after "
            f"{measured(self.age)}. The ages are not added up, so a failure may be missed or "
            "misdated."
        )

    def remedies(self) -> Iterator[Remedy]:
        do = "have the rig write each run to a new file, and record its ending and whole age"
        yield record(do, "the same specimen runs on")
        yield dismiss("it is a new specimen, and you have given its file another name")


class FilesOfOneSpecimen(Kind, kind="files-of-one-specimen"):
    """Two counter files name one specimen, but do not go on from each other.

    Say how they relate.
    """

    all_read = True
    case: Literal["twin", "order", "overlap", "namesake", "runs-again", "goes-on"]
    other: str
    specimen: str = ""
    start: float = 0
    apart: str | None = None  # a value of `specimen` that gives the two different names
    may_restart: bool = False

    def says(self) -> str:
        other, who = self.other, self.specimen
        return {
            "twin": f"This file begins with the same rows as {other}, and their ages are added up.",
            "order": f"By its name this file comes after {other}, and their ages are added up in "
            "that order. But that file was written later.",
            "overlap": f"This file and {other} both count {who}, over the same ages, so only one "
            "of them is used.",
            "namesake": f"This file has the name of {other}, so their ages of {who} are added up.",
            "runs-again": f"{who} ended in {other}, but this file has it running again, which is "
            "not counted.",
            "goes-on": f"The count of {who} begins at {measured(self.start)} here, so it is taken "
            f"to go on from {other}, and the ages are not added up.",
        }[self.case]

    def remedies(self) -> Iterator[Remedy]:
        two = "they are different specimens"
        apart = change("give them different names", "specimen", two, no_field=True)
        apart = setting(two, specimen=self.apart) if self.apart else apart
        repeats = step("remove the rows that repeat", "they are one")
        yield from {
            "twin": [
                step("delete it", "one is a copy or an earlier export of the other"),
                dismiss("they are different runs"),
            ],
            "order": [
                step("rename the files so that they sort in order", "this one came first"),
                dismiss("the order is right"),
            ],
            "overlap": [apart, setting(restarts=True) if self.may_restart else repeats],
            "namesake": [apart, setting("the files continue one specimen", specimen=FILE_NAME)],
            "runs-again": [apart, dismiss("they are one")],
            "goes-on": [
                step("add a first row with a lower count", "the count did start again"),
                dismiss("it went on"),
            ],
        }[self.case]


class SameReadings(Kind, kind="same-readings"):
    """Two specimens have the very same readings, because a file was copied or renamed.

    Void the name that should not count.
    """

    all_read = True
    specimen: str
    other: str

    def says(self) -> str:
        same = f"{self.specimen} has the very same readings as {self.other}"
        return f"{same}, so one specimen may count twice."

    def remedies(self) -> Iterator[Remedy]:
        yield void("void the copy's name", "a file was copied")
        yield void("void the old name", "it was renamed")
        yield dismiss("they are two specimens")

    def about(self) -> tuple[object, ...]:
        return "same readings", *sorted([self.specimen, self.other])


class MeasurementUnits(Kind, kind="measurement-units"):
    """One limit is held against files in different units. Export all in one unit."""

    all_read = True
    files: tuple[tuple[str, str], ...]  # each unit, and a file that has it

    def says(self) -> str:
        each = Names.of(f"{file} is in {unit}" for unit, file in self.files)
        return f"One limit is held against a measurement in mixed units: {each}."

    def remedies(self) -> Iterator[Remedy]:
        yield step("export all in one unit")
        yield step("give each unit's files a source of their own, with its own limit")

    def about(self) -> tuple[object, ...]:
        return "units of a measurement", *sorted(unit for unit, _ in self.files)
