"""Checks the fits and the Kaplan-Meier curve against R's survival package on awkward data.

python -m benchmarks.against_r [SETS]        needs Rscript and Debian's r-cran-survival
"""

import csv
import math
import subprocess
import sys
import tempfile
import warnings
from collections import Counter, defaultdict
from dataclasses import astuple
from pathlib import Path

import numpy as np
from scipy import stats

from lifemon.errors import NoFitError
from lifemon.stats.bounds.likelihood_ratio import LikelihoodBounds
from lifemon.stats.counting import tally
from lifemon.stats.lifedata import LifeData
from lifemon.stats.nonparametric.kaplan_meier import kaplan_meier
from lifemon.stats.nonparametric.turnbull import turnbull
from lifemon.stats.parametric.exponential import fit_exponential
from lifemon.stats.parametric.families import LOGNORMAL, WEIBULL
from lifemon.stats.parametric.lognormal import fit_lognormal
from lifemon.stats.parametric.weibull import fit_weibull

MODELS = ("weibull", "lognormal", "exponential")
ROUNDING = 1e-9  # as a share of the log-likelihood


def data_set(seed):
    """Weibull lives under random censoring, rounding and inspection."""
    random = np.random.default_rng(seed)

    def spread(low, high):
        return math.exp(random.uniform(math.log(low), math.log(high)))

    # Every tenth set has one setting at an end of its range.
    extreme = {0: {"size": 2}, 1: {"size": 10_000}, 2: {"shape": 0.2}, 3: {"shape": 100}}
    extreme |= {4: {"size": 10_000, "censored": 0.99}}
    drawn = {"size": round(spread(2, 10_000)), "shape": spread(0.2, 100)}
    drawn["censored"] = random.choice([0, random.uniform(0, 0.9), random.uniform(0.9, 0.99)])
    size, shape, censored = (drawn | extreme.get(seed % 50, {})).values()
    scale = spread(1e-6, 1e12)
    lives = scale * random.weibull(shape, size)
    failures = max(2, round(size * (1 - censored)))
    if random.random() < 0.5:  # all end together
        ends = np.full(size, np.sort(lives)[failures - 1] * random.choice([1, 1 + 0.1 / shape]))
    else:  # each is taken off at an age of its own
        ends = scale * random.weibull(shape, size)
        ends *= np.sort(lives / ends)[failures - 1] * (1 + 1e-9)
    failed, ages = lives <= ends, np.clip(np.minimum(lives, ends), 1e-6, 1e12)
    if random.random() < 0.35:  # ties
        ages = np.array([float(f"{age:.{2 + (shape > 5)}g}") for age in ages])

    inspected = failed & (random.random(size) < random.choice([0, 0, 0.5, 1]))
    if random.random() < 0.5:  # on a common schedule
        schedule = np.unique([0, *np.quantile(ages[failed], np.linspace(0.1, 1, 6))])
        place = np.searchsorted(schedule, ages[inspected])
        intervals = np.column_stack([schedule[place - 1], schedule[place]])
    else:  # each on its own, and some already failed at the first look
        reach = np.exp(random.uniform(1e-3, 1, (inspected.sum(), 2)) * [-1, 1] / shape)
        intervals = np.minimum(ages[inspected, None] * reach, 1e12)
        intervals[(random.random(len(intervals)) < 0.15) | (intervals[:, 0] < 1e-6), 0] = 0
    parts = (ages[failed & ~inspected], ages[~failed], intervals)
    (exact, a), (suspended, b), (between, c) = (tally(p, np.ones(len(p))) for p in parts)
    return LifeData(
        exact,
        suspended,
        intervals=between,
        failure_counts=a,
        suspension_counts=b,
        interval_counts=c,
    )


def ask_r(sets):
    """By set and name, the numbers that R gives. A fit that it fails or warns on is absent."""
    with tempfile.TemporaryDirectory() as folder:
        question, answer = Path(folder, "sets.csv"), Path(folder, "fits.txt")
        with question.open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["set", "lower", "upper", "count"])
            for number, data in enumerate(sets):
                ends = [(age, age) for age in data.failures.tolist()]
                ends += [(age, "NA") for age in data.suspensions.tolist()]
                ends += [(start or "NA", end) for start, end in data.intervals.tolist()]
                counts = [*data.failure_counts, *data.suspension_counts, *data.interval_counts]
                writer.writerows((number, *e, int(n)) for e, n in zip(ends, counts, strict=True))
        subprocess.run(["Rscript", Path(__file__).with_suffix(".R"), question, answer], check=True)
        lines = map(str.split, answer.read_text().splitlines())
        return {(int(number), name): np.array(rest, dtype=float) for number, name, *rest in lines}


