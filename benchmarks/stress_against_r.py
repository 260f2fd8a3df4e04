"""The fit under stresses beside R's survreg: on awkward data, and for speed.

python -m benchmarks.stress_against_r [SETS]        needs Rscript and Debian's r-cran-survival

The speeds are for Device-A, and left out without it. SurPyval is in benchmarks/requirements.txt.
"""

import csv
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from benchmarks.fit_speed import fastest, peer
from lifemon import analyze
from lifemon.errors import NoFitError
from lifemon.stats.regression.fit import find_peak
from tests.outside_data import STRESS_TESTS
from tests.stress_data import FAMILIES, Rows, coefficients, random_rows

DEVICE_A = STRESS_TESTS / "device-a.csv"
FAR = 1  # from an estimate, in log life and log sigma
ROUNDING = 1e-9  # as a share of the log-likelihood

FITS = """
library(survival)
rows <- read.csv(commandArgs(trailingOnly = TRUE)[1])
for (set in split(rows, rows$set)) {
  x <- as.matrix(set[, c("x1", "x2", "x3")]); x <- x[, !is.na(x[1, ]), drop = FALSE]
  fit <- tryCatch(
    survreg(Surv(lower, upper, type = "interval2") ~ x, set, weights = count, dist = set$model[1],
            control = survreg.control(maxiter = 500, rel.tolerance = 1e-12)),
    warning = function(w) NULL, error = function(e) NULL)
  figures <- c(fit$loglik[2], fit$scale, coef(fit))
  if (length(figures) && all(is.finite(figures))) cat(set$set[1], sprintf("%.17g", figures), "\\n")
}
"""
TIMES = """
library(survival)
d <- read.csv(commandArgs(trailingOnly = TRUE)[1])
d$x <- 11604.518 / (d$temperature_C + 273.15); d$failed <- d$status == "F"
for (model in c("weibull", "lognormal")) {
  times <- c()
  while (sum(times) < 1) {
    before <- Sys.time()
    fit <- survreg(Surv(hours, failed) ~ x, d, weights = count, dist = model)
    times <- c(times, as.numeric(Sys.time() - before, units = "secs"))
  }
  cat(min(times), fit$scale, "\\n")
}
"""


def run_r(script: str, data: Path) -> list[list[float]]:
    done = subprocess.run(
        ["Rscript", "-", data], input=script, text=True, check=True, stdout=subprocess.PIPE
    )
    return [list(map(float, line.split())) for line in done.stdout.splitlines()]


def ask_r(sets: list[tuple[str, Rows]]) -> dict[int, list[float]]:
    with tempfile.TemporaryDirectory() as folder:
        with Path(folder, "sets.csv").open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["set", "model", "lower", "upper", "count", "x1", "x2", "x3"])
            for number, (model, rows) in enumerate(sets):
                for lower, upper, count, *x in np.c_[
                    rows.lower, rows.upper, rows.count, rows.x
                ].tolist():
                    ends = lower or "NA", upper if upper < np.inf else "NA"
                    writer.writerow([number, model, *ends, count, *x, *["NA"] * (3 - len(x))])
        return {int(number): rest for number, *rest in run_r(FITS, Path(folder, "sets.csv"))}


def judge(model: str, rows: Rows, theirs: list[float] | None) -> tuple[str, float]:
    """The outcome, and how far apart the two sigmas lie where both found one peak."""
    try:
        peak = find_peak(rows.data, FAMILIES[model])
    except NoFitError as error:
        if theirs is None:
            return "no fit, and R fails too", 0
        if "needs at least" in str(error):
            return "too few failures for bounds, though R has a fit", 0
        return f"no maximum, and R's fit is {'a' if is_peak(model, rows, theirs) else 'no'} peak", 0
    if theirs is None:
        return "only R fails", 0
    height, sigma, *found = theirs
    slack = ROUNDING * (1 + abs(height))
    if abs(height - peak.log_likelihood) <= slack:
        return "same log-likelihood", abs(sigma / peak.sigma - 1)
    if height < peak.log_likelihood:
        return "ours higher", 0
    # scipy.stats judges both estimates.
    ours = rows.log_likelihood(model, coefficients(peak), peak.sigma)
    lower = rows.log_likelihood(model, np.array(found), sigma) > ours + slack
    return "ours lower" if lower else "R overstates its own", 0


