"""The joint fit of a test at several stress levels, level by level."""

from collections.abc import Iterator

import numpy as np

from lifemon.assess.analyses.models import AS_GOOD, MATERIAL
from lifemon.assess.assumptions.extrapolation import nearest_to_use
from lifemon.assess.estimates import bound, model_of
from lifemon.assess.regression_model import RegressionBounds
from lifemon.assess.specimens.table import SpecimenTable
from lifemon.assess.stopping.next_level import next_level
from lifemon.assess.stresses import StressLevels, describe_values, use_level
from lifemon.errors import NoFitError
from lifemon.lexicon.stress_units import split_heading
from lifemon.records.estimates import FitSummary
from lifemon.records.observation import State, folded
from lifemon.records.setup import Setup, life_fraction
from lifemon.records.stress import describe_levels
from lifemon.records.stress_fit import LevelSummary, StressFit
from lifemon.stats.estimate import estimate_from_logs, from_log
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.regression.checks import MOST_LEVELS
from lifemon.wording import counted, listed, number, with_unit

LAW_NAMES = {"arrhenius": "Arrhenius law", "power": "power law", "exponential": "exponential law"}


def summarise_stress(
    specimens: SpecimenTable, data: LifeData, fit: FitSummary | None, setup: Setup
) -> tuple[StressFit | None, list[str]]:
    """Without the p-values of its checks. The notes say what the figures rest on."""
    levels = StressLevels.of(specimens, setup)
    notes = list(_left_out(specimens, levels, setup))
    if fit is None:
        return None, notes
    bounds = bound(data, setup).bounds
    assert isinstance(bounds, RegressionBounds)
    peak, stresses = bounds.peak, setup.stress
    zero = [-each.transformed(each.use, each.unit or "") for each in stresses.values()]
    slopes = peak.location_rows(np.eye(len(zero))) - peak.location_rows(peak.use)
    intercept, *rises = bounds.locations(np.vstack([peak.location_rows(np.array(zero)), slopes]))
    advised = next_level(specimens, levels, peak, setup)
    summary = StressFit(
        model=setup.model,
        method=fit.method,
        intercept=intercept,
        slopes=dict(zip(stresses, rises, strict=True)),
        sigma=bounds.sigma(),
        log_likelihood=peak.log_likelihood,
        life=fit.life,
        levels=tuple(_levels(specimens, levels, bounds, setup)),
        lack_of_fit_p=None,
        common_shape_p=None,
        use={name: each.use for name, each in stresses.items()},
        laws={name: each.law for name, each in stresses.items()},
        units={name: each.unit or "" for name, each in stresses.items()},
        next_level=None if advised is None else _named(advised, setup),
    )
    notes += [*_extrapolation(summary, setup), *_rival(data, fit, setup)]
    return summary, [*notes, *_several_modes(specimens)]


def _named(values: Floats, setup: Setup) -> dict[str, float]:
    return dict(zip(setup.stress, values.tolist(), strict=True))


def _levels(
    specimens: SpecimenTable, levels: StressLevels, bounds: RegressionBounds, setup: Setup
) -> Iterator[LevelSummary]:
    names = sorted({setup.key_life, "B10", "B50", "B90"}, key=life_fraction)
    fractions, known = [life_fraction(name) for name in names], np.flatnonzero(levels.known)
    peak, offsets = bounds.peak, levels.offsets[known]
    locations = peak.locations(offsets)
    if len(known) <= MOST_LEVELS:
        lives = bounds.lives(fractions * len(known), np.repeat(offsets, len(names), axis=0))
    else:
        spreads = [peak.sigma * peak.likelihood.family.quantile(each) for each in fractions]
        logs = np.add.outer(locations, spreads).ravel().tolist()
        lives = [estimate_from_logs(each, -np.inf, np.inf) for each in logs]
    order = np.argsort(levels.of_specimen, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(levels.of_specimen[order])) + 1)
    for place, index in enumerate(known.tolist()):
        yield LevelSummary(
            stress=_named(levels.values[index], setup),
            counts=specimens.take(members[index]).counts(),
            life=dict(zip(names, lives[place * len(names) :], strict=False)),
            acceleration=from_log(float(peak.locations(peak.use) - locations[place])),
            fitted=bool(levels.in_range[index]),
        )


