"""What to go by where the model does not fit."""

from lifemon.reports.content.blocks import Block, Blocks, Cell, Section, SideBySide, Table
from lifemon.reports.content.part import Part
from lifemon.reports.content.phrases import (
    alternative_name,
    goes_by_no_model,
    observed_bounds,
    observed_life,
)
from lifemon.stats.checks.results import Alternative
from lifemon.wording import bound, model_name, number, percent, with_unit


def without_the_model(part: Part) -> Blocks:
    status, lives = part.status, part.status.distribution_free
    if not (status.fit_check and goes_by_no_model(status)):
        return
    source = "Turnbull estimate" if status.turnbull else "Kaplan-Meier curve"
    tables: list[Block] = [
        Table(
            "B lives with no model",
            ["Life", part.in_unit("Observed"), f"{percent(status.confidence)} bounds"],
            [[name, observed_life(life), observed_bounds(life)] for name, life in lives.items()],
            note=f"The {model_name(status.model)} does not fit, so go by these. They are the ages "
            f"at which the {source} reaches each share.",
            key_row=list(lives).index(part.key_life),
        )
    ]
    if rows := [
        (
            Cell(alternative_name(each), alternative_parameters(each, status.unit)),
            number(each.b10) if each.b10 else "none",
        )
        for each in status.fit_check.alternatives
    ]:
        note = "Chosen after seeing the data, and without bounds. The plots show the first."
        header = ["Model", part.in_unit("B10")]
        tables.append(Table("What explains the data", header, rows, note=note))
    yield Section("", [SideBySide(tables)], id="misfit")


def alternative_parameters(alternative: Alternative, unit: str | None) -> str:
    given = alternative.parameters

    def part(suffix: str = "") -> str:
        scale = with_unit(number(given[f"scale{suffix}"]), unit)
        return f"shape {number(given[f'shape{suffix}'])} and scale {scale}"

    if alternative.model == "weibull3":
        threshold = with_unit(bound(given["threshold"], 3, up=False), unit)
        return f"none fail before {threshold}; then {part()}"
    some = f"{number(100 * given['fraction'], 2)} %"
    if alternative.model == "limited_fraction":
        return f"{some} ever fail, with {part()}"
    return f"{some} with {part('1')}; the rest with {part('2')}"
