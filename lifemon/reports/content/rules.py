"""A test's stopping rules, in words."""

from lifemon.records.setup import Setup
from lifemon.reports.content.blocks import Blocks, Bullets, Item, Paragraph, Section
from lifemon.wording import counted, listed, measured, percent, with_unit


def when_it_stops(setup: Setup, *, grouped: bool = False) -> Blocks:
    clauses = [Item(f"{each[0].upper()}{each[1:]}.") for each in rules(setup)]
    which = "When every group has met one of these rules:" if grouped else "At the first of these:"
    listing = [Paragraph(which), Bullets(clauses)] if clauses else [Paragraph("No rule is set.")]
    yield Section("When this test stops", [*listing, Paragraph(clock_words(setup), "quiet")])


def clock_words(setup: Setup) -> str:
    shared = setup.clock == "shared"
    return "All specimens age together." if shared else "Each specimen has its own age."


def rules(setup: Setup) -> list[str]:
    """When the test stops, one clause for each rule."""
    stop, clauses = setup.stop, []
    if stability := stop.stability:
        limits = stability.max_regret
        limits = {"B10": limits} if isinstance(limits, float) else limits or {}
        guards = "".join(
            f", and the chance that running on moves {name} further is at most {percent(limit)}"
            for name, limit in limits.items()
        )
        if setup.stress:
            guards = f", two of them at each of two levels{guards}"
        clauses.append(
            f"{listed(stability.parameters)} {'stay' if stability.parameters[1:] else 'stays'} "
            f"within {percent(stability.tolerance)} over the last {stability.window} ages with a "
            f"failure, with at least {counted(stability.min_failures, 'failure')}{guards}"
        )
    if precision := stop.precision:
        clauses.append(
            f"the upper bound on {precision.life} is at most {measured(precision.ratio)} times "
            f"the lower, with at least {counted(precision.min_failures, 'failure')}"
        )
    if requirement := stop.requirement:
        target = with_unit(measured(requirement.at_least), setup.unit)
        allowed = requirement.allowed_failures
        clauses.append(
            f"the fixed plan for {requirement.life} at {target} is complete, or "
            + (f"{allowed + 1:,} fail within it" if allowed else "a specimen fails within it")
            if requirement.goal
            else f"{requirement.life} is shown to reach {target}, or to fall short of it"
        )
    if stop.age:
        clauses.append(
            f"every specimen has ended or reached {with_unit(measured(stop.age), setup.unit)}"
        )
    if stop.failures:
        clauses.append(f"it reaches {counted(stop.failures, 'failure')}")
    if setup.planned:
        clauses.append("every specimen has ended")
    return clauses
