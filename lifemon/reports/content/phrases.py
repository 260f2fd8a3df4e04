"""Figures and states in words, for every section to use."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, tzinfo

from lifemon.lexicon.stress_units import split_heading
from lifemon.records.analyses import ExponentialSummary, LifeRatio, LognormalSummary
from lifemon.records.decision import Closing, Decision
from lifemon.records.estimates import FitSummary
from lifemon.records.observation import State
from lifemon.records.status import Status
from lifemon.reports.content.blocks import Cell, Figure
from lifemon.stats.checks.results import Alternative
from lifemon.stats.estimate import Estimate
from lifemon.wording import (
    NO_VALUE,
    bounds,
    counted,
    day,
    listed,
    meaningful_digits,
    measured,
    method_name,
    number,
    percent,
    with_unit,
)

Bounded = FitSummary | LognormalSummary | ExponentialSummary | LifeRatio


@dataclass(frozen=True, slots=True)
class FormattedEstimate:
    """An estimate and its bounds, each to the digits that mean something."""

    value: str
    lower: str
    upper: str


def format_estimate(estimate: Estimate | None, factor: float = 1) -> FormattedEstimate:
    figures = (estimate.value, estimate.lower, estimate.upper) if estimate else (None,) * 3
    value, lower, upper = (None if each is None else each * factor for each in figures)
    digits = meaningful_digits(value, lower, upper)
    return FormattedEstimate(number(value, digits), *bounds(value, lower, upper))


def alike(value: float | None, estimate: Estimate) -> str:
    """A figure that has no bounds, to the digits of a kindred one that has."""
    return number(value, meaningful_digits(estimate.value, estimate.lower, estimate.upper))


def between(estimate: Estimate | None, unit: str | None = None, factor: float = 1) -> str:
    """`11 to 44 km`, or the one bound that there is."""
    text = format_estimate(estimate, factor)
    if (text.lower, text.upper) == ("0", NO_VALUE):
        return "no useful limits"
    if text.upper == NO_VALUE:
        return NO_VALUE if text.lower == NO_VALUE else with_unit(f"at least {text.lower}", unit)
    start = "at most" if text.lower == NO_VALUE else f"{text.lower} to"
    return with_unit(f"{start} {text.upper}", unit)


def estimate_cell(estimate: Estimate | None, factor: float = 1) -> Cell:
    bounded = estimate and (estimate.lower, estimate.upper) != (None, None)
    limits = between(estimate, factor=factor) if bounded else ""
    return Cell(format_estimate(estimate, factor).value, limits)


def unit_after(unit: str | None) -> str:
    """` km` or ` × 1000 km`, to follow a number."""
    return with_unit("", unit)


def estimate_figure(name: str, estimate: Estimate, unit: str | None, meaning: str = "") -> Figure:
    text = format_estimate(estimate)
    if estimate.value is None:
        return Figure(name, f"at least {text.lower}", unit_after(unit), "lower bound only", meaning)
    limits = between(estimate) if estimate.lower != estimate.upper else ""
    return Figure(name, text.value, unit_after(unit), limits, meaning)


def sentences(*some: object) -> str:
    """Joined, without those that are empty, None or False."""
    return " ".join(str(each) for each in some if each)


def only_the_first(most: int, total: int) -> str:
    return f"The first {most:,} of {total:,}." if total > most else ""


def in_use(status: Status) -> str:
    """` at 40 °C`, to follow the name of a life; or nothing."""
    return f" at {status.stress.describe(status.stress.use)}" if status.stress else ""


def stress_title(name: str) -> str:
    """`Temperature` for `temperature_C`."""
    words = split_heading(name)[0].replace("_", " ").strip() or name
    return words[0].upper() + words[1:]


def count_words(status: Status) -> str:
    counts = status.counts
    states = ", ".join(f"{n:,} {state}" for state in State if (n := getattr(counts, state)))
    age = f" Highest age {with_unit(measured(status.age), status.unit)}." if status.age else ""
    return f"{counted(counts.specimens, 'specimen')}{f': {states}' if states else ''}.{age}"


def bounds_name(fit: Bounded, confidence: float) -> str:
    """`90 % conditional bounds`."""
    level = percent(confidence)
    if isinstance(fit, FitSummary) and fit.shape_is_assumed:
        shape = "a fixed shape" if fit.method == "fixed shape" else "an assumed shape"
        return f"{level} bounds for {shape} of {measured(fit.shape.value)}"
    name = f"{level} {method_name(fit.method)} bounds"
    widened = isinstance(fit, FitSummary) and fit.level > confidence
    return f"{name}, widened to hold at all looks" if widened else name


def refuted(status: Status) -> bool:
    standings = (part.requirement for part in status.groups.values() or [status])
    return status.verdict.outcome == "pass" and any(each and each.refuted for each in standings)


def outcome_words(status: Status, failed: str = "requirement not met") -> str | None:
    """Missing a fixed plan does not show that the requirement is not met."""
    standings = [part.requirement for part in status.groups.values() or [status]]
    fixed = any(each and each.plan == "fixed" for each in standings)
    if refuted(status):
        return "passed, but later data speak against it"
    missed = "not demonstrated" if fixed else failed
    return {"pass": "passed", "fail": missed, None: None}[status.verdict.outcome]


def awaits_decision(status: Status) -> bool:
    return status.verdict.state == "stop" and not status.closed


def decision_words(status: Status) -> str | None:
    """What the lab has decided and why, or that it has yet to."""

    def said(what: str, act: Decision | Closing) -> str:
        when = f" on {day(act.time.isoformat())}" if act.time else ""
        return f"{act.by or 'Someone'} {what}{when}{f': {act.why}' if act.why else ''}"

    decision = status.decision
    if awaits_decision(status):
        choices = "close the test" if status.verdict.finished else "stop, or run on"
        return f"Awaits a decision: {choices}"
    if status.closing and not (decision and decision.choice == "stop"):
        return said("closed the test", status.closing)
    if decision:
        return said(f"decided to {'stop' if decision.choice == 'stop' else 'run on'}", decision)
    return None


def judged_life(status: Status, *, unit: bool = True) -> tuple[str, str] | None:
    """The bound that a requirement is judged by, and its kind. It replaces the two-sided ones."""
    standing = status.requirement
    if standing is None or standing.refuted or (misfit(status) and standing.plan == "sequential"):
        return None
    limit = standing.limit_words(status.verdict.outcome, status.unit if unit else None)
    shape = f", for a shape of {measured(standing.assumed_shape)}" if standing.assumed_shape else ""
    return (limit, standing.confidence_words + shape) if limit else ("no bound yet", "")


def misfit(status: Status) -> bool:
    return status.fit_check is not None and not status.fit_check.fits


def goes_by_no_model(status: Status) -> bool:
    """After a misfit the lives that assume no model lead. A test with stresses has none."""
    return misfit(status) and not status.stress


def observed_life(life: Estimate) -> str:
    """A B life that assumes no model is a failure's age, if the test got that far."""
    return "not reached" if life.value is None else measured(life.value)


