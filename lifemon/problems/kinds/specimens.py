"""The sources disagree about a specimen, or the specimens are not those that were planned."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

from lifemon.problems.facts import Age, Names, RowFacts
from lifemon.problems.kind import Kind
from lifemon.problems.released import released_row
from lifemon.problems.remedies import (
    Remedy,
    change,
    dismiss,
    give_specimens,
    name_column,
    own_clocks,
    record,
    setting,
    step,
    void,
)
from lifemon.problems.settings import toml
from lifemon.wording import counted, measured, span


class OfRows(Kind):
    """`row` is the one at the problem's own place."""

    row: RowFacts

    def _about(self, name: str, *others: RowFacts) -> tuple[object, ...]:
        return name, *sorted(map(released_row, (self.row, *others)))


class Disagreement(OfRows, kind="disagreement"):
    """Two rows of the same kind of [source](sources.md) give one specimen different results.

    Correct the wrong row, or record what is true.
    """

    earlier: RowFacts
    earlier_place: str
    counts_as: str
    may_be_position: bool

    def says(self) -> str:
        text = f"This says {self.row}, but {self.earlier_place} says {self.earlier}."
        retest = " A run-out that is tested again is no new specimen." * self._was_run_out
        return f"{text} For now it counts as {self.counts_as}.{retest}"

    @property
    def _was_run_out(self) -> bool:
        return self.earlier.state == "suspended"

    def remedies(self) -> Iterator[Remedy]:
        if self._was_run_out:
            yield step("keep one row with its whole age", "it ran on under the same load")
            yield step("remove the later row", "the load was changed")
        else:
            yield step("correct or delete the wrong one")
        yield record("record what is true")
        if self.may_be_position:
            yield replace(setting(reuse_ids=True), watched=True)

    def about(self) -> tuple[object, ...]:
        return self._about("disagreement", self.earlier)


class PutBack(OfRows, kind="put-back"):
    """A person suspended a specimen, but the rig ran it on to a failure. Say which is right."""

    suspension: RowFacts
    suspension_place: str

    def says(self) -> str:
        since = f"but the rig has since run it on, and says {self.row}"
        return f"{self.suspension_place} says {self.suspension}, {since}."

    def remedies(self) -> Iterator[Remedy]:
        yield from (record("record the failure", "it was put back"), dismiss("it was not"))

    def about(self) -> tuple[object, ...]:
        return self._about("put back", self.suspension)


class NoAge(OfRows, kind="no-age"):
    """A specimen has ended, but no source gives its age. Add the age, or check its name."""

    def says(self) -> str:
        return f"{self.row}, but no source gives its age, so it is not counted as ended."

    def remedies(self) -> Iterator[Remedy]:
        yield from (step("add the age"), name_column("age", "it"))
        yield step("check that the specimen's name is the one that the rig uses")

    def about(self) -> tuple[object, ...]:
        return self._about("no age")


class EntryAges(OfRows, kind="entry-ages"):
    """Two rows give a used specimen different entry ages. Correct the wrong one."""

    other: RowFacts
    other_place: str

    def says(self) -> str:
        gives = f"This gives {self.row.specimen} the entry age {measured(self.row.entry)}"
        return f"{gives}, but {self.other_place} gives {measured(self.other.entry)}."

    def remedies(self) -> Iterator[Remedy]:
        yield step("correct the wrong one")

    def about(self) -> tuple[object, ...]:
        return self._about("entry ages", self.other)


class BelowEntryAge(OfRows, kind="below-entry-age"):
    """A used specimen is younger than when it entered. Give its whole age in every source."""

    age: float

    def says(self) -> str:
        entered = f"{self.row.specimen} entered the test at {measured(self.row.entry)}"
        return f"{entered}, but its age is {measured(self.age)}, so it is in no fit."

    def remedies(self) -> Iterator[Remedy]:
        yield step("give its whole age in every source, with the use before the test")

    def about(self) -> tuple[object, ...]:
        return self._about("below entry age")


class WhichGroup(Kind, kind="which-group"):
    """Several groups have a specimen of this name, and the row names none. Give its group."""

    name: tuple[str | None, ...]  # as specimens are matched
    file: str | None
    specimen: str | None
    groups: Names

    def says(self) -> str:
        each = f"The groups {self.groups} each have a specimen {self.specimen}"
        return f"{each}, and this row names no group, so it is not counted."

    def remedies(self) -> Iterator[Remedy]:
        yield from (step("add a group column"), change("give the whole source a group", "group"))

    def about(self) -> tuple[object, ...]:
        return "which group", *self.name, None, self.file


