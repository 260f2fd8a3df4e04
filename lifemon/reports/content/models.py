"""The other life distributions, beside the one that the rules go by."""

from lifemon.records.status import Status
from lifemon.reports.content.blocks import Block, Blocks, Fold, Paragraph, Row, Table
from lifemon.reports.content.part import Part
from lifemon.reports.content.phrases import alike, bounds_name, estimate_cell, per, sentences, share
from lifemon.wording import NO_VALUE, number, with_unit


def other_models(part: Part) -> Blocks:
    status = part.status
    if not (status.lognormal or status.exponential):
        return
    tried = zip(
        ("weibull", "lognormal", "exponential"),
        (status.weibull, status.lognormal, status.exponential),
        strict=True,
    )
    fits = {model: fit for model, fit in tried if fit}
    lives = list(next(iter(fits.values())).life)
    rows: list[Row] = [
        [name, *(estimate_cell(fit.life.get(name)) for fit in fits.values())] for name in lives
    ]
    rows += [
        ["Mean", *(alike(fit.mean, fit.life["B50"]) for fit in fits.values())],
        ["Standard deviation", *(alike(fit.sd, fit.life["B50"]) for fit in fits.values())],
    ]
    if status.models:
        likelihoods = {score.model: score.log_likelihood for score in status.models}
        criteria = {score.model: score.aicc for score in status.models}
        rows.append(["Log-likelihood", *(_score(likelihoods.get(model)) for model in fits)])
        rows.append(["AICc (lower fits better)", *(_score(criteria.get(model)) for model in fits)])
    header = [part.in_unit("Lives"), *(model.capitalize() for model in fits)]
    blocks: list[Block] = [
        Table("", header, rows, note=_parameters(status), key_row=lives.index(part.key_life))
    ]
    if words := rank_regression_words(status):
        blocks.append(Paragraph(words, "quiet"))
    yield Fold("Other models", blocks, open=rival_model(status))


def _score(value: float | None) -> str:
    return NO_VALUE if value is None else f"{value:,.1f}"


def _parameters(status: Status) -> str:
    weibull, lognormal, exponential = status.weibull, status.lognormal, status.exponential
    unbiased = ", ".join(
        f"{share(each.reliability)} at {with_unit(number(each.age), status.unit)}"
        for each in (exponential.unbiased if exponential else ())
    )
    return sentences(
        weibull and f"Weibull: {bounds_name(weibull, status.confidence)}.",
        lognormal
        and f"Lognormal: μ = {estimate_cell(lognormal.mu)}, σ = {estimate_cell(lognormal.sigma)}; "
        f"{bounds_name(lognormal, status.confidence)}.",
        exponential
        and f"Exponential: rate {estimate_cell(exponential.rate)} {per(status.unit)}; "
        f"{bounds_name(exponential, status.confidence)}.",
        unbiased and f"Its unbiased reliability is {unbiased}.",
        status.requirement and "These bounds are two-sided, and do not judge the requirement.",
        "Models within 2 of each other in AICc fit about equally well.",
    )


def rival_model(status: Status) -> bool:
    """Whether another model fits clearly better: by 1 in log-likelihood, which is 2 in AICc."""
    fits = {score.model: score.log_likelihood for score in status.models}
    return status.model in fits and max(fits.values()) > fits[status.model] + 1


def rank_regression_words(status: Status) -> str | None:
    if (line := status.rank_regression) is None:
        return None
    age = with_unit(number(line.scale, 4), status.unit)
    found = f"shape {number(line.shape, 4)} and scale {age}"
    if status.model == "lognormal":
        found = f"σ {number(1 / line.shape, 4)} and median {age}"
    return (
        f"Rank regression on age, with median ranks, gives {found} (r² {line.r_squared:.3f}). It "
        "is for comparing with other tools: lifemon goes by maximum likelihood."
    )
