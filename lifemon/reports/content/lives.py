"""The estimates: the key figures, the B lives, and the reliability at chosen ages."""

import math
from dataclasses import astuple

from lifemon.records.estimates import FitSummary
from lifemon.records.setup import life_fraction
from lifemon.records.status import Status
from lifemon.reports.content.blocks import Blocks, Cell, Figure, Figures, Paragraph, Table
from lifemon.reports.content.life_tables import median_words
from lifemon.reports.content.models import rank_regression_words
from lifemon.reports.content.parameters import parameters
from lifemon.reports.content.part import Part
from lifemon.reports.content.phrases import (
    alike,
    between,
    bounds_name,
    estimate_cell,
    estimate_figure,
    format_estimate,
    goes_by_no_model,
    in_use,
    judged_life,
    misfit,
    sentences,
    unit_after,
)
from lifemon.reports.content.stress import laws
from lifemon.stats.estimate import Estimate
from lifemon.wording import NO_VALUE, measured, model_name, p_value, percent, with_unit


def key_figures(part: Part) -> Blocks:
    status, key, fit = part.status, part.key_life, part.status.fit
    if fit is None or goes_by_no_model(status):
        return
    stress = status.stress
    names = dict.fromkeys([key, "B50"] if stress and len(stress.use) == 1 else [key])
    figures = [_life_figure(status, fit, name) for name in names]
    figures += [estimate_figure(p.name, p.estimate, p.unit, p.meaning) for p in parameters(status)]
    if fit.mean is not None and not stress:
        mean, sd = alike(fit.mean, fit.scale), f"s.d. {alike(fit.sd, fit.scale)}"
        meaning = "From the fit, without bounds"
        figures.append(Figure("Mean life", mean, unit_after(status.unit), sd, meaning))
    under = f", under {laws(stress)}" if stress else ""
    note = sentences(
        f"{status.model.capitalize()} estimates from all data so far{under}, with "
        f"{bounds_name(fit, status.confidence)}.",
        judged_life(status) and f"The requirement is judged by the one-sided bound on {key} alone.",
        _fit_check_words(status),
    )
    yield Figures(figures, note)


def _life_figure(status: Status, fit: FitSummary, life: str) -> Figure:
    name, meaning = life + (in_use(status) or " life"), f"{life[1:]} % fail by this age"
    standing, judged = status.requirement, judged_life(status, unit=False)
    if not (standing and judged and standing.life == life):
        return estimate_figure(name, fit.life[life], status.unit, meaning)
    value, bounds = judged[0], f"{percent(standing.confidence)} one-sided bound"
    if not judged[1]:
        value, bounds = format_estimate(fit.life[life]).value, "no bound yet"
    return Figure(name, value, unit_after(status.unit), bounds, meaning)


def _fit_check_words(status: Status) -> str | None:
    if status.fit_check is None:
        return None
    if misfit(status):
        return "The model does not fit, so these figures may be far off."
    if status.stress:
        return "The checks that could be made find nothing against the fit."
    return f"A check of the fit finds nothing against it (p-value {p_value(status.fit_check.p)})."


def fitted_lives(part: Part) -> Blocks:
    status, fit, field = part.status, part.status.fit, part.status.field
    if fit is None:
        return
    judged = judged_life(status, unit=False)
    beyond = {name for name, life in fit.life.items() if _is_beyond_the_data(life, status)}
    rows: list[list[str | Cell]] = [
        [
            f"{name} †" if name in beyond else name,
            format_estimate(life).value,
            f"{judged[0]} *" if judged and name == part.key_life else between(life),
            *([estimate_cell(field.life[name])] if field else []),
        ]
        for name, life in fit.life.items()
    ]
    header = ["Life", part.in_unit("Estimate"), "Bounds"]
    header += [f"In the field (× {measured(field.factor)})"] if field else []
    shape, scale = format_estimate(fit.shape).value, format_estimate(fit.scale).value
    note = sentences(
        "A B life is the age by which that percentage fails.",
        goes_by_no_model(status) and f"Shape {shape}, scale {scale}.",
        f"With {bounds_name(fit, status.confidence)}.",
        judged and f"* As the requirement is judged{judged[1] and f': with {judged[1]}'}.",
        beyond and "† Beyond the highest age tested, so it rests on the model alone.",
        field
        and f"In the field the scale is {estimate_cell(field.scale)}{unit_after(status.unit)}. "
        "The acceleration factor is taken as exact.",
    )
    unfit = f" of the {model_name(status.model)}, which does not fit" if misfit(status) else ""
    key_row = list(fit.life).index(part.key_life)
    yield Table(f"B lives{in_use(status)}{unfit}", header, rows, note=note, key_row=key_row)
    if status.reliability_at:
        header = ["Age", "Estimate", f"{percent(status.confidence)} bounds"]
        yield Table(f"Reliability at chosen ages{in_use(status)}", header, reliability_rows(status))


def for_other_tools(part: Part) -> Blocks:
    """Two figures that other programs lead with. A page has them in its folded tables."""
    status = part.status
    median = status.median and f"Kaplan-Meier median: {median_words(status)}."
    if words := sentences(median, rank_regression_words(status)):
        yield Paragraph(words, "quiet")


def _is_beyond_the_data(life: Estimate, status: Status) -> bool:
    """Under stresses every life in use is, and the report says so once."""
    return not status.stress and (life.value or life.lower or 0) > (status.age or 0)


def reliability_rows(status: Status) -> list[list[str]]:
    """Age, estimate and bounds, for each of `ages`."""
    rows = []
    for each in status.reliability_at:
        value, lower, upper = astuple(each.reliability)
        limits = f"{_share_bound(lower, up=False)} to {_share_bound(upper, up=True)}"
        if upper is None:
            limits = NO_VALUE if lower is None else f"at least {_share_bound(lower, up=False)}"
        if (standing := status.requirement) and each.age == standing.at_least:
            required = percent(1 - life_fraction(standing.life))
            shown = (
                "at least"
                if status.verdict.outcome == "pass" and not standing.refuted
                else "not shown to reach"
            )
            limits = f"{shown} {required}, as the requirement is judged"
        rows.append([with_unit(measured(each.age), status.unit), _share_bound(value), limits])
    return rows


def _share_bound(value: float | None, *, up: bool | None = None) -> str:
    """In per cent, rounded away from the estimate, and never up to a certainty."""
    if value is None:
        return NO_VALUE
    decimals = next((d for d in range(1, 6) if 10**-d <= 20 * min(value, 1 - value)), 6)
    rounding = round if up is None else math.ceil if up else math.floor
    steps = min(rounding(value * 10 ** (decimals + 2)), 10 ** (decimals + 2) - (not up))
    return f"{steps / 10**decimals:.{decimals}f}".rstrip("0").rstrip(".") + " %"
