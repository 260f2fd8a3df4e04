"""A status document on the terminal."""

from collections.abc import Sequence

from lifemon.cli.forecasts import show_forecasts, show_next_failure
from lifemon.cli.terminal import paragraph, say, table
from lifemon.problems.problem import Problem
from lifemon.records.observation import State
from lifemon.records.status import Status, Undelivered
from lifemon.reports.figure_phrases import median_words, rank_regression_words, reliability_rows
from lifemon.reports.phrases import (
    alternative_name,
    alternative_parameters,
    between,
    bounds_name,
    decision_words,
    format_estimate,
    judged_life,
    misfit,
    observed_bounds,
    observed_life,
    share,
    unused_columns,
)
from lifemon.reports.stress_phrases import in_use, parameters, stress_checks
from lifemon.stats.estimate import Estimate
from lifemon.wording import counted, measured, number, p_value, percent, with_unit

_MOST_PROBLEMS, _MOST_LEVELS = 10, 30


def show_status(status: Status, *, whole: bool = True) -> None:
    """The verdict first. A list of tests leaves out each one's tables and notes."""
    name = status.title if status.title == status.test else f"{status.title} ({status.test})"
    say(f"{name}: {status.verdict.state.upper()}{', closed' if status.closed else ''}")
    paragraph(status.verdict.reason, "  ")
    paragraph(counts_line(status), "  ")
    show_next_failure(status)
    if status.decision or status.closing:
        paragraph(decision_words(status) or "", "  ")
    if status.problems:
        say(f"\n  {counted(len(status.problems), 'open problem')}:")
        show_problems(status.problems[:_MOST_PROBLEMS], "  ")
        if status.problems[_MOST_PROBLEMS:]:
            say(f"  `lifemon problems {status.test}` lists them all.")
    if whole:
        for title, part in (status.groups or {"": status}).items():
            of_group = f", {title}" if title else ""
            if misfit(part) and not part.stress:
                _without_the_model(f"No model{of_group}", part)
            model = f"{part.model.capitalize()}{of_group}{in_use(part)}"
            _estimates(f"{model}{' (does not fit)' * misfit(part)}", part)
            _beside_the_fit(part)
            _levels(part)
        _further(status)
        show_forecasts(status)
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


def _without_the_model(title: str, status: Status) -> None:
    rows = [[title, "observed", f"{percent(status.confidence)} bounds"]]
    for name, life in status.distribution_free.items():
        unit = status.unit if life.value else None
        rows.append([name, with_unit(observed_life(life), unit), observed_bounds(life)])
    say()
    table(rows, "  ")
    for each in status.fit_check.alternatives if status.fit_check else ():
        b10 = (
            f"B10 is {with_unit(number(each.b10), status.unit)}" if each.b10 else "There is no B10"
        )
        say()
        paragraph(
            f"{alternative_name(each)}: {alternative_parameters(each, status.unit)}. {b10}.", "  "
        )


def _estimates(title: str, status: Status) -> None:
    fit, unit, field = status.fit, status.unit, status.field
    if fit is None:
        return

    def row(name: str, estimate: Estimate, unit: str | None) -> list[str]:
        return [name, with_unit(format_estimate(estimate).value, unit), between(estimate)]

    rows = [[title, "estimate", bounds_name(fit, status.confidence)]]
    for each in parameters(status):
        rows.append(
            row(each.name.lower().removesuffix(" β").removesuffix(" η"), each.estimate, each.unit)
        )
    rows += [row(name, life, unit) for name, life in fit.life.items()]
    if status.requirement and (judged := judged_life(status, unit=False)):
        key = next(cells for cells in rows if cells[0] == status.requirement.life)
        key[2] = ", with ".join(filter(None, judged))
    if field:
        extra = [f"in the field (× {measured(field.factor)})", ""]
        extra += [
            f"{format_estimate(e).value} ({between(e)})"
            for e in (field.scale, *field.life.values())
        ]
        rows = [[*cells, more] for cells, more in zip(rows, extra, strict=True)]
    say()
    table(rows, "  ")


def _beside_the_fit(status: Status) -> None:
    if status.fit and status.reliability_at:
        say()
        header = ["Reliability at", "estimate", f"{percent(status.confidence)} bounds"]
        table([header, *reliability_rows(status)], "  ")
    median = f"Kaplan-Meier median: {median_words(status)}." if status.median else None
    if sentences := " ".join(filter(None, [median, rank_regression_words(status)])):
        say()
        paragraph(sentences, "  ")


def _levels(status: Status) -> None:
    if not (stress := status.stress):
        return
    rows = [["Level", "failed", "acceleration", "B10"]]
    for level in stress.levels[:_MOST_LEVELS]:
        name = stress.describe(level.stress) + " (left out)" * (not level.fitted)
        life = with_unit(format_estimate(level.life["B10"]).value, status.unit)
        failed = f"{level.counts.failed:,} of {level.counts.specimens:,}"
        rows.append([name, failed, number(level.acceleration, 2), life])
    say()
    table(rows, "  ")
    if stress.levels[_MOST_LEVELS:]:
        say(f"  --json gives all {len(stress.levels):,} levels.")
    if checks := stress_checks(stress):
        paragraph(checks, "  ")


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
