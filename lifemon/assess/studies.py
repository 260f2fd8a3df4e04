"""Failure modes and group comparisons, for callers in Python who hold plain ages."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from lifemon.assess.comparison import compare_samples
from lifemon.assess.document.analyses import Comparison
from lifemon.assess.modes import ModeAnalysis, summarise_modes
from lifemon.assess.observation import State
from lifemon.assess.setup import Bounds, Setup
from lifemon.assess.specimen import Specimen
from lifemon.errors import NoFitError
from lifemon.settings import checked
from lifemon.stats.lifedata import LifeData


def analyze_modes(
    failures: Mapping[str, ArrayLike],
    suspensions: ArrayLike = (),
    *,
    prior: Mapping[str, Any] | None = None,
    confidence: float = 0.90,
    bounds: Bounds = "conditional",
) -> ModeAnalysis:
    """Competing modes, from the ages at failure of each. `prior` is as in the configuration."""
    setup = checked(Setup, clock="own", prior=prior, confidence=confidence, bounds=bounds)
    specimens = [
        Specimen("", State.FAILED, age, mode=str(mode))
        for mode, ages in failures.items()
        for age in LifeData(ages).failures.tolist()
    ]
    survived = LifeData((), suspensions).suspensions.tolist()
    specimens += [Specimen("", State.SUSPENDED, age) for age in survived]
    analysis = summarise_modes(specimens, setup)
    if not analysis.modes:
        raise NoFitError("An analysis of failure modes needs a failure with a mode.")
    return analysis


def compare_groups(
    groups: Mapping[str, LifeData], *, confidence: float = 0.90, bounds: Bounds = "conditional"
) -> Comparison:
    """Log-rank and likelihood-ratio p-values, for a single look, and ratios of B10 lives."""
    setup = checked(Setup, clock="own", confidence=confidence, bounds=bounds)
    comparison, _ = compare_samples(groups, setup)
    if comparison is None:
        raise NoFitError("A comparison needs two groups with specimens, and a failure.")
    return comparison
