"""The constant-rate model of failure modes, under the prior that the test is set up with."""

import math

import numpy as np

from lifemon.records.analyses import (
    BayesRisk,
    ConstantRateSummary,
    Deficiency,
    ModeErrors,
    ModeReliability,
    ModeSummary,
)
from lifemon.records.observation import folded
from lifemon.records.setup import Prior, Setup
from lifemon.stats.counting import exposure, highest_age
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.nonparametric.life_table import round_ages
from lifemon.stats.rates.constant_rates import JEFFREYS_FAILURES, ConstantRates, RatePrior
from lifemon.stats.rates.errors import LargeSample, PriorA
from lifemon.wording import counted, number


def summarise_rates(
    seen: dict[str, int], data: LifeData, setup: Setup
) -> tuple[dict[str, ModeSummary], ConstantRateSummary | None]:
    """For the modes seen and those that the prior names; without their Weibull and incidence."""
    counts = _with_named_modes(seen, setup.prior)
    kind, prior = _rate_prior(list(counts), setup.prior)
    failures = np.array(list(counts.values()), dtype=float)
    model = ConstantRates(failures, exposure(data) or 1.0, prior, setup.confidence)
    if data.has_intervals:
        # The time on test is unknown. Shares and odds do not depend on it, except under C.
        modes = {}
        for index, (name, count) in enumerate(counts.items()):
            share, odds = (None, None) if kind == "C" else (model.share(index), model.odds(index))
            modes[name] = ModeSummary(count, None, None, share, None, None, odds)
        return modes, None

    ages, modes = round_ages(highest_age(data), 6), {}
    for index, (name, count) in enumerate(counts.items()):
        a, q, qj = prior.exposures[index], prior.failures.sum(), prior.failures[index]
        proper = PriorA(float(a), float(q), float(qj)) if kind == "A" and a else None
        modes[name] = _mode(model, index, count, data.failed, ages, proper)
    default = ConstantRates(
        failures, exposure(data), RatePrior.jeffreys(len(counts)), setup.confidence
    )
    return modes, ConstantRateSummary(
        prior=kind,
        exposure=exposure(data),
        total_rate=model.total_rate(),
        total_std_error=LargeSample(data.failed, 1).of_rate(math.fsum(model.rates)),
        prior_matters=_prior_matters(modes, default.rates, data.failed)
        if setup.prior
        else "No prior is set, so the rates rest on this test's failures alone.",
    )


def _with_named_modes(seen: dict[str, int], prior: Prior | None) -> dict[str, int]:
    counts, keys = dict(seen), set(map(folded, seen))
    if prior:
        for name in (
            *prior.failures,
            *(prior.exposure if isinstance(prior.exposure, dict) else ()),
        ):
            if folded(name) not in keys:
                keys.add(folded(name))
                counts[name] = 0
    return counts


def _rate_prior(names: list[str], prior: Prior | None) -> tuple[str, RatePrior]:
    if prior is None:
        return "Jeffreys", RatePrior.jeffreys(len(names))

    def by_mode(table: dict[str, float], default: float) -> Floats:
        values = {folded(name): value for name, value in table.items()}
        return np.array([values.get(folded(name), default) for name in names], dtype=float)

    failures = by_mode(prior.failures, JEFFREYS_FAILURES)
    if not isinstance(prior.exposure, dict):
        exposures = by_mode({}, prior.exposure)
        return "B" if prior.extra else "A", RatePrior(failures, exposures, prior.extra or 0.0)
    return "C", RatePrior(failures, by_mode(prior.exposure, 0.0))


def _mode(
    model: ConstantRates, index: int, count: int, n: int, ages: Floats, prior: PriorA | None
) -> ModeSummary:
    """`count` failures of this mode among `n` in all."""
    rate, share = model.rates[index], model.share(index)
    mean_life, odds = model.mean_life(index), model.odds(index)
    large = LargeSample(n, share.value) if count and share.value else None
    reliability = tuple(
        ModeReliability(
            age,
            estimate,
            large.of_reliability(rate, age) if large else None,
            prior.risk_of_reliability(n, age) if prior else None,
        )
        for age, estimate in zip(ages.tolist(), model.reliability(index, ages), strict=True)
    )
    errors = risk = deficiency = None
    if large:
        errors = ModeErrors(
            rate=large.of_rate(rate),
            mean_life=mean_life.value and large.of_rate(mean_life.value),
            share=large.of_share(),
            odds=odds.value and large.of_odds(odds.value),
        )
    if prior:
        risk = BayesRisk(prior.risk_of_rate(n), prior.risk_of_mean_life(n))
        doubled = PriorA(prior.a / 2, prior.q, prior.qj)
        deficiency = Deficiency(prior.deficiency(0, 0), doubled.deficiency(prior.a, prior.qj))
    return ModeSummary(
        failures=count,
        weibull=None,
        rate=model.rate(index),
        share=share,
        incidence=None,
        mean_life=mean_life,
        odds=odds,
        reliability=reliability,
        std_error=errors,
        bayes_risk=risk,
        deficiency=deficiency,
    )


def _prior_matters(modes: dict[str, ModeSummary], default_rates: list[float], n: int) -> str:
    ratios = {
        name: mode.rate.value / default
        for (name, mode), default in zip(modes.items(), default_rates, strict=True)
        if mode.rate and mode.rate.value
    }
    name = max(ratios, key=lambda name: abs(math.log(ratios[name])))
    change = 100 * (ratios[name] - 1)
    text = (
        f"Your prior matters most for {name}, whose rate it "
        f"{'raises' if change > 0 else 'lowers'} by {number(abs(change), 2)} %."
        if abs(change) >= 1
        else "Your prior moves no rate by as much as 1 %."
    )
    if deficiency := modes[name].deficiency:
        text += (
            f" In a long test, a right prior is worth about {number(deficiency.without_prior, 2)} "
            f"more failures to the estimate for {name}. If the rates are really twice what it "
            f"says, it takes about {number(deficiency.if_rates_double, 2)} more failures to make "
            f"up for that. The test has {counted(n, 'failure')}."
        )
    return text
