"""The sections of estimates, for a medium that cannot fold and so shows only the main ones."""

from lifemon.reports.content.blocks import Blocks, Section
from lifemon.reports.content.groups import comparison
from lifemon.reports.content.lives import fitted_lives, for_other_tools, key_figures
from lifemon.reports.content.misfit import without_the_model
from lifemon.reports.content.modes import failure_modes
from lifemon.reports.content.part import Part
from lifemon.reports.content.stress import stress_levels

_OF_EACH_GROUP = (
    without_the_model,
    key_figures,
    fitted_lives,
    stress_levels,
    failure_modes,
    for_other_tools,
)


def estimates(part: Part) -> Blocks:
    yield from comparison(part)
    for each in part.fitted:
        if blocks := [block for section in _OF_EACH_GROUP for block in section(each)]:
            yield Section(f"Group “{each.group}”" if each.group else "", blocks)