def observed_bounds(life: Estimate) -> str:
    """They are ages at failure too, so nothing is rounded."""
    if life.upper is None:
        return f"at least {measured(life.lower)}" if life.lower else NO_VALUE
    return f"{f'{measured(life.lower)} to' if life.lower else 'at most'} {measured(life.upper)}"


def alternative_name(alternative: Alternative) -> str:
    return {
        "weibull3": "Three-parameter Weibull",
        "weibull_mixture": "Mixture of two Weibulls",
        "limited_fraction": "Limited failing fraction",
    }[alternative.model]


def unused_columns(status: Status) -> str:
    """Files that have the same ones are named together."""
    headings: dict[str, list[str]] = defaultdict(list)
    for each in status.unused_columns:
        headings[each.file].append(f"“{each.heading}”")
    files: dict[str, list[str]] = defaultdict(list)
    for file, names in headings.items():
        files[listed(names, 30)].append(file)
    parts = [f"{names} ({listed(some, 3)})" for names, some in files.items()]
    return f"Unused columns: {'; '.join(parts)}."


def share(value: float | None) -> str:
    """A proportion in per cent, with digits enough to tell it from none and from all."""
    if value is None:
        return NO_VALUE
    decimals = next((d for d in range(9) if 10**-d <= 100 * min(value, 1 - value)), 0)
    return f"{100 * value:.{decimals}f} %"


def per(unit: str | None) -> str:
    """`per hour` for `hours`, but `per 1000 cycles` and `per ms`."""
    if not unit:
        return "per unit of age"
    return f"per {unit.removesuffix('s') if unit.isalpha() and len(unit) > 3 else unit}"


def moment(time: datetime, zone: tzinfo, *, seconds: bool = False) -> str:
    local = time.astimezone(zone)
    clock = local.time().isoformat("seconds" if seconds else "minutes")
    return f"{day(local.isoformat())}, {clock} {local:%Z}"
