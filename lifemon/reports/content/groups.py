"""The groups of a test, compared."""

from lifemon.records.analyses import Comparison, LifeRatio
from lifemon.reports.content.blocks import Blocks, Bullets, Cell, Item, Row, Section, Table
from lifemon.reports.content.part import Part
from lifemon.reports.content.phrases import (
    between,
    bounds_name,
    estimate_cell,
    format_estimate,
    in_use,
    judged_life,
)
from lifemon.wording import NO_VALUE, listed, p_value


def comparison(part: Part) -> Blocks:
    status = part.status
    if not status.groups:
        return
    shape, scale = ("Shape β", "Scale η") if status.model == "weibull" else ("Scatter σ", "Median")
    header = ["Group", "Failed", part.in_unit(part.key_life), shape, part.in_unit(scale)]
    fits = [group.fit for group in status.groups.values() if group.fit]
    methods = " or ".join(dict.fromkeys(bounds_name(fit, status.confidence) for fit in fits))
    note = f"{status.model.capitalize()} fits{in_use(status)}, with {methods}." if fits else ""
    table = Table("", header, [_row(group) for group in part.fitted], note=note)
    said = _differences(status.comparison, status.confidence) if status.comparison else []
    yield Section("Groups compared", [table, Bullets(said)] if said else [table])


def _row(group: Part) -> Row:
    status, fit = group.status, group.status.fit
    start = [group.group or "", f"{status.counts.failed:,} of {status.counts.specimens:,}"]
    if fit is None:
        return [*start, "no estimate yet", NO_VALUE, NO_VALUE]
    life = estimate_cell(fit.life[group.key_life])
    if judged := judged_life(status, unit=False):
        life = Cell(life.text, f"{judged[0]}, as judged")
    scatter = fit.shape if status.model == "weibull" else fit.shape.inverted()
    return [*start, life, estimate_cell(scatter), estimate_cell(fit.scale)]


def _differences(found: Comparison, confidence: float) -> list[Item]:
    said = [_ratio_words(each, confidence) for each in found.b10_ratios if each.ratio.value]
    tests = {"log-rank": found.log_rank_p, "likelihood-ratio": found.likelihood_ratio_p}
    if made := [f"{p_value(p)} by the {name} test" for name, p in tests.items() if p is not None]:
        said.append(f"The p-value is {listed(made)}. A small value says that the lives differ.")
    return [Item(words) for words in said]


def _ratio_words(found: LifeRatio, confidence: float) -> str:
    ratio, shown = found.ratio, "The bounds include 1, so no difference in B10 is shown."
    if (ratio.lower or 0) > 1:
        shown = "The bounds show it to be longer."
    elif (ratio.upper or 1) < 1:
        shown = "The bounds show it to be shorter."
    return (
        f"B10 of {found.group} is {format_estimate(ratio).value} times that of {found.against} "
        f"({between(ratio)}, combined from their {bounds_name(found, confidence)}). {shown}"
    )
