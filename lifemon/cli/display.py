"""A status document on the terminal."""

from collections.abc import Sequence

from lifemon.cli.terminal import paragraph, say, table
from lifemon.records.observation import State
from lifemon.records.problem import Problem
from lifemon.records.status import Status, Undelivered
from lifemon.reports.phrases import (
    between,
    bounds_name,
    format_estimate,
    p_value,
    share,
    unused_columns,
)
from lifemon.stats.estimate import Estimate
from lifemon.wording import counted, measured, with_unit

_MOST_PROBLEMS = 10


def show_status(status: Status, *, whole: bool = True) -> None:
    """The verdict first. A list of tests leaves out each one's tables and notes."""
    name = status.title if status.title == status.test else f"{status.title} ({status.test})"
    say(f"{name}: {status.verdict.state.upper()}{', closed' if status.closed else ''}")
    paragraph(status.verdict.reason, "  ")
    paragraph(counts_line(status), "  ")
    if whole:
        for title, part in (status.groups or {"": status}).items():
            _estimates(f"Weibull, {title}" if title else "Weibull", part)
        _further(status)
    if status.problems:
        say(f"\n  {counted(len(status.problems), 'open problem')}:")
        show_problems(status.problems[:_MOST_PROBLEMS], "  ")
        if status.problems[_MOST_PROBLEMS:]:
            say(f"  `lifemon problems {status.test}` lists them all.")
    show_undelivered(status.undelivered)
    notes = [*status.notes, *(f"{g}: {n}" for g, part in status.groups.items() for n in part.notes)]
    notes = notes if whole else [*status.notes]
    if whole and status.unused_columns:
        say()
        paragraph(unused_columns(status), "  ")
    if notes:
        say("\n  Bear in mind:")
    for note in notes:
        paragraph(note, "  - ")


def counts_line(status: Status) -> str:
    counts = status.counts
    parts = ", ".join(f"{n:,} {state}" for state in State if (n := getattr(counts, state)))
    age = f" Highest age {with_unit(measured(status.age), status.unit)}." if status.age else ""
    return f"{counted(counts.specimens, 'specimen')}{f': {parts}' if parts else ''}.{age}"


def show_problems(problems: Sequence[Problem], lead: str = "") -> None:
    for problem in problems:
        paragraph(str(problem), f"{lead}{problem.id}  ")


def show_undelivered(deliveries: Sequence[Undelivered]) -> None:
    if deliveries:
        say(f"\n  {counted(len(deliveries), 'undelivered alert')}:")
    for each in deliveries[-_MOST_PROBLEMS:]:
        fate = "refused for good" if each.refused else f"{counted(each.attempts, 'attempt')} so far"
        paragraph(
            f"{each.kind} to {each.to}, {fate}{f': {each.error}' if each.error else ''}", "  - "
        )


def _estimates(title: str, status: Status) -> None:
    fit, unit, field = status.weibull, status.unit, status.field
    if fit is None:
        return

    def row(name: str, estimate: Estimate, unit: str | None) -> list[str]:
        return [name, with_unit(format_estimate(estimate).value, unit), between(estimate)]

    rows = [[title, "estimate", bounds_name(fit, status.confidence)], row("shape", fit.shape, None)]
    rows += [row(name, life, unit) for name, life in {"scale": fit.scale, **fit.life}.items()]
    if field:
        extra = [f"in the field (× {measured(field.factor)})", ""]
        extra += [
            f"{format_estimate(e).value} ({between(e)})"
            for e in (field.scale, *field.life.values())
        ]
        rows = [[*cells, more] for cells, more in zip(rows, extra, strict=True)]
    say()
    table(rows, "  ")


def _further(status: Status) -> None:
    if status.modes:
        rows = [["Failure mode", "failures", "incidence", "Weibull shape"]]
        for name, mode in status.modes.items():
            shape = mode.weibull and mode.weibull.shape
            fitted = f"{format_estimate(shape).value} ({between(shape)})" if shape else "no fit"
            rows.append([name, f"{mode.failures:,}", share(mode.incidence), fitted])
        say()
        table(rows, "  ")
    if comparison := status.comparison:
        say()
        for each in comparison.b10_ratios:
            bounds = f"{bounds_name(each, status.confidence)} {between(each.ratio)}"
            times = f"{format_estimate(each.ratio).value} times that of {each.against}"
            paragraph(f"B10 of {each.group} is {times} ({bounds}).", "  ")
        tests = p_value(comparison.log_rank_p), p_value(comparison.likelihood_ratio_p)
        paragraph(
            "p-value of no difference: log-rank {}, likelihood ratio {}.".format(*tests), "  "
        )
