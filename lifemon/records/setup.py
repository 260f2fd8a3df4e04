"""How a test is set up: all the settings that its assessment depends on."""

import re
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    Discriminator,
    Field,
    Tag,
    ValidationInfo,
    field_validator,
    model_validator,
)

from lifemon.records.requirement import ReliabilityGoal
from lifemon.records.stress import AS_ASSESSED, Stress, validate_stresses
from lifemon.settings import (
    Count,
    Duration,
    MisplacedError,
    Number,
    Positive,
    Settings,
    Share,
    WholeNumber,
)

STANDARD_LIVES = ("B1", "B5", "B10", "B50", "B90", "B95", "B99")


def life_fraction(name: str) -> float:
    """The share that has failed at a B life: 0.10 for `B10`."""
    return float(name[1:]) / 100


def _life(name: str) -> str:
    if not re.fullmatch(r"[Bb]\d*\.?\d+", name.strip()) or not 0 < float(name.strip()[1:]) < 100:
        raise ValueError('write a B life between B0 and B100, such as "B10" or "B0.1"')
    return f"B{float(name.strip()[1:]):.10f}".rstrip("0").rstrip(".")


def _parameter(name: str) -> str:
    if name in ("shape", "scale", "mean"):
        return name
    try:
        return _life(name)
    except ValueError:
        raise ValueError('write "shape", "scale", "mean" or a B life such as "B10"') from None


def _life_or_goal(name: str) -> str:
    if goal := ReliabilityGoal.read(name):
        return str(goal)
    try:
        return _life(name)
    except ValueError as error:
        raise ValueError(f'{error}, or a fixed plan such as "R90/C90"') from None


Life = Annotated[str, AfterValidator(_life)]
Parameter = Annotated[str, AfterValidator(_parameter)]
NotNegative = Annotated[Number, Field(ge=0)]
BoundsMethod = Literal["conditional", "likelihood", "fisher"]
ClockKind = Literal["shared", "own"]
ModelName = Literal["weibull", "lognormal"]

# Choosing the branch first gives one complaint for a wrong value, not one for each branch.
_ONE_OR_TABLE = Discriminator(lambda value: "<table>" if isinstance(value, dict) else "<one>")
_ONE, _TABLE = Tag("<one>"), Tag("<table>")


class Stability(Settings):
    window: Annotated[Count, Field(ge=2)] = 3
    tolerance: Share = 0.10
    min_failures: Count = 5
    parameters: Annotated[tuple[Parameter, ...], Field(min_length=1)] = ("shape", "scale")
    # A number limits the regret of B10; a table limits that of each estimate it names.
    max_regret: (
        Annotated[Annotated[Share, _ONE] | Annotated[dict[Parameter, Share], _TABLE], _ONE_OR_TABLE]
        | None
    ) = None


class Precision(Settings):
    life: Life = "B10"
    ratio: Annotated[Number, Field(gt=1)]
    min_failures: Annotated[Count, Field(ge=2)] = 5


class Requirement(Settings):
    """Sequential for a B life, and a fixed plan for a goal such as R90/C90."""

    life: Annotated[str, AfterValidator(_life_or_goal)] = "B10"
    at_least: Positive
    allowed_failures: Annotated[WholeNumber, Field(ge=0, le=10_000)] | None = None

    @model_validator(mode="after")
    def _only_a_fixed_plan_allows_failures(self) -> Self:
        if self.allowed_failures is not None and not self.goal:
            raise ValueError(
                "`allowed_failures` belongs to a fixed plan. Write `life` as reliability and "
                'confidence, such as "R90/C90", or leave `allowed_failures` out'
            )
        return self

    @property
    def goal(self) -> ReliabilityGoal | None:
        return ReliabilityGoal.read(self.life)

    @property
    def b_life(self) -> str:
        """B10 for R90/C90."""
        return _life(f"B{100 - goal.reliability:.10f}") if (goal := self.goal) else self.life


class Stop(Settings):
    """The first rule met stops the test."""

    stability: Stability | None = None
    precision: Precision | None = None
    requirement: Requirement | None = None
    age: Positive | None = None
    failures: Count | None = None