class TooManySpecimens(Kind, kind="too-many-specimens"):
    """The files hold more specimens than the test has. Look for a misspelt name or a double row."""

    group: str | None
    found: int
    planned: int

    def says(self) -> str:
        found = counted(self.found, "specimen") + (f" of {self.group}" if self.group else "")
        return f"The files hold {found}, but the test is set up for {self.planned:,}."

    def remedies(self) -> Iterator[Remedy]:
        yield step("look for a misspelt name or a row entered twice, and correct it")
        yield void("void the specimen that is too many")
        yield give_specimens("raise the number of specimens", "there really are so many")

    def about(self) -> tuple[object, ...]:
        return "too many", self.group, self.found


class NoGroup(Kind, kind="no-group"):
    """Some specimens are in none of the test's groups.

    Correct their group, or add it to the test.
    """

    specimens: Names
    groups: Names

    def says(self) -> str:
        return f"{self.specimens}: not in one of the groups {self.groups}."

    def remedies(self) -> Iterator[Remedy]:
        yield step("correct the group where it was entered")
        yield give_specimens("say how many specimens that group has")

    def about(self) -> tuple[object, ...]:
        return "no group", self.specimens.total


class GroupSizes(Kind, kind="group-sizes"):
    """The files name groups, so the survivors must be shared out. Say how many each group has."""

    groups: tuple[str, ...]

    def says(self) -> str:
        return (
            "The files name groups, but the settings do not say how many specimens each has, so "
            "the survivors cannot be counted."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield give_group_sizes(self.groups)

    def about(self) -> tuple[object, ...]:
        return ("sizes",)


def give_group_sizes(groups: tuple[str, ...], when: str = "") -> Remedy:
    sizes = ", ".join(f"{toml(group)} = N" for group in groups)
    do, option = "say how many specimens each group has", "--specimens GROUP=N,GROUP=N"
    return change(do, f"specimens = {{ {sizes} }}", when, option=option, table="")


class UnnamedReading(Kind, kind="unnamed-reading"):
    """Each specimen has its own age, but a running row names none. Add the name."""

    file: str | None

    def says(self) -> str:
        return (
            "A running row names no specimen. Since each specimen has its own age, it is nobody's "
            "age, and is not counted."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield step("add the name")
        do, when = "give them one clock", "all specimens age together"
        yield change(do, 'clock = "shared"', when, option="--clock shared", table="")

    def about(self) -> tuple[object, ...]:
        return "unnamed", self.file


class UnnamedAges(Kind, kind="unnamed-ages"):
    """Running rows without names give different ages.

    Say whether they are one clock or specimens.
    """

    def says(self) -> str:
        return "Running rows with no specimen names give different ages."

    def remedies(self) -> Iterator[Remedy]:
        yield give_specimens(when="they are readings of one clock")
        yield own_clocks("each row is a specimen")


class UsedOnOneClock(Kind, kind="used-on-one-clock"):
    """Specimens that entered at different ages cannot share a clock. Give each its own age."""

    all_read = True
    clock: float

    def says(self) -> str:
        return (
            "The specimens entered the test at different ages, but on a shared clock all that "
            f"still run count as {measured(self.clock)} old."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield own_clocks("you can give each a row with its age")

    def about(self) -> tuple[object, ...]:
        return ("entry ages on a shared clock",)


class QuietSpecimen(Kind, kind="quiet-specimen"):
    """A specimen has stopped or fallen silent, and nobody has said why.

    Record what became of it.
    """

    specimen: str
    group: str | None
    age: Age
    silent_for: timedelta | None

    def says(self) -> str:
        found = f"stopped at {self.age}, and nobody has said why"
        if self.silent_for:
            found = f"has had no reading past {self.age} for {span(self.silent_for)}"
        return f"{self.specimen} {found}. It counts as unfailed at that age."

    def remedies(self) -> Iterator[Remedy]:
        yield from (step("enter what became of it in the sheet"), record("record it"))

    def about(self) -> tuple[object, ...]:
        return "quiet", self.group, self.specimen, self.age.value


class NeverHeardOf(Kind, kind="never-heard-of"):
    """Some planned specimens are in no file. Give their ages, or say how many can run at once."""

    missing: int
    planned: int
    stations: int | None

    def says(self) -> str:
        return (
            f"{self.missing:,} of the {self.planned:,} specimens have never been heard of. "
            "Leaving out any that run makes life look shorter than it is."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield step("give their readings", "they are running")
        waiting = "they wait their turn"
        if self.stations:
            yield step(f"report one on each of the {self.stations} stations", waiting)
        else:
            do = "give the age of each that runs, and say how many can run at once"
            yield change(do, "stations", waiting, table="")

    def about(self) -> tuple[object, ...]:
        return ("never heard of",)
