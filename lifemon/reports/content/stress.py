"""A test at several stress levels: the plots of the joint fit, and each level."""

from lifemon.records.stress_fit import StressFit
from lifemon.reports.content.blocks import Blocks, Cell, Row, SideBySide, Table
from lifemon.reports.content.part import Part
from lifemon.reports.content.phrases import (
    estimate_cell,
    judged_life,
    only_the_first,
    sentences,
    stress_title,
)
from lifemon.reports.content.plots import LIFE_STRESS, plots
from lifemon.stats.estimate import Estimate
from lifemon.wording import listed, number, p_value

_MOST_LEVELS = 40
_LAWS = {
    "arrhenius": "the Arrhenius law",
    "power": "a power law",
    "exponential": "an exponential law",
}


def stress_levels(part: Part) -> Blocks:
    if (stress := part.status.stress) is None:
        return
    yield SideBySide(plots(part, *LIFE_STRESS, "probability"))
    names = list(dict.fromkeys([part.key_life, "B10" if part.key_life == "B50" else "B50"]))
    judged = judged_life(part.status, unit=False)

    def life_cells(lives: dict[str, Estimate], *, in_use: bool) -> list[Cell]:
        cells = [estimate_cell(lives[name]) for name in names]
        if judged and in_use:
            cells[0] = Cell(cells[0].text, f"{judged[0]}, as judged")
        return cells

    use = f"In use: {stress.describe(stress.use)}"
    rows: list[Row] = [[use, "", "1", *life_cells(stress.life, in_use=True)]]
    rows += [
        [
            Cell(stress.describe(level.stress), "" if level.fitted else "left out of the fit"),
            f"{level.counts.failed:,} of {level.counts.specimens:,}",
            number(level.acceleration, 2),
            *life_cells(level.life, in_use=level.stress == stress.use),
        ]
        for level in stress.levels[:_MOST_LEVELS]
    ]
    note = sentences(
        only_the_first(_MOST_LEVELS, len(stress.levels)),
        "Lives are by the joint fit. The acceleration is the life in use divided by the life at "
        "that level.",
        stress_checks(stress),
    )
    header = ["Level", "Failed", "Acceleration", *map(part.in_unit, names)]
    yield Table("Levels of stress", header, rows, note=note, key_row=0)


def laws(stress: StressFit) -> str:
    """`the Arrhenius law in temperature and a power law in voltage`."""
    return listed(
        [f"{_LAWS[law]} in {stress_title(name).lower()}" for name, law in stress.laws.items()]
    )


def stress_checks(stress: StressFit) -> str:
    """A sentence, or nothing where neither check could be made."""
    checks = (("a straight line", stress.lack_of_fit_p), ("a common shape", stress.common_shape_p))
    made = [f"{p_value(p)} for {what}" for what, p in checks if p is not None]
    return f"The p-value is {listed(made)}; a small one speaks against it." if made else ""
