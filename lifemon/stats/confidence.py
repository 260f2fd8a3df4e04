"""What a two-sided confidence level means in each tail."""

from scipy import special

from lifemon.errors import InputError


def tails(confidence: float) -> tuple[float, float]:
    """The probabilities below the lower and the upper bound: 0.05 and 0.95 for 0.90."""
    if not 0 < confidence < 1:
        raise InputError(f"confidence must lie between 0 and 1, such as 0.90, not {confidence}.")
    return (1 - confidence) / 2, (1 + confidence) / 2


def normal_errors(confidence: float) -> float:
    """How many standard errors a normal bound lies from its estimate."""
    return float(special.ndtri(tails(confidence)[1]))
