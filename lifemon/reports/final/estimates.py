"""The final report's figures: lives, failure modes, groups, stress levels and measurements."""

from lifemon.assess.estimates import model_of
from lifemon.records.setup import Setup
from lifemon.records.status import Assessment, Status
from lifemon.reports import phrases
from lifemon.reports.final.document import QUIET, Document
from lifemon.reports.phrases import between, bounds_name, format_estimate, misfit
from lifemon.stats.estimate import Estimate
from lifemon.wording import NO_VALUE, measured, p_value, percent, with_unit


def write_estimates(document: Document, assessment: Assessment) -> None:
    status, setup = assessment.status, assessment.setup
    parts = status.groups or {"": status}
    if not any(part.fit or part.counts.failed for part in parts.values()):
        return
    document.heading("Estimates")
    for name, part in parts.items():
        if name:
            document.subheading(f"Group: {name}")
        if misfit(part):
            _observed_lives(document, part)
        _fitted_lives(document, part, setup)
        _other_figures(document, part)
    _comparison(document, status)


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
    if (fit := status.fit) is None:
        document.paragraph(f"The data give no {model_of(setup).name} fit.")
        return
    judged, key = phrases.judged_life(status), setup.key_life
    rows = []
    for name, life in fit.life.items():
        beyond = life.value and status.age and life.value > status.age
        limits = f"{judged[0]} *" if judged and name == key else between(life, status.unit)
        value = with_unit(format_estimate(life).value, status.unit)
        rows.append([f"{name}{' †' if beyond else ''}", value, limits])
    marks = any("†" in row[0] for row in rows)
    rows.append(
        [
            "Shape β",
            format_estimate(fit.shape).value,
            "given" if fit.shape_is_assumed else between(fit.shape),
        ]
    )
    rows.append(["Scale η", *_cells(fit.scale, status.unit)])
    if field := status.field:
        label = f"{key} in the field (× {measured(field.factor)})"
        rows.append([label, *_cells(field.life[key], status.unit)])
    title = f"{model_of(setup).name}{', which does not fit' if misfit(status) else ''}"
    document.table(
        [title, "Estimate", "Bounds"], rows, right=(1, 2), bold=[list(fit.life).index(key)]
    )
    notes = [
        "A B life is the age by which that percentage fails.",
        f"With two-sided {bounds_name(fit, status.confidence)}.",
        f"* As the requirement is judged: with {judged[1]}." if judged and judged[1] else "",
        "† Beyond the highest age tested, so it rests on the model alone." if marks else "",
    ]
    document.paragraph(" ".join(filter(None, notes)), QUIET)


def _cells(estimate: Estimate, unit: str | None) -> list[str]:
    return [with_unit(format_estimate(estimate).value, unit), between(estimate, unit)]


def _other_figures(document: Document, status: Status) -> None:
    if status.fit and (rows := phrases.reliability_rows(status)):
        header = ["Age", "Reliability", f"Two-sided {percent(status.confidence)} bounds"]
        document.table(header, rows, right=(1, 2))
    if status.kaplan_meier:
        document.paragraph(
            f"Median life with no model (Kaplan-Meier): {phrases.median_words(status)}."
        )
    if words := phrases.rank_regression_words(status):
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
    document.paragraph(
        f"The p-value of no difference is {p_value(comparison.log_rank_p)} by the log-rank test, "
        f"and {p_value(comparison.likelihood_ratio_p)} by the likelihood ratio."
    )
