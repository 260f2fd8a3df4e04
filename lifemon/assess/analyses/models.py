"""The lognormal and the exponential, and how the test's own model compares with the others."""

import math
from dataclasses import astuple, replace

from lifemon.problems.facts import Names
from lifemon.problems.notes.estimates import RivalModel
from lifemon.records.analyses import (
    Analyses,
    ExponentialSummary,
    LognormalSummary,
    ModelScore,
    UnbiasedReliability,
)
from lifemon.records.estimates import FitSummary
from lifemon.records.setup import Setup, life_fraction
from lifemon.stats.bounds.fisher import FisherBounds
from lifemon.stats.bounds.likelihood_ratio import LikelihoodBounds
from lifemon.stats.counting import highest_age
from lifemon.stats.estimate import Estimate
from lifemon.stats.lifedata import LifeData
from lifemon.stats.nonparametric.life_table import round_ages
from lifemon.stats.parametric.exponential import fit_exponential
from lifemon.stats.parametric.families import LOGNORMAL, hazard_at
from lifemon.stats.parametric.lognormal import LognormalFit
from lifemon.wording import model_name

ModelSummary = FitSummary | LognormalSummary | ExponentialSummary

AS_GOOD = 2.0  # the usual limit: models within this much AICc cannot be told apart
MATERIAL = 1.2  # the larger of two lives over the smaller


def summarise_lognormal(data: LifeData, setup: Setup) -> LognormalSummary:
    """As a rival to the Weibull. Likelihood-ratio bounds stand in for conditional ones."""
    fisher = setup.bounds == "fisher"
    bounds = (FisherBounds if fisher else LikelihoodBounds)(data, LOGNORMAL, setup.confidence)
    fit = LognormalFit(bounds.fit.mu, bounds.fit.sigma, bounds.fit.log_likelihood)
    return LognormalSummary(
        method="fisher" if fisher else "likelihood",
        mu=Estimate(*(age and math.log(age) for age in astuple(bounds.life(0.5)))),
        sigma=bounds.sigma(),
        mean=fit.mean,
        sd=fit.sd,
        log_likelihood=fit.log_likelihood,
        life={name: bounds.life(life_fraction(name)) for name in setup.life_names},
    )


def as_lognormal(fit: FitSummary) -> LognormalSummary:
    """Of a test whose own model is the lognormal, so that it has one set of bounds."""
    return LognormalSummary(
        method=fit.method,
        mu=Estimate(*(age and math.log(age) for age in astuple(fit.scale))),
        sigma=fit.shape.inverted(),
        mean=fit.mean,
        sd=fit.sd,
        log_likelihood=fit.log_likelihood or 0.0,
        life=fit.life,
    )


def by_model(*summaries: ModelSummary | None) -> dict[str, ModelSummary | None]:
    return dict(zip(("weibull", "lognormal", "exponential"), summaries, strict=True))


def summarise_exponential(data: LifeData, setup: Setup) -> ExponentialSummary:
    fit = fit_exponential(data)
    rate = fit.rate_bounds(setup.confidence)
    mean = rate.inverted()
    ages = round_ages(highest_age(data), 6).tolist() if fit.complete else []
    return ExponentialSummary(
        method="likelihood" if data.has_intervals else "chi-squared",
        rate=rate,
        mean=fit.mean,
        sd=fit.sd,
        log_likelihood=fit.log_likelihood,
        life={name: scaled(mean, hazard_at(life_fraction(name))) for name in setup.life_names},
        unbiased=tuple(UnbiasedReliability(age, fit.unbiased_reliability(age)) for age in ages),
    )


def scaled(estimate: Estimate, factor: float) -> Estimate:
    return Estimate(*(times(x, factor) for x in (estimate.value, estimate.lower, estimate.upper)))


def times(value: float | None, factor: float) -> float | None:
    return None if value is None or math.isinf(value * factor) else value * factor


def score_models(
    summaries: dict[str, ModelSummary | None], specimens: int
) -> tuple[ModelScore, ...]:
    """Best first. A model with too few specimens for an AICc comes last."""
    scores = []
    for model, summary in summaries.items():
        if summary is None or summary.log_likelihood is None:
            continue
        free = 1 if model == "exponential" else 2
        spare = specimens - free - 1
        aicc = 2 * free * specimens / spare - 2 * summary.log_likelihood if spare > 0 else None
        scores.append(ModelScore(model, summary.log_likelihood, aicc, summary.life["B10"].value))
    return tuple(sorted(scores, key=lambda score: math.inf if score.aicc is None else score.aicc))


def rival_model(analyses: Analyses, setup: Setup) -> RivalModel | None:
    """Says where a model that fits as well as the test's own, or better, disagrees with it."""
    aicc = {score.model: score.aicc for score in analyses.models if score.aicc is not None}
    summaries = by_model(analyses.weibull, analyses.lognormal, analyses.exponential)
    own, own_name = summaries[setup.model], model_name(setup.model)
    if own is None or setup.model not in aicc:
        return None
    rivals = {
        model: summary
        for model in aicc
        if model != setup.model
        and aicc[model] <= aicc[setup.model] + AS_GOOD
        and (summary := summaries[model])
    }

    def differing(model: str, name: str) -> RivalModel:
        better = aicc[model] < aicc[setup.model] - AS_GOOD
        theirs, ours = (each.life[name].value for each in (rivals[model], own))
        return RivalModel(model_name(model), own_name, better, name, theirs, ours, setup.unit)

    for name in dict.fromkeys((setup.key_life, "B10")):
        for model, summary in rivals.items():
            if _disagree(summary, own, name):
                return differing(model, name)
    for model, summary in rivals.items():
        if apart := [name for name in own.life if _disagree(summary, own, name)]:
            note = differing(model, apart[0])
            return replace(note, agrees_on=setup.key_life, other_lives=Names.of(apart[1:]))
    return None


def _disagree(one: ModelSummary, other: ModelSummary, name: str) -> bool:
    first, second = one.life[name].value, other.life[name].value
    return bool(first and second and max(first, second) > MATERIAL * min(first, second))
