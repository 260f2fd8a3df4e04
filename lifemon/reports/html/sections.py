"""How a template asks for a section of the report, and has its blocks laid out."""

from collections.abc import Callable, Iterable

from jinja2 import pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from lifemon.problems.text import Reader
from lifemon.reports.content import (
    groups,
    life_tables,
    lives,
    measurements,
    misfit,
    models,
    modes,
    notes,
    outlook,
    plots,
    stress,
    verdict,
)
from lifemon.reports.content.blocks import Block, Blocks
from lifemon.reports.content.part import USUAL_SETUP, Part

_SECTIONS: dict[str, Callable[[Part], Blocks]] = {
    "verdict": verdict.at_a_glance,
    "main notes": notes.main_notes,
    "problems": notes.open_problems,
    "undelivered": lambda part: notes.undelivered(part.status.undelivered),
    "notes": notes.folded_notes,
    "comparison": groups.comparison,
    "figures": lives.key_figures,
    "misfit": misfit.without_the_model,
    "stress": stress.stress_levels,
    "measurements": measurements.measurements,
    "curves": plots.curves,
    "trace": plots.traces,
    "specimens": plots.timeline,
    "lives": lives.fitted_lives,
    "outlook": outlook.outlook_tables,
    "modes": modes.failure_modes,
    "constant rates": modes.constant_rates,
    "models": models.other_models,
    "life table": life_tables.life_table,
    "kaplan-meier": life_tables.kaplan_meier,
}


@pass_context
def section(context: Context, name: str) -> Markup:
    """Of the template's `part`, or else of its `status`. A form's page has only the latter."""
    part = Part(
        context.get("part") or context["status"],
        context.get("setup", USUAL_SETUP),
        context.get("reader", Reader.PAGE),
        context.get("group"),
        stored=context.get("time") is not None,
    )
    return lay_out(context, _SECTIONS[name](part))


@pass_context
def lay_out(context: Context, blocks: Iterable[Block]) -> Markup:
    template = context.environment.get_template("blocks.html")
    return Markup(template.render(context.get_all(), blocks=blocks))
