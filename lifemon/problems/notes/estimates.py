"""Notes on the estimates, their bounds, and the analyses beside them."""

from collections.abc import Iterator
from typing import Literal

from lifemon.problems.facts import Age, Names
from lifemon.problems.kind import Weight
from lifemon.problems.note import ModelNote, Note
from lifemon.problems.remedies import Remedy, assume_shape
from lifemon.stats.estimate import Estimate
from lifemon.wording import counted, measured, method_name, number, percent, with_unit

Cause = Literal["wear", "early defects"]


def cause_shown(shape: Estimate) -> Cause | None:
    """What a Weibull shape says of the cause, only where its bounds bear that out."""
    if shape.lower is not None and shape.lower > 1:
        return "wear"
    if shape.upper is not None and shape.upper < 1:
        return "early defects"
    return None


class NoFit(Note, kind="no-fit"):
    why: str
    may_assume_shape: bool

    def says(self) -> str:
        return self.why

    def remedies(self) -> Iterator[Remedy]:
        if self.may_assume_shape:
            yield assume_shape("assume a Weibull shape, to get a lower bound on life meanwhile")


class GivenShape(ModelNote, kind="given-shape"):
    shape: float | None
    fixed: bool
    model: str

    def says(self) -> str:
        lead = "All" if self.fixed else f"The data give no {self.model} fit, so all"
        return (
            f"{lead} lives rest on the {'fixed' if self.fixed else 'assumed'} shape of "
            f"{measured(self.shape)}. If the true shape differs, they may be far off."
        )


class FewFailures(ModelNote, kind="few-failures"):
    failures: int

    def says(self) -> str:
        few = f"With only {counted(self.failures, 'failure')}"
        return f"{few} the estimates may be far off. Go by their bounds."


class OtherBounds(Note, kind="other-bounds"):
    """The bounds are not by the method that was asked for."""

    inspected: bool

    def says(self) -> str:
        if self.inspected:
            return (
                "The bounds are likelihood-ratio bounds, since some failures are known only to "
                "lie between two inspections."
            )
        return "The precision rule needs conditional bounds, so the chosen method is not applied."


class NarrowBounds(ModelNote, kind="narrow-bounds"):
    method: str

    def says(self) -> str:
        name = method_name(self.method).capitalize()
        return f"{name} bounds tend to be too narrow with as few failures as this."


class WidenedBounds(Note, kind="widened-bounds"):
    confidence: float
    level: float

    def says(self) -> str:
        return (
            f"The bounds are widened so that their {percent(self.confidence)} holds over all the "
            f"looks of the precision rule. At one look they are {percent(round(self.level, 4))} "
            "bounds."
        )


class ShapeShows(Note, kind="shape-shows"):
    cause: Cause

    def says(self) -> str:
        side, how = ("above", "likelier") if self.cause == "wear" else ("below", "rarer")
        return (
            f"The shape's bounds lie {side} 1: failures grow {how} with age, as with {self.cause}."
        )


class RivalModel(Note, kind="rival-model"):
    """Another model fits as well or better, and gives another life."""

    rival: str
    model: str
    fits_better: bool
    life: str
    theirs: float | None
    ours: float | None
    unit: str | None
    agrees_on: str | None = None  # the key life, where that is not the one that differs
    other_lives: Names | None = None  # that differ too

    @property
    def weight(self) -> Weight:
        return Weight.DETAIL if self.agrees_on else Weight.MODEL

    def says(self) -> str:
        how = "better than" if self.fits_better else "as well as"
        fits = f"The {self.rival} model fits these data {how} the {self.model}"
        theirs, ours = with_unit(number(self.theirs, 2), self.unit), number(self.ours, 2)
        puts = f"puts {self.life} at {theirs} where the {self.model} says {ours}"
        if self.agrees_on is None:
            return f"{fits}, and {puts}. So that figure depends on which model is right."
        others = f" They also differ on {self.other_lives}." if self.other_lives else ""
        return f"{fits} and agrees on {self.agrees_on}, but {puts}.{others}"


class AnalysisLeftOut(Note, kind="analysis-left-out"):
    analysis: str
    why: str | None  # None where the arithmetic overflows

    def says(self) -> str:
        why = self.why or "The ages are too extreme for it to be computed."
        return f"{self.analysis} is left out. {why}"


class Inspected(Note, kind="inspected"):
    def says(self) -> str:
        return (
            "Some failures are known only to lie between two inspections. The Turnbull curve "
            "stands in for Kaplan-Meier, whose median and restricted mean life are left out."
        )


class EnteredUsed(Note, kind="entered-used"):
    specimens: int
    inspected: bool

    def says(self) -> str:
        left_out = "and the Turnbull curve are" if self.inspected else "is"
        return (
            f"{self.specimens:,} of the specimens entered the test used, and count only from "
            "their entry age on. That makes the bounds approximate. The life table "
            f"{left_out} left out."
        )


class UnwatchedAges(ModelNote, kind="unwatched-ages"):
    start: float
    end: Age
    inspected: bool

    def says(self) -> str:
        curve = " Kaplan-Meier assumes no failure there, and its median and mean are left out."
        return (
            f"No specimen was watched from {measured(self.start)} to {self.end}, so what the fits "
            f"say of those ages rests on the model alone.{'' if self.inspected else curve}"
        )


class OnModes(Note, kind="on-modes"):
    case: Literal["inspected", "unused-prior", "too-many", "unfitted", "unseen"]
    modes: Names | None = None
    most: int = 0

    def says(self) -> str:
        return {
            "inspected": "With failures found at inspections, the modes' incidence and constant "
            "rates are left out. Each mode's Weibull fit is approximate: it takes other modes' "
            "failures as mid-interval.",
            "unused-prior": "The prior is not used: no failure has a mode.",
            "too-many": f"There are over {self.most} failure modes; the rarest count as "
            f'"{self.modes}".',
            "unfitted": f"There are too few failures for a Weibull fit of {self.modes}.",
            "unseen": f"The prior names {self.modes}, which no failure has had as its mode.",
        }[self.case]


class RateNotConstant(Note, kind="rate-not-constant"):
    modes: tuple[tuple[str, float | None, Cause], ...]  # each with its shape

    def says(self) -> str:
        each = Names.of(f"{m} (shape {number(shape, 2)}: {why})" for m, shape, why in self.modes)
        return (
            f"The data contradict a constant rate for {each}. Go by the Weibull fit there, not by "
            "the constant-rate figures."
        )


class OnGroups(Note, kind="on-groups"):
    case: Literal["pooled", "single-look", "few-failures", "unfitted"]
    least: int = 0
    model: str = ""
    groups: Names | None = None

    def says(self) -> str:
        return {
            "pooled": "Go by each group's own figures. Those for the whole test describe a "
            "mixture of them.",
            "single-look": "The p-values that compare the groups hold for a single look at the "
            "data. Watching them and stopping when one turns small finds a difference more often "
            "than they say.",
            "few-failures": f"With under {self.least} failures in a group, the likelihood-ratio "
            "p-value tends to be too small.",
            "unfitted": f"The likelihood-ratio test and B10 ratios need a {self.model} fit of "
            f"{self.groups}, and there is none yet.",
        }[self.case]
