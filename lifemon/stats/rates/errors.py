"""How far off the constant-rate estimates may be, and what the prior is worth, after M. Friesl.

n is the number of failures. In prior A, a is the exposure, q the failures in all and qj those of
the mode in question.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class LargeSample:
    """Standard errors for one mode after many failures, whatever the prior."""

    failures: int  # of all modes
    share: float

    def of_rate(self, rate: float) -> float:
        """Also of a mean life, given that in place of the rate."""
        return rate / math.sqrt(self.failures * self.share)

    def of_reliability(self, rate: float, age: float) -> float:
        return age * math.exp(-rate * age) * self.of_rate(rate)

    def of_share(self) -> float:
        return math.sqrt(self.share * max(0.0, 1 - self.share) / self.failures)

    def of_odds(self, odds: float) -> float:
        return (1 + odds) * math.sqrt(odds / self.failures)


@dataclass(frozen=True, slots=True)
class PriorA:
    """Prior A as one mode sees it. A risk is the squared error to expect after n failures."""

    a: float
    q: float
    qj: float

    def risk_of_rate(self, n: int) -> float:
        return self.qj * (self.q + 1) / self.a / self.a / (n + self.q + 1)

    def risk_of_mean_life(self, n: int) -> float | None:
        """For large n. The expansion holds only for a prior of more than seven failures."""
        a, q, qj = self.a, self.q, self.qj
        return a * a * (q - 3) / (n * (qj - 1) * (qj - 2) * (qj - 3)) if qj > 7 else None

    def risk_of_reliability(self, n: int, age: float) -> float:
        """For large n: age² E[exp(-2 age rate) rate total] / n, which has a closed form."""
        a, q, qj = self.a, self.q, self.qj
        shifted = a + 2 * age
        total = (qj + 1) / shifted + (q - qj) / a
        return math.pow(a / shifted, qj) * qj * (age / shifted) * (age * total) / n

    def deficiency(self, used_a: float, used_qj: float) -> float:
        """How many more failures the rate's estimate needs if other values are used than these."""
        q, qj = self.q, self.qj
        off_q, off_a = qj - used_qj, 1 - used_a / self.a
        return (
            q / qj * off_q**2
            - 2 * (q + 2) * off_q * off_a
            + (qj + 1) * (q + 2) * (q + 3) / (q + 1) * off_a**2
        )
