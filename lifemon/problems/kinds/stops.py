"""A rule is met, but the stop rests on something that may not be true."""

from collections.abc import Iterator

from lifemon.problems.facts import Age, Names
from lifemon.problems.kind import Kind
from lifemon.problems.note import AnyNote
from lifemon.problems.remedies import (
    Remedy,
    change,
    dismiss,
    give_specimens,
    own_clocks,
    record,
    step,
)
from lifemon.wording import counted, measured, number


class ClockLeap(Kind, kind="clock-leap"):
    """One row moved the shared clock far, and no other confirms it. Check it for a typing mistake.

    It is a problem if a stop rests on the row, or if the clock grew more than fivefold.
    """

    all_read = True
    start: float
    clock: float
    record_of: str | None  # the specimen, where it is a person's record
    holds_a_stop: bool

    def says(self) -> str:
        row = f"one record of {self.record_of}" if self.record_of else "one row"
        start = f"from {measured(self.start)} " if self.start else ""
        moved = f"moved the clock {start}to {measured(self.clock)}"
        if self.holds_a_stop:
            return f"The stop rests on this {row}, which {moved}."
        return f"This {row} {moved}, and every survivor is taken to have that age."

    def remedies(self) -> Iterator[Remedy]:
        correct = record if self.record_of else step
        yield correct("correct the age", "it is a typing mistake")
        yield step("enter one more reading", "it is right", watched=True)
        yield step("add a row that gives the age of a survivor", "it is right", watched=False)
        yield dismiss("it is right")

    def about(self) -> tuple[object, ...]:
        return "leap", self.clock


class AheadOfCalendar(Kind, kind="ahead-of-calendar"):
    """An age grew by more than the time that has passed. Correct the age or the date."""

    age: Age
    time: float  # in microseconds since 1970
    most: float

    def says(self) -> str:
        return (
            f"The age {self.age} outruns the calendar: by the dates of the earlier rows it can "
            f"be at most about {number(self.most)}."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield step("correct the age or the date")

    def about(self) -> tuple[object, ...]:
        return "calendar", self.age.value, self.time


class BehindTheClock(Kind, kind="behind-the-clock"):
    """On a shared clock, a counter's readings end before the stop. Record what became of it."""

    all_read = True
    clock: float | None
    specimens: tuple[tuple[str, float], ...]  # each with its latest reading

    def says(self) -> str:
        each = Names.of(f"{name} ({measured(age)})" for name, age in self.specimens)
        return (
            f"On a shared clock all that still run count as {measured(self.clock)} old, but the "
            f"readings end sooner for {each}."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield record("record what became of each")
        yield own_clocks("the specimens do not age together")

    def about(self) -> tuple[object, ...]:
        return "behind the clock", *sorted(name for name, _ in self.specimens)


class Unmeasured(Kind, kind="unmeasured"):
    """On a shared clock with a limit, a pass waits until every specimen has a reading.

    Add the missing files, or lower the number of specimens.
    """

    all_read = True
    specimens: int

    def says(self) -> str:
        return f"The pass counts {counted(self.specimens, 'specimen')} with no readings as sound."

    def remedies(self) -> Iterator[Remedy]:
        yield from (step("add the missing files"), record("record each"))
        yield give_specimens("lower the number of specimens", "one was voided")

    def about(self) -> tuple[object, ...]:
        return "unmeasured", self.specimens


class UnagedSurvivors(Kind, kind="unaged-survivors"):
    """Specimens on the bench have no present age. Add a running row for each."""

    all_read = True
    ended: int
    cause: AnyNote

    def says(self) -> str:
        return self.cause.says()

    def remedies(self) -> Iterator[Remedy]:
        yield from self.cause.remedies()
        yield dismiss("lifemon has them all")

    def about(self) -> tuple[object, ...]:
        return "unaged survivors", self.ended


class UnreachableFolder(Kind, kind="unreachable-folder"):
    """A rule is met while a folder cannot be read.

    Restore it, or dismiss if it holds nothing new.
    """

    folder: str
    rule: str
    age: float
    failures: int

    def says(self) -> str:
        return "This folder cannot be read, and may hold events that lifemon has not seen."

    def remedies(self) -> Iterator[Remedy]:
        yield from (step("restore it"), dismiss("it holds nothing new"))

    def about(self) -> tuple[object, ...]:
        return "unreachable", self.folder, self.rule, self.age, self.failures


class NoLongerMet(Kind, kind="no-longer-met"):
    """A rule was met earlier, but is not met now. Dismiss to stop, or choose a stricter rule."""

    rule: str
    age: Age
    failures: int

    def says(self) -> str:
        # A look between two events has no round age.
        age = Age(float(f"{self.age.value or 0:.7g}"), self.age.unit)
        return (
            f"The {self.rule} rule was met at {age}, but it no longer holds, and specimens are "
            "still running."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield change("choose a stricter rule", "stop", "you want to run on", table="")
        yield dismiss("you want to stop all the same")

    def about(self) -> tuple[object, ...]:
        return "no longer met", self.rule, self.age.value, self.failures


class RefutedPass(Kind, kind="refuted-pass"):
    """Later failures speak against a pass. Do not report it as one."""

    all_read = True
    group: str | None
    refutation: str

    def says(self) -> str:
        return f"{self.group}: {self.refutation}" if self.group else self.refutation

    def remedies(self) -> Iterator[Remedy]:
        yield step("do not report it as a pass")
        do, when = "remove that shape and judge again", "it rests on an assumed or fixed shape"
        yield change(do, "assumed_shape", when, option="--assumed-shape", table="")

    def about(self) -> tuple[object, ...]:
        return "refuted", self.group


class Misfit(Kind, kind="misfit"):
    """The stop rests on a life model that does not fit the data. See [checks](checks.md).

    Run on, go by the figures that need no model, or dismiss it. The next failure raises it again.
    """

    all_read = True
    group: str | None
    failed: int
    cause: AnyNote
    has_stress: bool = False
    has_modes: bool = False
    can_run_on: bool = False

    def says(self) -> str:
        return f"{self.group}: {self.cause.says()}" if self.group else self.cause.says()

    def remedies(self) -> Iterator[Remedy]:
        yield from self.cause.remedies()
        if not self.has_stress:
            named = "name the failure modes in a column headed mode, to get a fit for each"
            yield step("go by each failure mode's own fit" if self.has_modes else named)
            yield from [step("run on")] * self.can_run_on
            yield step("go by the lives that assume no model", watched=False)
        yield dismiss("you want to stop all the same")

    def about(self) -> tuple[object, ...]:
        return "misfit", self.group, self.failed