def is_peak(model: str, rows: Rows, theirs: list[float]) -> bool:
    """By scipy: not if some point far from R's estimate is as likely."""
    _, sigma, *found = theirs
    start, units = np.array([*found, np.log(sigma)]), np.array([1, *np.ptp(rows.x, axis=0), 1])

    def loss(step: np.ndarray) -> float:
        point = start + FAR * step / np.linalg.norm(step) / units
        return -np.nan_to_num(rows.log_likelihood(model, point[:-1], np.exp(point[-1])), nan=-1e9)

    steps = np.random.default_rng(1).normal(size=(20, len(start)))
    with warnings.catch_warnings(action="ignore"):
        best = min(minimize(loss, step, method="Nelder-Mead").fun for step in steps)
    return best > 1e-4 - rows.log_likelihood(model, np.array(found), sigma)


def agreement(count: int) -> int:
    models = list(FAMILIES) * count
    sets = [(models[n], random_rows(n, models[n], sizes=(8, 2000))) for n in range(count)]
    answers = ask_r(sets)
    outcomes, gaps = zip(
        *(judge(*each, answers.get(n)) for n, each in enumerate(sets)), strict=True
    )
    print(f"{count:,} sets of 8 to 2,000 specimens. Sigmas differ by at most {max(gaps):.0e}.\n")
    for outcome, times in Counter(outcomes).most_common():
        print(f"{times:5}  {outcome}")
    return outcomes.count("ours lower")


def speed() -> None:
    table = list(csv.DictReader(DEVICE_A.read_text().splitlines()))
    hours, counts, celsius = (
        np.array([float(row[name]) for row in table])
        for name in ("hours", "count", "temperature_C")
    )
    failed, x = np.array([row["status"] == "F" for row in table]), 11604.518 / (celsius + 273.15)
    surpyval = peer("surpyval")
    laws = {"weibull": surpyval.Weibull, "lognormal": surpyval.LogNormal}
    stress = {"temperature_C": {"law": "arrhenius", "use": 10}}
    print("\n| model | fit from arrays | survreg | SurPyval | assessment, with reading |")
    print("| --- " * 5 + "|")
    for (model, family), (in_r, sigma) in zip(
        FAMILIES.items(), run_r(TIMES, DEVICE_A), strict=True
    ):

        def ours(family=family):
            rows = Rows.of(hours, x - x.max(), failed)
            rows.count = counts
            return find_peak(rows.data, family).sigma

        def theirs(model=model):
            fit = surpyval.AFT(laws[model]).fit(
                x=hours, Z=(x - x.mean())[:, None], c=1 - failed, n=counts
            )
            return fit.params[1] if model == "lognormal" else 1 / fit.params[1]

        def whole(model=model):
            return analyze(DEVICE_A, stress=stress, model=model).stress.sigma.value

        with warnings.catch_warnings(action="ignore"):
            (fit, *rest), sigmas = zip(*map(fastest, (ours, theirs, whole)), strict=True)
        assert np.allclose(sigmas, sigma, rtol=0.01), sigmas
        peers = (f"{1000 * each:.1f} ms ({each / fit:.1f}×)" for each in (in_r, rest[0]))
        print(f"| {model} | {1000 * fit:.2f} ms | {' | '.join(peers)} | {1000 * rest[1]:.0f} ms |")


if __name__ == "__main__":
    lower = agreement(int(sys.argv[1]) if sys.argv[1:] else 1000)
    if DEVICE_A.exists():
        speed()
    else:
        print(f"\nThe speeds are left out: they need {DEVICE_A}.")
    sys.exit(bool(lower))
