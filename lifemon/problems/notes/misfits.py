"""Whether the life model fits. A misfit becomes a problem when a stop rests on the model."""

from collections.abc import Iterator, Mapping
from dataclasses import field
from typing import Literal

from lifemon.problems.note import DataNote, ModelNote, Note
from lifemon.problems.remedies import Remedy, change, step
from lifemon.problems.settings import argument
from lifemon.wording import bound, counted, number, p_value, percent, with_unit

_IN_USE = "so life in use may be far off"


def _set_range(do: str, when: str, stress: str = "STRESS") -> Remedy:
    return change(do, "range", when, option="--stress", table=f".stress.{stress}", no_field=True)


class FitNotChecked(Note, kind="fit-not-checked"):
    model: str
    why: str

    def says(self) -> str:
        return f"Whether the {self.model} fits cannot be checked: {self.why}."


class LineNotChecked(Note, kind="line-not-checked"):
    line: bool
    shapes: bool
    model: str
    why_not_model: str | None

    def says(self) -> str:
        unchecked = (
            "whether the life-stress line is straight, for want of levels with failures"
            * self.line,
            "whether the levels share one shape, which takes three failures at each of two"
            * self.shapes,
            self.why_not_model and f"whether the {self.model} fits, as {self.why_not_model}",
        )
        return f"Not checked: {'; '.join(filter(None, unchecked))}."


class SlightMisfit(Note, kind="slight-misfit"):
    model: str
    p: float
    within: float

    def says(self) -> str:
        return (
            f"The data depart from the {self.model} (p-value {p_value(self.p)}), but only "
            f"slightly: its B lives are within {percent(self.within)} of those that assume no "
            "model."
        )


class ModelMisfit(DataNote, kind="model-misfit"):
    model: str
    p: float
    unit: str | None
    likelier: str | None = None  # the best of the other models
    parameters: Mapping[str, float] = field(default_factory=dict, hash=False)
    early_failures: int | None = None  # where they are a weak minority

    def says(self) -> str:
        unfit = f"The {self.model} does not fit these lives (p-value {p_value(self.p)})"
        return f"{unfit}, so its figures may be far off. {self._explanation()}"

    def _explanation(self) -> str:
        given = self.parameters
        if self.likelier is None:
            return "The failures do not follow its line on the probability plot."
        if self.likelier == "weibull3":
            threshold = with_unit(bound(given["threshold"], 2, up=False), self.unit)
            return f"Nothing seems to fail before about {threshold}, which it cannot allow for."
        share = f"{number(100 * given['fraction'], 2)} %"
        if self.likelier == "limited_fraction":
            return f"Only about {share} of the specimens seem to fail; the rest live far longer."
        two = "These look like two populations"
        if self.early_failures is not None:
            rest = "wear-out" if given["shape2"] > 1 else "the rest"
            return f"{two}: {counted(self.early_failures, 'early failure')}, then {rest}."
        first, second = (with_unit(number(given[k], 2), self.unit) for k in ("scale1", "scale2"))
        return f"{two}: {share} that last about {first}, and the rest about {second}."


class MisfitAccepted(ModelNote, kind="misfit-accepted"):
    def says(self) -> str:
        return "A person has accepted the misfit. The ledger shows who, and why."


class BentLine(DataNote, kind="bent-line"):
    p: float
    case: Literal["lone-specimen", "few-levels", "harshest", "curve", "worst-level"]
    level: str = ""
    figure: float | None = None  # the p-value without that level, or its lives over the line's
    # A stress, its law, its level in use, and a range of it that leaves only that level out.
    leaving_out: tuple[str, str, float, float, float] | None = None

    def says(self) -> str:
        level, ratio = self.level, number(self.figure, 2)
        how = f"lives are {ratio} times what it says" if self.figure else "none have failed"
        where = {
            "lone-specimen": f"The one specimen at {level} bends it. Its level or its age may be "
            "mistyped.",
            "few-levels": "With so few levels any of them may be the cause. Look first at the "
            f"harshest, {level}, where specimens may fail in another way.",
            "harshest": f"Without the harshest level, {level}, the line fits (p-value "
            f"{p_value(self.figure)}).",
            "curve": "It curves through the levels.",
            "worst-level": f"It misses most at {level}, where {how}.",
        }
        bent = f"The life-stress line is not straight (p-value {p_value(self.p)})"
        return f"{bent}, {_IN_USE}. {where[self.case]}"

    def remedies(self) -> Iterator[Remedy]:
        when = "specimens fail in another way there"
        if self.case in ("curve", "worst-level"):
            yield _set_range("fit only the levels nearest to use, which a line may still suit", "")
        elif self.leaving_out:
            name, law, use, low, high = self.leaving_out
            yield change(
                "leave that level out",
                f"range = [{low:.12g}, {high:.12g}]",
                when,
                option=f"--stress {argument(f'{name}:{law}:{use:g}:{low:.12g}:{high:.12g}')}",
                table=f".stress.{name}",
                no_field=True,
            )
        elif self.case == "harshest":
            yield step("leave those specimens out", when)


class UnlikeShapes(DataNote, kind="unlike-shapes"):
    p: float
    parameter: str
    level: str
    there: float
    elsewhere: float

    def says(self) -> str:
        what = self.parameter
        return (
            f"The levels do not share one {what} (p-value {p_value(self.p)}), {_IN_USE}. Look at "
            f"{self.level}: its {what} is {number(self.there, 2)}, against "
            f"{number(self.elsewhere, 2)} elsewhere, so specimens may fail in another way there."
        )


class OtherScatter(DataNote, kind="other-scatter"):
    p: float
    model: str
    other: str  # as a setting

    def says(self) -> str:
        scatter = f"The scatter about the life-stress line is not {self.model}"
        return f"{scatter} (p-value {p_value(self.p)}), {_IN_USE}."

    def remedies(self) -> Iterator[Remedy]:
        do, other = "look at the probability plot, and try the other model", self.other
        yield change(do, f'model = "{other}"', option=f"--model {other}", table="")


class TooFarFromUse(DataNote, kind="too-far-from-use"):
    use: str
    nearest: str
    factor: float | None

    def says(self) -> str:
        return (
            f"Life at {self.use} is put at {number(self.factor, 2)} times that at {self.nearest}, "
            "which no test can show."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield step("check that the level in use and the specimens' levels are in the same unit")


class WrongWay(DataNote, kind="wrong-way"):
    stress: str

    def says(self) -> str:
        return f"Specimens live longer as “{self.stress}” rises, which is seldom so."

    def remedies(self) -> Iterator[Remedy]:
        yield step("check that each has its own level, and that this is the stress that wears them")


class EarlyOutsideRange(DataNote, kind="early-outside-range"):
    level: str
    failures: int

    def says(self) -> str:
        return (
            f"At {self.level}, which is left out of the fit, {counted(self.failures, 'specimen')} "
            "failed far sooner than the line allows. They may do so in use too."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield _set_range("widen the range of levels, to take that one in", "")