def _left_out(specimens: SpecimenTable, levels: StressLevels, setup: Setup) -> Iterator[str]:
    outside = levels.known & ~levels.in_range
    if outside.any():
        counts = specimens.take(outside[levels.of_specimen]).counts()
        which = listed([describe_values(each, setup) for each in levels.values[outside]])
        yield (
            f"`range` leaves {counted(counts.specimens, 'specimen')}, at {which}, out of the fit "
            f"and the stopping rules. Of those, {counts.failed:,} failed."
        )


def _extrapolation(summary: StressFit, setup: Setup) -> Iterator[str]:
    """Only a level with failures shows where the line lies."""
    failing = [each for each in summary.levels if each.fitted and each.counts.failed]
    outside = []
    for name, stress in setup.stress.items():
        unit, values = summary.units[name], [each.stress[name] for each in failing]
        low, high, use = (
            stress.transformed(x, unit) for x in (min(values), max(values), stress.use)
        )
        if not min(values) <= stress.use <= max(values):
            span = with_unit(f"{min(values):g} to {max(values):g}", unit)
            beyond = min(abs(use - low), abs(use - high)) / abs(high - low) if high != low else None
            far = f", by {number(beyond, 2)} times their span" if beyond else ""
            kind = f"{split_heading(name)[0]} " if len(setup.stress) > 1 else ""
            side = "below" if stress.use < min(values) else "above"
            outside.append((f"{side} the {kind}levels with failures ({span}){far}", stress.law))
    use_text = describe_levels(use_level(setup))
    if not outside:
        yield f"The use level, {use_text}, lies within the levels that have failures."
        return
    nearest = nearest_to_use(summary)
    laws = listed(list(dict.fromkeys(LAW_NAMES[law] for _, law in outside)))
    yield (
        f"The use level, {use_text}, lies {', and '.join(where for where, _ in outside)}. Life "
        f"there is put at {number(nearest.acceleration, 2)} times that at "
        f"{summary.describe(nearest.stress)}. The bounds take it for granted that the {laws} "
        "holds so far, and that specimens fail there in the same way."
    )


def _rival(data: LifeData, fit: FitSummary, setup: Setup) -> Iterator[str]:
    other = "lognormal" if setup.model == "weibull" else "weibull"
    rival = model_of(setup.model_copy(update={"model": other}))
    try:
        theirs = rival.fit(data)
    except NoFitError:
        return
    gain, name = 2 * (theirs.log_likelihood - (fit.log_likelihood or 0)), setup.key_life
    life, ours = theirs.life(life_fraction(name)), fit.life[name].value
    if gain >= -AS_GOOD and ours and not 1 / MATERIAL <= life / ours <= MATERIAL:
        own, how = model_of(setup).name, "better than" if gain > AS_GOOD else "as well as"
        yield (
            f"Caution: the {rival.name} model fits these data {how} the {own}, and puts {name} in "
            f"use at {with_unit(number(life, 2), setup.unit)} where the {own} says "
            f"{number(ours, 2)}. So that figure depends on which model is right."
        )


def _several_modes(specimens: SpecimenTable) -> Iterator[str]:
    failed = specimens.mode[specimens.in_state(State.FAILED)].tolist()
    modes = {folded(mode): mode for mode in sorted(filter(None, set(failed)))}
    if len(modes) > 1:
        yield (
            f"Caution: the failures are of several modes ({listed(list(modes.values()))}), and one "
            "line is fitted to them all. If stress speeds up one mode more than another, life in "
            "use may be far shorter."
        )
