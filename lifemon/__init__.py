"""Life-test monitoring and life-data analysis."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lifemon.errors import InputError, LifemonError, NoFitError

if TYPE_CHECKING:
    from lifemon.api import analyze
    from lifemon.assess.studies import analyze_modes, compare_groups
    from lifemon.stats.exponential import fit_exponential
    from lifemon.stats.kaplan_meier import kaplan_meier
    from lifemon.stats.life_table import life_table
    from lifemon.stats.lifedata import LifeData
    from lifemon.stats.lognormal import fit_lognormal
    from lifemon.stats.turnbull import turnbull
    from lifemon.stats.weibull import fit_weibull

# Loaded on first use: scipy alone takes longer to import than `lifemon --help` may.
_HOMES = {
    "LifeData": "lifemon.stats.lifedata",
    "analyze": "lifemon.api",
    "analyze_modes": "lifemon.assess.studies",
    "compare_groups": "lifemon.assess.studies",
    "fit_exponential": "lifemon.stats.exponential",
    "fit_lognormal": "lifemon.stats.lognormal",
    "fit_weibull": "lifemon.stats.weibull",
    "kaplan_meier": "lifemon.stats.kaplan_meier",
    "life_table": "lifemon.stats.life_table",
    "turnbull": "lifemon.stats.turnbull",
}

__all__ = [
    "InputError",
    "LifeData",
    "LifemonError",
    "NoFitError",
    "analyze",
    "analyze_modes",
    "compare_groups",
    "fit_exponential",
    "fit_lognormal",
    "fit_weibull",
    "kaplan_meier",
    "life_table",
    "turnbull",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lifemon' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
