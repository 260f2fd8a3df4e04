"""Notes on particular specimens, and on what is known of the survivors."""

from collections.abc import Iterator
from typing import Literal

from lifemon.problems.facts import Age, Names
from lifemon.problems.kind import Weight
from lifemon.problems.kinds.limits import BETWEEN, CHECK_LIMIT
from lifemon.problems.kinds.stresses import as_groups
from lifemon.problems.note import DataNote, Note
from lifemon.problems.remedies import Remedy, change, give_specimens, own_clocks, step
from lifemon.wording import measured, p_value

SourceCase = Literal["drifted", "outranked", "repeated", "restarted", "row-left-out"]
LimitCase = Literal["sparse", "wavers", "away", "pending", "unjudged"]
_REPORT_THEM = step(
    "add a row for each specimen on the bench, with its present age and the status “running”"
)


class SourcesJoined(Note, kind="sources-joined"):
    """How several rows about one specimen were settled without asking."""

    case: SourceCase
    specimens: Names

    @property
    def weight(self) -> Weight:
        return Weight.DETAIL if self.case in ("repeated", "row-left-out") else Weight.DATA

    def says(self) -> str:
        return {
            "drifted": "The rig has counted on since an outcome was entered without an age, and "
            "the latest age is used: {}.",
            "outranked": "A higher source gives another outcome, so these are not counted: {}.",
            "repeated": "One file has more than one ending for {}. Each counts as one specimen.",
            "restarted": "A counter went back, and the age reached before still counts: {}.",
            "row-left-out": "A row about {} is left out, but the specimen counts by its other "
            "rows.",
        }[self.case].format(self.specimens)

    def remedies(self) -> Iterator[Remedy]:
        if self.case == "drifted":
            yield step("enter the age too", "that is too high")


class LeftOut(Note, kind="left-out"):
    specimens: Names

    def says(self) -> str:
        return f"Left out of every count and fit: {self.specimens}."

    def remedies(self) -> Iterator[Remedy]:
        yield step("count it as a suspension", "a specimen was sound until the rig failed")


class NearTheLimit(Note, kind="near-the-limit"):
    case: LimitCase
    specimens: Names

    @property
    def weight(self) -> Weight:
        return Weight.DETAIL if self.case == "wavers" else Weight.DATA

    def says(self) -> str:
        return {
            "sparse": "Readings are too sparse for an exact age at failure: {}. Each counts as "
            "failed at the later age, which makes life look longer.",
            "wavers": "These came back within the limit for a short while after they failed: {}.",
            "away": "The limit may never be met, since the measurement moves away from it: {}.",
            "pending": "Beyond the limit, but not yet for enough cycles in a row: {}.",
            "unjudged": "The last line has no line end, so it may be cut short and is not judged. "
            "As it stands it is beyond the limit: {}.",
        }[self.case].format(self.specimens)

    def remedies(self) -> Iterator[Remedy]:
        wait = change("wait for several cycles beyond the limit", "fails_when.consecutive")
        yield from {
            "sparse": BETWEEN,
            "wavers": (wait,),
            "away": (CHECK_LIMIT,),
            "pending": (),
            "unjudged": (step("end it with a line break", "it is whole"),),
        }[self.case]


class OtherLimit(Note, kind="other-limit"):
    specimens: Names

    def says(self) -> str:
        return (
            f"These have another limit than most, so are not drawn or forecast: {self.specimens}."
        )


class SurvivorsUnchecked(DataNote, kind="survivors-unchecked"):
    def says(self) -> str:
        return (
            "The number of specimens is not set, so lifemon cannot check that every survivor is "
            "reported. Any that are missing make life look shorter than it is."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield give_specimens()


class UnreadSinceMounting(DataNote, kind="unread-since-mounting"):
    specimens: Names

    def says(self) -> str:
        return (
            f"{self.specimens} have had no reading since they were mounted, though others have "
            "failed meanwhile. That makes life look shorter than it is."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield _REPORT_THEM


class EmptyStations(DataNote, kind="empty-stations"):
    running: int
    stations: int

    def says(self) -> str:
        some = f"Only {self.running}" if self.running else "None"
        report = "report" if self.running > 1 else "reports"
        return (
            f"{some} of the {self.stations} stations {report} a running specimen. If more are "
            "running, life looks shorter than it is."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield _REPORT_THEM


class AgedByTheClock(DataNote, kind="aged-by-the-clock"):
    clock: Age
    specimens: Names
    rests_on_it: bool  # a pass does

    def says(self) -> str:
        rests = ", and the pass rests on that" * self.rests_on_it
        return (
            f"On a shared clock all that still run count as {self.clock} old{rests}. But the "
            f"latest rows give less for {self.specimens}."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield step("bring those rows up to date", watched=True)
        yield own_clocks("the specimens do not age together")


class ClockRanOn(DataNote, kind="clock-ran-on"):
    clock: float | None

    def says(self) -> str:
        ran_on = f"A row says that the test ran on to {measured(self.clock)}"
        return f"{ran_on}, but every specimen named has ended."

    def remedies(self) -> Iterator[Remedy]:
        yield give_specimens(when="there are survivors")


class LeapOfAFew(DataNote, kind="leap-of-a-few"):
    start: float
    end: float
    rows: int

    def says(self) -> str:
        return (
            f"The clock leapt from {measured(self.start)} to {measured(self.end)}, and only "
            f"{self.rows} rows lie beyond. Every survivor's age rests on them."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield step("check their ages and their unit")


class LivesDiffer(DataNote, kind="lives-differ"):
    heading: str
    p: float
    has_groups: bool
    unsized: tuple[str, ...]

    def says(self) -> str:
        return (
            f"Lives differ clearly by “{self.heading}” (p-value {p_value(self.p)}), which lifemon "
            "does not use, so the figures describe a mixture."
        )

    def remedies(self) -> Iterator[Remedy]:
        return as_groups(self.heading, self.has_groups, self.unsized)
