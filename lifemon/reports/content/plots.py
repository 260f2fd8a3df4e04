"""Which plots a test has, what each is called, and which one shows its stopping rule."""

from dataclasses import replace

from lifemon.records.status import Status
from lifemon.reports.content.blocks import Blocks, Fold, Paragraph, Plot, SideBySide
from lifemon.reports.content.part import Part
from lifemon.reports.content.phrases import (
    bounds_name,
    in_use,
    judged_life,
    sentences,
    stress_title,
)
from lifemon.wording import model_name, percent

LIFE_STRESS = ("life-stress", "life-stress-2", "life-stress-3")  # one for each stress
MOST_BANDS = 3  # more overlaid bands cannot be told apart, so each group then has its own plots
MOST_DRAWN = 90  # specimens on the timeline


def plots_of(status: Status) -> set[str]:
    """The names of the plots that would have something in them."""
    parts = list(status.groups.values()) or [status]
    single = not status.groups
    has = {
        "timeline": status.age,
        "progress": status.age,
        "requirement": any((judged := judged_life(part)) and judged[1] for part in parts),
        "precision": any(part.fit and part.fit.scale.value for part in parts),
        "paths": status.measurements,
        "survival": any(
            part.kaplan_meier or part.turnbull or (part.fit and not part.stress) for part in parts
        ),
        # Lines for each level of each group would be too many, so each group has its own plot.
        "probability": any(p.fit and p.counts.failed and (single or not p.stress) for p in parts),
        **dict.fromkeys(LIFE_STRESS[: len(status.stress.use) if status.stress else 0], single),
        "trace-failures": any(len({point.failures for point in p.trace}) > 1 for p in parts),
        "trace-age": single and len({point.age for point in status.trace}) > 1,
        "hazard": single and any(row.hazard for row in status.life_table),
        "incidence": any(mode.incidence for mode in status.modes.values()),
    }
    return {name for name, present in has.items() if present}


def plots(part: Part, *names: str) -> list[Plot]:
    """Those of them that the part has."""
    present = plots_of(part.status)
    return [Plot(name, *_words(part, name), part.group) for name in names if name in present]


def rule_picture(part: Part) -> Plot | None:
    """That of the rule which was met, or else of the first that is set. A requirement leads."""
    stop, met = part.setup.stop, part.status.verdict.rule
    if stop.requirement:
        # Without a bound, as after a misfit, the data themselves are shown against the target.
        has_fit = any(each.status.fit for each in part.fitted)
        names = ["requirement", "survival"] if has_fit else ["requirement"]
    elif stop.precision and met in (None, "precision"):
        names = ["precision"]
    elif stop.stability and met in (None, "stability"):
        names = ["trace-failures"]
    else:
        names = ["survival"] if met == "complete" else []
    return next(iter(plots(part, *names, "progress")), None)


def curves(part: Part) -> Blocks:
    """Under stresses, the probability plot stands beside the levels instead."""
    if not part.status.stress:
        yield from plots(part, "probability")
    yield from plots(part, "survival")


def traces(part: Part) -> Blocks:
    if found := plots(part, "trace-failures", "trace-age"):
        yield Fold("How the estimates have moved", [SideBySide(found)])


def timeline(part: Part) -> Blocks:
    yield from plots(part, "timeline")


def main_plots(part: Part) -> list[Plot]:
    """For paper: two abreast, with the rule's own first."""
    status, first = part.status, rule_picture(part)
    found = plots(part, "survival", *LIFE_STRESS, "probability", "incidence", "paths")
    for group in part.fitted if status.groups else ():
        # Their bounds cannot be drawn together if they are many, or each has its own levels.
        if group.status.stress or len(status.groups) > MOST_BANDS:
            own = plots(group, *LIFE_STRESS, "probability")
            found += [replace(plot, title=f"{plot.title}: {group.group}") for plot in own]
    found = list(dict.fromkeys([first, *found] if first else found))
    if len(found) % 2:  # it only repeats the table of specimens, so it gets no row of its own
        found += plots(part, "timeline")
    return found


def on_the_bands(part: Part) -> Blocks:
    status = part.status
    if any(g.status.requirement and g.status.fit and g.status.fit.scale.value for g in part.fitted):
        words = (
            f"The bands are two-sided {percent(status.confidence)} bounds. The requirement is not "
            "judged by them, but by the one-sided bound given with the result."
        )
        yield Paragraph(words, "quiet")


def _words(part: Part, name: str) -> tuple[str, str]:
    """The title and the caption."""
    if name in LIFE_STRESS:
        return _life_stress_words(part.status, LIFE_STRESS.index(name))
    status, stop = part.status, part.setup.stop
    life = part.key_life + in_use(part.fitted[0].status)
    estimator = "Turnbull" if status.turnbull else "Kaplan-Meier"
    stability = stop.stability and (
        f"To be stable, {stop.stability.window} points in a row must lie inside the band."
    )
    return {
        "requirement": (
            f"{life} against the requirement",
            "To pass, the lower bound must reach the required life.",
        ),
        "precision": (
            f"The bounds on {life}",
            "To be precise enough, the bounds must be no wider than the band.",
        ),
        "progress": ("Failures so far", "How many specimens have failed by each age."),
        "trace-failures": (
            f"The estimates{in_use(status)} at each failure",
            stability or "The fit as it stood after each failure.",
        ),
        "trace-age": (
            "The estimates by age",
            "Steady is not the same as right: judge the result by its bounds.",
        ),
        "probability": (
            f"{status.model.capitalize()} probability plot",
            "The lines are those of the joint fit. Points near their line support it."
            if status.stress
            else f"Points near a straight line support the {model_name(status.model)} model.",
        ),
        "survival": (
            "Reliability",
            sentences(
                "The share that survives to each age.",
                status.counts.failed and f"The {estimator} estimate assumes no model.",
            ),
        ),
        "timeline": (
            "Specimens",
            sentences(
                "Each line runs from the start to a specimen’s age.",
                status.counts.specimens > MOST_DRAWN and "With so many, only some are drawn.",
                status.counts.waiting and "Those that have not started are left out.",
            ),
        ),
        "paths": ("Measurements against the limit", "Each line is one specimen’s readings."),
        "incidence": (
            "Share failed by each mode",
            "Cumulative incidence (Aalen-Johansen), with all modes competing.",
        ),
        "hazard": (
            "Hazard",
            "An interval’s failures, divided by the specimens that enter it and by its width.",
        ),
    }[name]


def _life_stress_words(status: Status, index: int) -> tuple[str, str]:
    assert status.stress and status.fit
    laws = status.stress.laws
    is_sn = list(laws.values()) == ["power"]
    return (
        "S-N diagram" if is_sn else f"Life against {stress_title(list(laws)[index]).lower()}",
        sentences(
            "Arrows mark specimens that have not failed.",
            f"The band shows {bounds_name(status.fit, status.confidence)}.",
            len(laws) > 1 and "Ages are converted to the use level of every other stress.",
        ),
    )
