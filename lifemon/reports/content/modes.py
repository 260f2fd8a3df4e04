"""Failure modes: each with a Weibull of its own, and each at a constant rate."""

from lifemon.records.analyses import ModeSummary
from lifemon.records.status import Status
from lifemon.reports.content.blocks import Blocks, Cell, Fold, Row, Section, SideBySide, Table
from lifemon.reports.content.part import Part
from lifemon.reports.content.phrases import bounds_name, estimate_cell, per, sentences, share
from lifemon.reports.content.plots import plots
from lifemon.wording import NO_VALUE, measured, number, percent, with_unit


def failure_modes(part: Part) -> Blocks:
    status = part.status
    if not status.modes:
        return
    fits = [mode.weibull for mode in status.modes.values() if mode.weibull]
    methods = " or ".join(dict.fromkeys(bounds_name(fit, status.confidence) for fit in fits))
    table = Table(
        "Each mode as if it were the only one",
        ["Mode", "Failed", part.in_unit("B10"), "Shape β", part.in_unit("Scale η")],
        [_mode_row(name, mode) for name, mode in status.modes.items()],
        note=sentences(
            fits and f"Weibull fits with the other modes as suspensions, and {methods}.",
            "With the count is the share that has failed in that mode by the highest age.",
        ),
    )
    yield Section("Failure modes", [SideBySide([*plots(part, "incidence"), table])])


def _mode_row(name: str, mode: ModeSummary) -> Row:
    failed = Cell(f"{mode.failures:,}", "" if mode.incidence is None else share(mode.incidence))
    if (fit := mode.weibull) is None:
        return [name, failed, "no fit", NO_VALUE, NO_VALUE]
    return [name, failed, *map(estimate_cell, (fit.life["B10"], fit.shape, fit.scale))]


def constant_rates(part: Part) -> Blocks:
    status = part.status
    if (rates := status.constant_rates) is None:
        return
    rate, mean_life = f"Rate ({per(status.unit)})", part.in_unit("Mean life")
    rows: list[Row] = [
        [
            name,
            *map(estimate_cell, (mode.rate, mode.mean_life)),
            estimate_cell(mode.share, 100),
            estimate_cell(mode.odds),
        ]
        for name, mode in status.modes.items()
    ]
    rows.append(["All modes", estimate_cell(rates.total_rate), "", "", ""])
    prior = "Jeffreys’ prior" if rates.prior == "Jeffreys" else "the lab’s prior"
    suits = _rates_may_be_constant(status)
    note = sentences(
        not suits and "The shapes show that the rates change with age, so do not go by these.",
        f"Posterior means with {percent(status.confidence)} credible bounds, under {prior}.",
        rates.prior_matters,
    )
    header = ["Mode", rate, mean_life, "Share of failures (%)", "Odds against"]
    errors = [_errors(part, name, mode) for name, mode in status.modes.items()]
    blocks = (Table("", header, rows, note=note), Fold("Their reliability and errors", errors))
    yield Fold("If each mode strikes at a constant rate", blocks, open=suits)


def _rates_may_be_constant(status: Status) -> bool:
    """A constant rate is a shape of 1, so the bounds of every shape must include that."""
    fits = filter(None, [status.weibull, *(mode.weibull for mode in status.modes.values())])
    return all((fit.shape.lower or 0) <= 1 <= (fit.shape.upper or 1) for fit in fits)


def _errors(part: Part, name: str, mode: ModeSummary) -> Table:
    unit, risk, cost = part.status.unit, mode.bayes_risk, mode.deficiency
    labels = {
        "rate": f"Rate ({per(unit)})",
        "mean_life": part.in_unit("Mean life"),
        "share": "Share of failures",
        "odds": "Odds against",
    }
    figures = [
        (label, getattr(mode, key), getattr(mode.std_error, key, None), getattr(risk, key, None))
        for key, label in labels.items()
    ]
    for at in mode.reliability:
        label = f"Reliability at {with_unit(measured(at.age), unit)}"
        figures.append((label, at.reliability, at.std_error, at.bayes_risk))
    columns = 4 if risk else 3
    rows = [
        (label, estimate_cell(estimate), number(error, 2), number(expected, 2))[:columns]
        for label, estimate, error, expected in figures
    ]
    note = sentences(
        "Standard errors are for large samples.",
        risk and "A Bayes risk is the squared error that the prior expects.",
        cost
        and f"Ignoring the prior, if it is right, costs about {number(cost.without_prior, 2)} more "
        "failures. Using it, if rates are really twice what it says, costs about "
        f"{number(cost.if_rates_double, 2)}.",
    )
    header = ["Figure", "Estimate", "Standard error", "Bayes risk"]
    return Table(name, header[:columns], rows, note=note)
