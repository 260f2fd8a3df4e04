"""Drawing a plot by its name."""

from base64 import b64encode
from typing import Literal

from lifemon.records.status import Assessment
from lifemon.reports.content.plots import LIFE_STRESS


def draw_plot(
    assessment: Assessment, name: str, group: str | None = None, kind: Literal["svg", "png"] = "svg"
) -> bytes:
    """One of `plots_of` the test, or of its `group`."""
    from lifemon.reports.plots import canvas, lives, paths, rates, rules, stress, timeline, trace

    part = assessment if group is None else of_group(assessment, group)
    drawings = {
        "timeline": lambda: timeline.timeline(part),
        "paths": lambda: paths.against_the_limit(
            part.paths, part.status.unit, part.status.measurements
        ),
        "survival": lambda: lives.survival(by_group(part)),
        "probability": lambda: (
            stress.probability_by_level(part)
            if part.status.stress
            else lives.probability(by_group(part))
        ),
        **dict.fromkeys(
            LIFE_STRESS, lambda: stress.life_against_stress(part, LIFE_STRESS.index(name))
        ),
        "trace-failures": lambda: trace.trace(by_group(part), by_age=False),
        "trace-age": lambda: trace.trace(by_group(part), by_age=True),
        "requirement": lambda: rules.requirement(by_group(part)),
        "precision": lambda: rules.precision(by_group(part)),
        "progress": lambda: rules.progress(by_group(part)),
        "hazard": lambda: rates.hazard(part),
        "incidence": lambda: rates.incidence(part),
    }
    return canvas.image(drawings[name], kind)


def embedded(svg: bytes) -> str:
    """An image's address that holds the image itself."""
    return f"data:image/svg+xml;base64,{b64encode(svg).decode()}"


def of_group(assessment: Assessment, group: str) -> Assessment:
    from lifemon.assess.specimens.table import SpecimenTable  # an index needs no numpy

    specimens = SpecimenTable.of(assessment.specimens).in_group(group)
    status, setup = assessment.status.groups[group], assessment.setup
    if setup.specimens:  # bounds that hold at all looks depend on the group's own size
        setup = setup.model_copy(update={"specimens": status.counts.specimens})
    return Assessment(status, setup, specimens)


def by_group(assessment: Assessment) -> dict[str, Assessment]:
    """The parts that a plot overlays. A test without groups is one part, with no name."""
    groups = assessment.status.groups
    return {name: of_group(assessment, name) for name in groups} or {"": assessment}
