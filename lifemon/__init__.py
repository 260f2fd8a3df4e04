"""Life-test monitoring and life-data analysis."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lifemon.errors import InputError, LifemonError, NoFitError

if TYPE_CHECKING:
    from lifemon.api import analyze, analyze_modes, compare_groups
    from lifemon.stats.lifedata import LifeData
    from lifemon.stats.nonparametric.kaplan_meier import kaplan_meier
    from lifemon.stats.nonparametric.life_table import life_table
    from lifemon.stats.nonparametric.turnbull import turnbull
    from lifemon.stats.parametric.exponential import fit_exponential
    from lifemon.stats.parametric.lognormal import fit_lognormal
    from lifemon.stats.parametric.weibull import fit_weibull

# Loaded on first use: scipy alone takes longer to import than `lifemon --help` may.
_MODULES = {
    "LifeData": "lifemon.stats.lifedata",
    "analyze": "lifemon.api",
    "analyze_modes": "lifemon.api",
    "compare_groups": "lifemon.api",
    "fit_exponential": "lifemon.stats.parametric.exponential",
    "fit_lognormal": "lifemon.stats.parametric.lognormal",
    "fit_weibull": "lifemon.stats.parametric.weibull",
    "kaplan_meier": "lifemon.stats.nonparametric.kaplan_meier",
    "life_table": "lifemon.stats.nonparametric.life_table",
    "turnbull": "lifemon.stats.nonparametric.turnbull",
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
    if name not in _MODULES:
        raise AttributeError(f"module 'lifemon' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__
