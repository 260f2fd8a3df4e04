"""The final report's figures: lives, failure modes, groups, stress levels and measurements."""

from lifemon.records.setup import Setup
from lifemon.records.status import Assessment, Status
from lifemon.reports import phrases
from lifemon.reports.figure_phrases import median_words, rank_regression_words, reliability_rows
from lifemon.reports.final.document import Document
from lifemon.reports.forecasts import forecast_basis, forecast_rows, limit_words, unusual_paths
from lifemon.reports.phrases import between, bounds_name, format_estimate, misfit
from lifemon.reports.stress_phrases import in_use, laws, parameters
from lifemon.stats.estimate import Estimate
from lifemon.wording import NO_VALUE, measured, model_name, number, p_value, percent, with_unit


def write_estimates(document: Document, assessment: Assessment) -> None:
    status, setup = assessment.status, assessment.setup
    parts = status.groups or {"": status}
    if not any(part.fit or part.counts.failed for part in parts.values()):
        return
    document.heading("Estimates")
    for name, part in parts.items():
        if name:
            document.subheading(f"Group: {name}")
        if misfit(part) and not part.stress:
            _observed_lives(document, part)
        _fitted_lives(document, part, setup)
        _levels(document, part, setup)
        _other_figures(document, part)
    _comparison(document, status)


def write_measurements(document: Document, status: Status) -> None:
    if (summary := status.measurements) is None:
        return
    document.heading("Measurements")
    unusual = f" {words}." if (words := unusual_paths(status)) else ""
    document.paragraph(f"A specimen counts as failed with {limit_words(summary)}.{unusual}")
    if rows := forecast_rows(status):
        header = ["Not failed", f"Age{_in_unit(status)}", "Last value", "Forecast life", "Bounds"]
        basis = forecast_basis(status) or ""
        document.table(header, [row[:5] for row in rows], right=(1, 2, 3, 4), note=basis)


def _in_unit(status: Status) -> str:
    return f" ({status.unit})" if status.unit else ""


def _observed_lives(document: Document, status: Status) -> None:
    rows = [
        [name, phrases.observed_life(life), phrases.observed_bounds(life)]
        for name, life in status.distribution_free.items()
    ]
    if rows:
        document.paragraph("The model does not fit, so go by these lives, which assume none.")
        header = ["Life", f"Observed{_in_unit(status)}", f"{percent(status.confidence)} bounds"]
        document.table(header, rows, right=(1, 2))


def _fitted_lives(document: Document, status: Status, setup: Setup) -> None:
    model = model_name(status.model)
    if (fit := status.fit) is None:
        document.paragraph(f"The data give no {model} fit.")
        return
    judged, key = phrases.judged_life(status, unit=False), setup.key_life
    rows = []
    for name, life in fit.life.items():
        beyond = not status.stress and (life.value or life.lower or 0) > (status.age or 0)
        limits = f"{judged[0]} *" if judged and name == key else between(life)
        rows.append([name + " †" * beyond, format_estimate(life).value, limits])
    header = [f"Life{in_use(status)}", f"Estimate{_in_unit(status)}", "Bounds"]
    if field := status.field:
        header.append(f"In the field (× {measured(field.factor)})")
        for row, life in zip(rows, field.life.values(), strict=True):
            row.append("{} ({})".format(*_cells(life, None)))
    notes = [
        "A B life is the age by which that percentage fails.",
        f"By the {model}{', which does not fit' * misfit(status)}, with two-sided "
        f"{bounds_name(fit, status.confidence)}.",
    ]
    if judged:
        notes.append(f"* As the requirement is judged{f': with {judged[1]}' * bool(judged[1])}.")
    if any("†" in row[0] for row in rows):
        notes.append("† Beyond the highest age tested, so it rests on the model alone.")
    bold = [list(fit.life).index(key)]
    document.table(header, rows, right=(1, 2, 3), bold=bold, note=" ".join(notes))
    rows = [
        [each.name, each.meaning, *_cells(each.estimate, each.unit)] for each in parameters(status)
    ]
    document.table(["Parameter", "Meaning", "Estimate", "Bounds"], rows, right=(2, 3))


def _cells(estimate: Estimate, unit: str | None) -> list[str]:
    return [with_unit(format_estimate(estimate).value, unit), between(estimate, unit)]


def _levels(document: Document, status: Status, setup: Setup) -> None:
    if (stress := status.stress) is None:
        return
    key = setup.key_life
    rows = [
        [
            stress.describe(level.stress) + " (left out of the fit)" * (not level.fitted),
            f"{level.counts.failed:,} of {level.counts.specimens:,}",
            number(level.acceleration, 2),
            *_cells(level.life[key], None),
        ]
        for level in stress.levels
    ]
    header = ["Level", "Failed", "Acceleration", f"{key}{_in_unit(status)}", "Two-sided bounds"]
    for row, level in zip(rows, stress.levels, strict=True):
        if status.requirement and level.stress == stress.use:
            row[-1] = "see the result"
    note = (
        f"By the joint fit, under {laws(stress)}. The acceleration is the life{in_use(status)} "
        "over the life at that level."
    )
    document.table(header, rows, right=(1, 2, 3, 4), note=note)


def _other_figures(document: Document, status: Status) -> None:
    if status.fit and (rows := reliability_rows(status)):
        header = [
            "Age",
            f"Reliability{in_use(status)}",
            f"Two-sided {percent(status.confidence)} bounds",
        ]
        document.table(header, rows, right=(1, 2))
    if status.kaplan_meier:
        document.paragraph(f"Median life with no model (Kaplan-Meier): {median_words(status)}.")
    if words := rank_regression_words(status):
        document.paragraph(words)
    if status.modes:
        rows = [
            [
                name,
                f"{mode.failures:,}",
                phrases.share(mode.incidence),
                *(_cells(mode.weibull.shape, None) if mode.weibull else ["no fit", NO_VALUE]),
            ]
            for name, mode in status.modes.items()
        ]
        header = ["Failure mode", "Failures", "Incidence", "Weibull shape", "Bounds"]
        document.table(header, rows, right=(1, 2, 3, 4))


def _comparison(document: Document, status: Status) -> None:
    if (comparison := status.comparison) is None:
        return
    document.subheading("The groups compared")
    for each in comparison.b10_ratios:
        document.paragraph(
            f"B10 of {each.group} is {format_estimate(each.ratio).value} times that of "
            f"{each.against} ({bounds_name(each, status.confidence)} {between(each.ratio)})."
        )
    tests = {
        "log-rank test": comparison.log_rank_p,
        "likelihood ratio": comparison.likelihood_ratio_p,
    }
    if found := [f"{p_value(p)} by the {name}" for name, p in tests.items() if p is not None]:
        document.paragraph(f"The p-value of no difference is {', and '.join(found)}.")
