"""Life distributions whose log age is mu + sigma * z, with z from a fixed standard law."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifemon.errors import InputError
from lifemon.stats.lifedata import Floats

Curve = Callable[[Floats], Floats]


@dataclass(frozen=True, slots=True)
class Family:
    """The law of z. Its density is log-concave, so a likelihood has one peak at most."""

    name: str
    log_density: Curve
    slope: Curve  # of the log density
    curvature: Curve  # likewise
    log_failed: Curve
    log_surviving: Curve
    quantile: Callable[[float], float]
    at_hazard: Curve  # the z at which the cumulative hazard is this
    # For each z and whether it is a failure (1) or a survival (0): the log-likelihood, its slope,
    # and its curvature with the sign turned.
    terms: Callable[[Floats, Floats], tuple[Floats, Floats, Floats]]

    def reliability(self, z: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(self.log_surviving(z))


def _weibull_log_failed(z: Floats) -> Floats:
    # Below -40 the answer is z to the last digit, and exp(z) would go on to underflow.
    return np.where(z < -40, z, np.log(-np.expm1(-np.exp(np.maximum(z, -40)))))


def _weibull_terms(z: Floats, failed: Floats) -> tuple[Floats, Floats, Floats]:
    hazard = np.exp(z)
    return failed * z - hazard, failed - hazard, hazard


def _normal_log_density(z: Floats) -> Floats:
    return -0.5 * (z * z + math.log(2 * math.pi))


def _normal_terms(z: Floats, failed: Floats) -> tuple[Floats, Floats, Floats]:
    value, rate, bend = _normal_log_density(z), z.copy(), np.ones_like(z)
    survived = np.broadcast_to(failed == 0, z.shape)
    beyond = z[survived]
    tail = special.log_ndtr(-beyond)
    hazard = np.exp(value[survived] - tail)
    value[survived], rate[survived], bend[survived] = tail, hazard, hazard * (hazard - beyond)
    return value, -rate, bend


WEIBULL = Family(
    name="Weibull",
    log_density=lambda z: z - np.exp(z),
    slope=lambda z: 1 - np.exp(z),
    curvature=lambda z: -np.exp(z),
    log_failed=_weibull_log_failed,
    log_surviving=lambda z: -np.exp(z),
    quantile=lambda fraction: math.log(hazard_at(fraction)),
    at_hazard=np.log,
    terms=_weibull_terms,
)

LOGNORMAL = Family(
    name="lognormal",
    log_density=_normal_log_density,
    slope=np.negative,
    curvature=lambda z: np.full_like(z, -1.0),
    log_failed=special.log_ndtr,
    log_surviving=lambda z: special.log_ndtr(-z),
    quantile=lambda fraction: -float(special.ndtri_exp(-hazard_at(fraction))),
    at_hazard=lambda hazard: -special.ndtri_exp(-hazard),
    terms=_normal_terms,
)


def hazard_at(fraction: float) -> float:
    """The cumulative hazard by which `fraction` has failed."""
    if not 0 < fraction < 1:
        raise InputError(f"The share failed must lie between 0 and 1 (0.1 for B10): {fraction}.")
    return -math.log1p(-fraction)
