"""Which plots a test has, and drawing one by its name."""

from base64 import b64encode
from typing import Literal

from lifemon.records.status import Assessment, Status

LIFE_STRESS = ("life-stress", "life-stress-2", "life-stress-3")  # one for each stress


def plots_of(status: Status) -> set[str]:
    """The names of the plots that would have something in them."""
    parts = list(status.groups.values()) or [status]
    single = not status.groups
    has = {
        "timeline": status.age,
        "paths": status.measurements,
        "survival": any(
            part.kaplan_meier or part.turnbull or (part.fit and not part.stress) for part in parts
        ),
        # Lines for each level of each group would be too many, so each group has its own plot.
        "probability": any(p.fit and p.counts.failed and (single or not p.stress) for p in parts),
        **dict.fromkeys(LIFE_STRESS[: len(status.stress.use) if status.stress else 0], single),
        "trace-failures": single and len({point.failures for point in status.trace}) > 1,
        "trace-age": single and len({point.age for point in status.trace}) > 1,
        "hazard": single and any(row.hazard for row in status.life_table),
        "incidence": any(mode.incidence for mode in status.modes.values()),
    }
    return {name for name, present in has.items() if present}


def draw_plot(
    assessment: Assessment, name: str, group: str | None = None, kind: Literal["svg", "png"] = "svg"
) -> bytes:
    """One of `plots_of` the test, or of its `group`."""
    from lifemon.reports.plots import canvas, lives, paths, rates, stress, timeline, trace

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
        "trace-failures": lambda: trace.trace(part.status, part.setup, by_age=False),
        "trace-age": lambda: trace.trace(part.status, part.setup, by_age=True),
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
