"""The result of planning a test, as figures, as a table and in words."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from lifemon.records.setup import Setup
from lifemon.stats.estimate import Estimate
from lifemon.wording import chance, counted, measured, number, percent, with_unit


@dataclass(frozen=True, slots=True)
class Runs:
    """One value for each simulated test, at its stop. A ratio is the estimate over the truth."""

    failures: tuple[int, ...]
    age: tuple[float, ...]
    life_ratio: tuple[float | None, ...]  # None where the test gave no estimate
    shape_ratio: tuple[float | None, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    """Each `Estimate` is the median over the runs, and the range that holds 9 in 10 of them."""

    setup: Setup
    specimens: int
    shape: float
    scale: float
    runs: int
    seed: int
    life: str  # the key B life
    true_life: float
    stopped_by: dict[str, float]  # the share of runs, by rule
    failures: Estimate
    age: Estimate
    time_saved: Estimate  # as a share of the time to the last failure
    no_fit: float  # the share of runs that end with neither estimate nor bound
    life_ratio: Estimate
    shape_ratio: Estimate
    method: str | None
    bounds_ratio: Estimate  # the life's upper bound over its lower
    life_coverage: float | None  # how often the bounds hold the truth, where there are any
    shape_coverage: float | None
    pass_chance: float | None
    fail_chance: float | None
    each: Runs

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON values, without the single runs."""
        figures = {
            key: value for key, value in asdict(self).items() if key not in ("setup", "each")
        }
        setup = self.setup
        stop = setup.stop.model_dump(mode="json", exclude_none=True)
        given = {"unit": setup.unit, "confidence": setup.confidence, "stop": stop}
        return {"answer": self.answer, **given, **figures}

    def rows(self) -> list[tuple[str, str]]:
        """A label and a text for each line of a table."""
        life, unit = self.life, self.setup.unit
        bounds = f"{percent(self.setup.confidence)} bounds ({self.method})"
        truth = f"shape {measured(self.shape)}, scale {with_unit(measured(self.scale), unit)}"
        rows = [
            ("Simulated", f"{counted(self.runs, 'test')} of {counted(self.specimens, 'specimen')}"),
            ("Taken as true", f"{truth}, so {life} is {with_unit(number(self.true_life), unit)}"),
            ("Stopped by", ", ".join(f"{rule} {_share(s)}" for rule, s in self.stopped_by.items())),
            ("Failures at the stop", _range(self.failures, measured)),
            ("Age at the stop", _range(self.age, number, unit)),
            ("Time saved against the last failure", _range(self.time_saved, _share)),
        ]
        if self.no_fit:
            rows.append(("Tests that give no estimate", _share(self.no_fit)))
        if self.life_ratio.value is not None:
            rows.append((f"{life} estimate ÷ truth", _range(self.life_ratio, _factor)))
        if self.shape_ratio.value is not None:
            rows.append(("Shape estimate ÷ truth", _range(self.shape_ratio, _factor)))
        if self.bounds_ratio.value is not None:
            rows.append((f"{life} upper ÷ lower bound", _range(self.bounds_ratio, _factor)))
        for name, share in ((life, self.life_coverage), ("shape", self.shape_coverage)):
            if share is not None:
                rows.append((f"{bounds} hold the true {name}", _share(share)))
        if self.pass_chance is not None and self.fail_chance is not None:
            rows.append(("Passed", _share(self.pass_chance)))
            rows.append(("Failed", _share(self.fail_chance)))
            rows.append(("Undecided", _share(1 - self.pass_chance - self.fail_chance)))
        return rows

    @property
    def answer(self) -> str:
        """What to expect, in a paragraph."""
        age = with_unit(number(self.age.value, 2), self.setup.unit)
        sentences = [
            f"A typical test of {counted(self.specimens, 'specimen')} stops at about {age} with "
            f"{counted(round(self.failures.value or 0), 'failure')}, and saves "
            f"{_share(self.time_saved.value or 0)} of the time to the last failure."
        ]
        if self.pass_chance is not None and self.fail_chance is not None:
            sentences.append(
                f"This design passes in {_share(self.pass_chance)} of tests and fails in "
                f"{_share(self.fail_chance)}."
            )
        if self.no_fit >= 0.01:
            sentences.append(f"In {_share(self.no_fit)} of tests there is no estimate at the stop.")
        if self.no_fit < 0.5:
            sentences += self._accuracy()
        return " ".join(sentences)

    def _accuracy(self) -> list[str]:
        ratio, apart, sentences = self.life_ratio, self.bounds_ratio.value, []
        if ratio.value is not None:
            sentences.append(
                f"In 9 of 10 estimates, {self.life} lands between {_factor(ratio.lower)} and "
                f"{_factor(ratio.upper)} times its true value."
            )
        sentences.append(
            f"The {percent(self.setup.confidence)} bounds on {self.life} hold the truth in "
            f"{_share(self.life_coverage or 0)} of tests, and typically "
            + (f"lie a factor of {_factor(apart)} apart." if apart else "set no upper limit.")
        )
        if apart and self.pass_chance is None:
            sentences.append(
                f"That is enough only if your decision would be the same for any {self.life} "
                "within such bounds."
            )
        return sentences


def _share(share: float) -> str:
    """A share of the runs, which unlike a chance can be exactly none or all."""
    return percent(round(share)) if abs(share - round(share)) < 1e-9 else chance(share)


def _factor(value: float | None) -> str:
    return number(value, 3 if value and 1 <= value < 1.2 else 2)


def _range(figure: Estimate, text: Callable[[float], str], unit: str | None = None) -> str:
    value, lower, upper = (
        "no limit" if x is None else text(x) for x in (figure.value, figure.lower, figure.upper)
    )
    typical = with_unit(value, unit)
    return typical if lower == upper else f"{typical} (9 in 10 tests: {lower} to {upper})"
