"""The final report's plots."""

import io

from PIL import Image

from lifemon.records.status import Assessment
from lifemon.reports.drawing import draw_plot, plots_of
from lifemon.reports.final.document import QUIET, Document, Figure
from lifemon.reports.plots import MOST_BANDS
from lifemon.wording import percent

_PLOTS = {
    "timeline": ("Specimens", "How long each ran, and how it ended."),
    "survival": ("Reliability", "The share that survives to each age."),
    "probability": ("Probability plot", "Points near a straight line support the model."),
    "incidence": ("Failure modes", "The share that has failed in each mode by each age."),
    "paths": ("Measurements", "Each specimen’s readings against the limit."),
}


def write_plots(document: Document, assessment: Assessment) -> None:
    status = assessment.status
    wanted: list[tuple[str, str | None]] = [(n, None) for n in _PLOTS if n in plots_of(status)]
    if len(status.groups) > MOST_BANDS:  # too many for their bounds to be drawn together
        wanted += [
            ("probability", g) for g, p in status.groups.items() if "probability" in plots_of(p)
        ]
    if not wanted:
        return
    document.heading("Plots")
    document.figures([_figure(assessment, name, group) for name, group in wanted])
    parts = status.groups.values() or [status]
    if assessment.setup.stop.requirement and any(part.fit for part in parts):
        document.paragraph(
            f"The bands are two-sided {percent(status.confidence)} bounds. The requirement is not "
            "judged by them, but by the one-sided bound given with the result.",
            QUIET,
        )


def _figure(assessment: Assessment, name: str, group: str | None) -> Figure:
    title, caption = _PLOTS[name]
    image = Image.open(io.BytesIO(draw_plot(assessment, name, group, "png"))).convert("RGB")
    return Figure(f"{title}: {group}" if group else title, image, caption)
