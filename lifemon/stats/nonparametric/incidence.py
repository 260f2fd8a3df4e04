"""The Aalen-Johansen cumulative incidence of one failure mode among several."""

import numpy as np

from lifemon.stats.counting import at_risk, failing, require_exact_ages
from lifemon.stats.lifedata import Floats, LifeData


class Incidence:
    """The share of specimens that fail by a mode, while the other modes take their toll too."""

    def __init__(self, data: LifeData) -> None:
        """`data` holds the failures of every mode."""
        require_exact_ages(data, "Cumulative incidence")
        self._ages = np.unique(data.failures)
        risk = at_risk(data, self._ages)
        surviving = np.cumprod(1 - failing(data, self._ages) / risk)
        self._share_of_one = np.concatenate([[1.0], surviving[:-1]]) / risk

    def of(self, mode: LifeData) -> tuple[Floats, Floats]:
        """The ages at which `mode` has failures, and its incidence just after each."""
        failed = failing(mode, self._ages)
        incidence = np.minimum(np.cumsum(failed * self._share_of_one), 1)
        return self._ages[failed > 0], incidence[failed > 0]