def ours(data, model):
    """mu, sigma and the log-likelihood, as R states them."""
    if model == "weibull":
        fit = fit_weibull(data)
        return math.log(fit.scale), 1 / fit.shape, fit.log_likelihood
    if model == "lognormal":
        return astuple(fit_lognormal(data))
    fit = fit_exponential(data)
    return -math.log(fit.rate), 1.0, fit.log_likelihood


def log_likelihood(data, model, mu, sigma):
    """By scipy.stats: a referee where R's figure is not the likelihood of R's own estimate."""
    law = (stats.norm if model == "lognormal" else stats.gumbel_l)(mu, sigma)
    with np.errstate(all="ignore"):
        exact, (start, end) = np.log(data.failures), np.log(data.intervals.T)
        within = np.where(end < mu, law.cdf(end) - law.cdf(start), law.sf(start) - law.sf(end))
        return (
            (law.logpdf(exact) - exact) @ data.failure_counts
            + law.logsf(np.log(data.suspensions)) @ data.suspension_counts
            + np.log(within) @ data.interval_counts
        )


def is_peak(data, model, mu, sigma, height):
    """Where there is no maximum R still stops somewhere, but another sigma then does as well."""

    def best(other):
        reach = 40 * max(sigma, other)
        shifts = np.linspace(-reach, reach, 80_001)
        return np.nanmax(log_likelihood(data, model, mu + shifts[:, None], other))

    return all(best(sigma * factor) < height - 0.01 for factor in (0.5, 2))


def judge(data, model, theirs):
    """The outcome, and where both have one peak, how far apart the estimates lie."""
    try:
        mu, sigma, height = ours(data, model)
    except NoFitError:
        return "lower" if theirs is not None and is_peak(data, model, *theirs) else "no maximum", 0
    if not all(map(math.isfinite, (mu, sigma, height))):
        return "faults", 0
    if theirs is None:
        return "R fails", 0
    slack = ROUNDING * (1 + abs(height))
    if abs(theirs[2] - height) <= slack:
        return "equal", max(abs(theirs[0] - mu) / sigma, abs(theirs[1] / sigma - 1))
    if theirs[2] < height:
        return "higher", 0
    refereed = log_likelihood(data, model, *theirs[:2])
    return ("lower" if refereed > log_likelihood(data, model, mu, sigma) + slack else "R off"), 0


def other_figures(data):
    """Bounds and the Turnbull curve have no twin in R here, but must be finite and in order."""
    curve = [row.reliability for row in turnbull(data)]
    sound = curve == sorted(curve, reverse=True) and all(0 <= each <= 1 for each in curve)
    for family in (WEIBULL, LOGNORMAL):
        try:
            bounds = LikelihoodBounds(data, family, 0.90)
        except NoFitError:
            continue
        for each in (bounds.sigma(), bounds.life(0.10)):
            sound &= (each.lower or 0) < each.value < (each.upper or math.inf)
    return sound


def main(count):
    warnings.simplefilter("error", RuntimeWarning)
    sets = [data_set(seed) for seed in range(count)]
    answers = ask_r(sets)
    outcomes, apart, curves, unsound = defaultdict(Counter), defaultdict(float), [], 0
    for number, data in enumerate(sets):
        for model in MODELS:
            outcome, distance = judge(data, model, answers.get((number, model)))
            outcomes[model][outcome] += 1
            apart[model] = max(apart[model], distance)
        unsound += not other_figures(data)
        if (theirs := answers.get((number, "kaplan_meier"))) is not None:
            rows = [astuple(row)[3:] for row in kaplan_meier(data).rows if row.reliability]
            curves.append(np.abs(np.ravel(rows) / theirs - 1).max())

    headings = {
        "equal": "same log-likelihood",
        "higher": "ours higher",
        "lower": "ours lower",
        "R off": "R overstates its own",
        "R fails": "only R fails",
        "no maximum": "no maximum",
        "faults": "NaN",
    }
    version = ".".join(f"{part:.0f}" for part in answers[0, "version"])
    print(f"{count:,} data sets, {sum(d.has_intervals for d in sets)} with intervals.", end=" ")
    print(f"survival {version}.\n")
    print(f"| model | {' | '.join(headings.values())} | estimates differ by at most |")
    print("| --- " * (len(headings) + 2) + "|")
    for model in MODELS:
        cells = " | ".join(str(outcomes[model][key]) for key in headings)
        print(f"| {model} | {cells} | {apart[model]:.0e} |")
    print(f"\nKaplan-Meier with errors and bounds, {len(curves)} sets: within {max(curves):.0e}.")
    print(f"Sets with unsound likelihood-ratio bounds or Turnbull curve: {unsound}.")
    return unsound + sum(each["lower"] + each["faults"] for each in outcomes.values())


if __name__ == "__main__":
    sys.exit(bool(main(int(sys.argv[1]) if sys.argv[1:] else 1000)))
