"""Life-test monitoring and life-data analysis."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lifemon.errors import InputError, LifemonError, NoFitError

if TYPE_CHECKING:
    from lifemon.api import analyze
    from lifemon.stats.kaplan_meier import kaplan_meier
    from lifemon.stats.lifedata import LifeData
    from lifemon.stats.weibull import fit_weibull

# Loaded on first use: scipy alone takes longer to import than `lifemon --help` may.
_HOMES = {
    "LifeData": "lifemon.stats.lifedata",
    "analyze": "lifemon.api",
    "fit_weibull": "lifemon.stats.weibull",
    "kaplan_meier": "lifemon.stats.kaplan_meier",
}

__all__ = [
    "InputError",
    "LifeData",
    "LifemonError",
    "NoFitError",
    "analyze",
    "fit_weibull",
    "kaplan_meier",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lifemon' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