class Prior(Settings):
    """What was known of each failure mode's rate before the test."""

    exposure: Annotated[
        Annotated[NotNegative, _ONE] | Annotated[dict[str, NotNegative], _TABLE], _ONE_OR_TABLE
    ] = 0.0
    failures: dict[str, Positive] = Field(default_factory=dict)
    extra: Number | None = None

    @model_validator(mode="after")
    def _one_kind_of_prior(self) -> Self:
        if self.extra is not None and isinstance(self.exposure, dict):
            raise ValueError("`extra` needs one `exposure` for all modes, not a table of them")
        return self


class Setup(Settings):
    title: str | None = None
    unit: str | None = None
    clock: ClockKind
    specimens: (
        Annotated[Annotated[Count, _ONE] | Annotated[dict[str, Count], _TABLE], _ONE_OR_TABLE]
        | None
    ) = None
    stations: Count | None = None
    model: ModelName = "weibull"
    stress: dict[str, Stress] = Field(default_factory=dict)
    confidence: Annotated[Number, Field(ge=0.5, le=0.999)] = 0.90
    bounds: BoundsMethod = "conditional"
    lives: tuple[Life, ...] = ()
    ages: tuple[Positive, ...] = ()
    assumed_shape: Positive | None = None
    fixed_shape: Positive | None = None
    prior: Prior | None = None
    acceleration: Positive | None = None
    silent_after: Duration | None = None
    stop: Stop = Field(default_factory=lambda: Stop(stability=Stability()))

    @field_validator("stress")
    @classmethod
    def _laws_take_their_use_levels(
        cls, stresses: dict[str, Stress], info: ValidationInfo
    ) -> dict[str, Stress]:
        if info.context is not AS_ASSESSED:
            validate_stresses(stresses)
        return stresses

    @model_validator(mode="after")
    def _rules_can_be_judged(self) -> Self:
        if self.clock == "own" and self.specimens is None:
            for rule in ("age", "requirement"):
                if getattr(self.stop, rule):
                    raise MisplacedError(
                        ("specimens",),
                        f"the {rule} rule needs the number of specimens: say how many the "
                        "test has in all",
                    )
        return self

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if self.assumed_shape and self.fixed_shape:
            raise ValueError(
                "give `fixed_shape`, which holds however many fail, or `assumed_shape`, which "
                "holds until there is a fit, but not both"
            )
        return self

    @model_validator(mode="after")
    def _suits_the_model(self) -> Self:
        if self.given_shape and not self.is_plain_weibull:
            key = "fixed_shape" if self.fixed_shape else "assumed_shape"
            raise MisplacedError((key,), "only a Weibull without stresses can be given a shape")
        if self.stress and self.acceleration:
            why = "with stresses the acceleration is fitted, and lives are in use. Remove this"
            raise MisplacedError(("acceleration",), why)
        if self.stress and self.prior:
            why = "rates of failure modes are not estimated in a test with stresses. Remove this"
            raise MisplacedError(("prior",), why)
        if self.stress and (rule := self.stop.requirement) and rule.goal:
            raise MisplacedError(
                ("stop", "requirement"),
                "a fixed plan keeps its risk only by counting survivors at the use level, so it "
                f"cannot judge a test at other levels. Require a life such as "
                f'"{rule.b_life}", which is '
                "judged by the fit",
            )
        return self

    @property
    def given_shape(self) -> float | None:
        return self.fixed_shape or self.assumed_shape

    @property
    def is_plain_weibull(self) -> bool:
        return self.model == "weibull" and not self.stress

    @property
    def planned(self) -> int | None:
        """How many specimens the test has in all, where that is known."""
        return sum(self.specimens.values()) if isinstance(self.specimens, dict) else self.specimens

    @property
    def sizes(self) -> dict[str | None, int]:
        """How many are planned in each group, or under None in a test that names no groups."""
        if isinstance(self.specimens, dict):
            return dict(self.specimens.items())
        return {None: self.specimens} if self.specimens else {}

    @property
    def life_names(self) -> tuple[str, ...]:
        """The B lives to report: the usual ones, those asked for, and those that a rule names."""
        stop = self.stop
        named = {self.key_life, stop.precision.life if stop.precision else "B10"}
        watched = stop.stability.parameters if stop.stability else ()
        lives = {*STANDARD_LIVES, *self.lives, *named, *(p for p in watched if p[0] == "B")}
        return tuple(sorted(lives, key=life_fraction))

    @property
    def key_life(self) -> str:
        """The B life that a summary leads with."""
        if self.stop.requirement:
            return self.stop.requirement.b_life
        return self.stop.precision.life if self.stop.precision else "B10"
