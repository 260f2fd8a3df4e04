"""Failure modes that compete for the same specimens."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from lifemon.assess.analyses.attempt import attempt
from lifemon.assess.analyses.mode_rates import mode_key, summarise_rates
from lifemon.assess.estimates import summarise_weibull
from lifemon.assess.specimens.table import life_data
from lifemon.records.analyses import ConstantRateSummary, ModeSummary
from lifemon.records.observation import State
from lifemon.records.setup import Setup, Stop
from lifemon.records.specimen import Specimen, total
from lifemon.stats.lifedata import Floats, LifeData, as_suspensions, pooled
from lifemon.stats.nonparametric.incidence import Incidence
from lifemon.wording import listed, number

UNCLASSIFIED = "unclassified"
OTHERS = "other modes"
MOST_MODES = 20  # a column of free remarks would otherwise ask for a fit of each

_INSPECTED = (
    "With failures found at inspections, the modes' incidence and constant rates are left out. "
    "Each mode's Weibull fit is approximate: it takes other modes' failures as mid-interval."
)


@dataclass(frozen=True, slots=True)
class ModeAnalysis:
    modes: dict[str, ModeSummary]  # most failures first
    constant_rates: ConstantRateSummary | None
    notes: tuple[str, ...]


def summarise_modes(specimens: Sequence[Specimen], setup: Setup) -> ModeAnalysis:
    """Empty unless some failure has a mode."""
    failures = _failures_by_mode(specimens)
    if not failures:
        unused = setup.prior and total(specimens, State.FAILED)
        return ModeAnalysis(
            {}, None, ("`prior` is not used: no failure has a mode.",) * bool(unused)
        )
    survivors = _survivors(specimens)
    data = pooled([*failures.values(), survivors])
    notes = [_INSPECTED] if data.has_intervals else []
    if len(failures) == MOST_MODES and OTHERS in failures:
        notes.append(f'There are over {MOST_MODES} failure modes; the rarest count as "{OTHERS}".')

    counts = {name: sample.failed for name, sample in failures.items()}
    rates = attempt("The constant-rate model", lambda: summarise_rates(counts, data, setup), notes)
    modes, overall = rates or ({name: _bare(count) for name, count in counts.items()}, None)
    incidence = None if data.has_intervals else Incidence(data)
    plain = plain_setup(setup)
    suspended = {name: as_suspensions(sample) for name, sample in failures.items()}
    for name, sample in failures.items():
        others = [each for other, each in suspended.items() if other != name]
        modes[name] = replace(
            modes[name],
            weibull=summarise_weibull(pooled([sample, survivors, *others]), plain)[0],
            incidence=float(incidence.of(sample)[1][-1]) if incidence else None,
        )
    if unfitted := [name for name in failures if not modes[name].weibull]:
        notes.append(f"There are too few failures for a Weibull fit of {listed(unfitted)}.")
    if unseen := [name for name in modes if name not in failures]:
        modes |= {name: replace(modes[name], incidence=0.0) for name in unseen if incidence}
        notes.append(f"The prior names {listed(unseen)}, which no failure has had as its mode.")
    if overall:
        notes += _not_constant(modes)
    return ModeAnalysis(modes, overall, tuple(notes))


def incidence_curves(specimens: Sequence[Specimen]) -> dict[str, tuple[Floats, Floats]]:
    """Each mode's failure ages, and its incidence just after each. Empty for inspection data."""
    failures = _failures_by_mode(specimens)
    data = pooled([*failures.values(), _survivors(specimens)])
    if data.has_intervals:
        return {}
    incidence = Incidence(data)
    return {name: incidence.of(sample) for name, sample in failures.items()}


def plain_setup(setup: Setup) -> Setup:
    """For a fit that no rule judges and no assumption helps."""
    update = {"stop": Stop(), "assumed_shape": None, "lives": setup.life_names}
    return setup.model_copy(update=update)


def _survivors(specimens: Iterable[Specimen]) -> LifeData:
    return life_data(each for each in specimens if each.state is not State.FAILED)


def _failures_by_mode(specimens: Sequence[Specimen]) -> dict[str, LifeData]:
    failed = [each for each in specimens if each.state is State.FAILED and each.age]
    if not any(each.mode and each.mode.strip() for each in failed):
        return {}
    members: dict[str, list[Specimen]] = defaultdict(list)
    for each in failed:
        members[mode_key(each.mode or "") or UNCLASSIFIED].append(each)
    ranked = sorted(members, key=lambda key: (-total(members[key]), key))
    if len(ranked) > MOST_MODES:
        kept = [key for key in ranked if key != OTHERS][: MOST_MODES - 1]
        members[OTHERS] = [each for key in ranked if key not in kept for each in members[key]]
        ranked = [*kept, OTHERS]
    return {_name(key, members[key]): life_data(members[key]) for key in ranked}


def _name(key: str, members: list[Specimen]) -> str:
    """As the earliest failure spells it, so that the order of rows does not matter."""
    if key in (UNCLASSIFIED, OTHERS):
        return key
    return min((each.age or 0.0, (each.mode or "").strip()) for each in members)[1]


def _bare(failures: int) -> ModeSummary:
    return ModeSummary(failures, None, None, None, None, None, None)


def _not_constant(modes: dict[str, ModeSummary]) -> list[str]:
    found = []
    for name, mode in modes.items():
        shape = mode.weibull.shape if mode.weibull else None
        if shape and shape.lower is not None and shape.lower > 1:
            found.append(f"{name} (shape {number(shape.value, 2)}: wear)")
        elif shape and shape.upper is not None and shape.upper < 1:
            found.append(f"{name} (shape {number(shape.value, 2)}: early defects)")
    if not found:
        return []
    return [
        f"Caution: the data contradict a constant rate for {listed(found)}. Go by the Weibull fit "
        "there, not by the constant-rate figures."
    ]
