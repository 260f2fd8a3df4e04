"""The final report's plots."""

import io

from PIL import Image

from lifemon.records.status import Assessment
from lifemon.reports.drawing import LIFE_STRESS, draw_plot, plots_of
from lifemon.reports.final.document import QUIET, Document, Figure
from lifemon.reports.plots import MOST_BANDS
from lifemon.wording import percent

_PLOTS = {
    "survival": ("Reliability", "The share that survives to each age."),
    **dict.fromkeys(
        LIFE_STRESS, ("Life against stress", "Arrows mark specimens that have not failed.")
    ),
    "probability": ("Probability plot", "Points near a straight line support the model."),
    "incidence": ("Failure modes", "The share that has failed in each mode by each age."),
    "paths": ("Measurements", "Each specimen’s readings against the limit."),
}
_TIMELINE = "Specimens", "How long each ran, and how it ended."


def write_plots(document: Document, assessment: Assessment) -> None:
    status = assessment.status
    wanted: list[tuple[str, str | None]] = [(n, None) for n in _PLOTS if n in plots_of(status)]
    for group, part in status.groups.items():
        # Their bounds cannot be drawn together if they are many, or each has its own levels.
        if part.stress or len(status.groups) > MOST_BANDS:
            wanted += [(n, group) for n in (*LIFE_STRESS, "probability") if n in plots_of(part)]
    # It only repeats the table of specimens, so it gets no row of its own beside other plots.
    if "timeline" in plots_of(status) and (len(wanted) % 2 or not wanted):
        wanted.append(("timeline", None))
    if not wanted:
        return
    document.heading("Plots")
    document.figures([_figure(assessment, name, group) for name, group in wanted])
    parts = status.groups.values() or [status]
    if any(part.requirement and part.fit and part.fit.scale.value for part in parts):
        document.paragraph(
            f"The bands are two-sided {percent(status.confidence)} bounds. The requirement is not "
            "judged by them, but by the one-sided bound given with the result.",
            QUIET,
        )


def _figure(assessment: Assessment, name: str, group: str | None) -> Figure:
    title, caption = _PLOTS.get(name, _TIMELINE)
    image = Image.open(io.BytesIO(draw_plot(assessment, name, group, "png"))).convert("RGB")
    return Figure(f"{title}: {group}" if group else title, image, caption)
