"""A limit on a measurement may miss a failure, or find one that is none."""

from collections.abc import Iterator
from typing import Literal

from lifemon.problems.facts import Age, Names
from lifemon.problems.kind import Kind
from lifemon.problems.remedies import Remedy, change, dismiss, record, setting, step
from lifemon.wording import counted, measured, number

CHECK_LIMIT = change("check the limit, its side and the column's unit", "fails_when")
BETWEEN = setting(fails_when={"between": True}), setting(fails_when={"between": False})


class NothingToJudge(Kind, kind="nothing-to-judge"):
    """The limit has had no measurement to judge. Check its column, and which rows it takes."""

    case: Literal["run-out", "empty", "zeros"]

    def says(self) -> str:
        if self.case == "run-out":
            return "The specimen reached its run-out, but the limit had no measurement to judge."
        what = "only zeros" if self.case == "zeros" else "no measurement"
        return f"The limit can never be met: cycle after cycle, it has had {what} to judge."

    def remedies(self) -> Iterator[Remedy]:
        yield change("check the limit's column, and which rows it takes", "fails_when")


class MeasurementAddsUp(Kind, kind="measurement-adds-up"):
    """The measurement rises in every cycle, like a running total. Say whether it is one."""

    all_read = True

    def says(self) -> str:
        rises = "the measurement rises in every cycle, as a running total does"
        return f"The limit can never be met: {rises}."

    def remedies(self) -> Iterator[Remedy]:
        yield from (setting(fails_when={"cumulative": each}) for each in (True, False))


class WornAlready(Kind, kind="worn-already"):
    """The first reading differs clearly from those that make 100 %. Say which is 100 %."""

    all_read = True

    def says(self) -> str:
        return (
            "The first reading differs clearly from the next ones, which make 100 %, so wear "
            "before them is not counted."
        )

    def remedies(self) -> Iterator[Remedy]:
        ageing = "the first reading is 100 %, as in an ageing test"
        yield setting(ageing, fails_when={"of": "start"})
        yield setting("the rig was still settling", fails_when={"of": "first"})


class FellFromPeak(Kind, kind="fell-from-peak"):
    """A specimen is below the limit if 100 % is its peak. Say which reading is 100 %."""

    all_read = True
    specimen: str
    limit: str

    def says(self) -> str:
        return (
            f"{self.specimen} rose after its first cycles, and has since fallen below "
            f"{self.limit} of its peak, but not of those cycles."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield from (setting(fails_when={"of": each}) for each in ("peak", "first"))


class CameBack(Kind, kind="came-back"):
    """A specimen failed, and was later within the limit again. Say whether the failure is real."""

    all_read = True
    specimen: str
    age: float
    last_sound: float
    odd_cycles: int

    def says(self) -> str:
        back = f"but then came back within the limit, last at {measured(self.last_sound)}"
        return f"{self.specimen} failed at {measured(self.age)}, {back}."

    def remedies(self) -> Iterator[Remedy]:
        when = f"{counted(self.odd_cycles, 'odd cycle')} in a row should not end a life"
        yield setting(when, fails_when={"consecutive": self.odd_cycles + 1})
        yield dismiss("the failure is real")


class BeyondFromStart(Kind, kind="beyond-from-start"):
    """The very first reading is beyond the limit. Check the limit, its side and its unit."""

    all_read = True
    specimen: str
    value: float

    def says(self) -> str:
        return f"{self.specimen} was beyond the limit from its first reading, {number(self.value)}."

    def remedies(self) -> Iterator[Remedy]:
        yield from (CHECK_LIMIT, dismiss("it was dead from the start"))


class UnseenFailure(Kind, kind="unseen-failure"):
    """A specimen counts as sound, but no reading shows that it is. Record what became of it."""

    all_read = True
    case: Literal["run-out", "unmeasured", "last-cycle"]
    specimen: str
    age: float | None

    def says(self) -> str:
        name, age = self.specimen, measured(self.age)
        return {
            "run-out": f"{name} counts as a run-out, but was beyond the limit from {age} on, and "
            "was not seen sound at the run-out.",
            "unmeasured": f"{name} has had no measurement since {age}, though its age goes on, so "
            "it may have failed unseen.",
            "last-cycle": f"The readings of {name} end in cycle {age}, which is beyond the limit "
            "so far.",
        }[self.case]

    def remedies(self) -> Iterator[Remedy]:
        yield from {
            "run-out": [record("record the failure", "it failed"), dismiss("it did not")],
            "unmeasured": [
                record("record what became of it"),
                step("mend its channel"),
                dismiss("it is measured only now and then"),
            ],
            "last-cycle": [
                record("record the failure", "that cycle was whole"),
                record("start the rig again, or record a suspension", "it was cut short"),
            ],
        }[self.case]


class UndecidedFailure(Kind, kind="undecided-failure"):
    """A pass is due, but a specimen's latest readings are beyond the limit.

    Run on until it is clear.
    """

    all_read = True
    specimen: str
    age: float | None
    since: float | None  # None where only a last line without a line end is beyond it

    def says(self) -> str:
        if self.since is None:
            return (
                f"The last line of {self.specimen} is beyond the limit. It has no line end, so it "
                "may be cut short, and is not judged."
            )
        return (
            f"{self.specimen} has been beyond the limit since {measured(self.since)}, but not yet "
            "for enough cycles in a row to count as failed."
        )

    def remedies(self) -> Iterator[Remedy]:
        if self.since is None:
            yield step("end it with a line break", "the line is whole")
            yield dismiss("it is cut short, and the specimen is sound")
        else:
            yield from (step("run on until that is decided"), record("record what became of it"))

    def about(self) -> tuple[object, ...]:
        if self.since is None:
            return "unjudged", self.specimen, self.age
        return "pending", f"{self.specimen} (since {self.since:,.12g})", self.age


class OverruledFailure(Kind, kind="overruled-failure"):
    """A counter says that a specimen failed, and a person says that it still runs.

    The counter cannot report a second failure. Correct its false readings, or record the real
    ending by hand.
    """

    all_read = True
    specimen: str
    group: str | None
    age: float
    beyond_now: bool

    def says(self) -> str:
        now = ", and its latest reading is beyond the limit" * self.beyond_now
        return (
            f"{self.specimen} counts as running, but its file has it failed at "
            f"{measured(self.age)}{now}. The file can report no later age or failure until that "
            "one is gone."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield step("correct them in the file", "those readings were false")
        yield change("ask for more cycles in a row beyond the limit", "fails_when.consecutive")
        yield record("record its ending", "it has ended")

    def about(self) -> tuple[object, ...]:
        return "overruled failure", self.specimen, self.group, self.beyond_now


class BetweenReadings(Kind, kind="between-readings"):
    """The required age lies between a good reading and a bad one. Say where the failure lies."""

    all_read = True
    specimens: tuple[str, ...]
    required: Age

    def says(self) -> str:
        return (
            f"{Names.of(self.specimens)}: last seen sound before the required {self.required}, "
            "and first seen beyond the limit after it, so the failure may have come too early."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield from BETWEEN

    def about(self) -> tuple[object, ...]:
        return "between readings", self.required.value, *self.specimens
