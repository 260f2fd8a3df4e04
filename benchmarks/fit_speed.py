"""The time of one censored Weibull fit from raw arrays, beside other packages.

pip install -r benchmarks/requirements.txt
python -m benchmarks.fit_speed [SIZE...]
"""

import importlib
import shutil
import subprocess
import sys
import time
import warnings
from collections.abc import Callable

import numpy as np

from lifemon.stats.lifedata import LifeData
from lifemon.stats.parametric.weibull import fit_weibull

SIZES = (25, 1000, 100_000)
SECONDS_EACH = 1.0

R_SCRIPT = """
library(survival)
d <- read.table(file("stdin")); ages <- d$V1; failed <- d$V2
times <- c()
while (length(times) < 3 || sum(times) < 1) {
  before <- Sys.time()
  fit <- survreg(Surv(ages, failed) ~ 1, dist = "weibull")
  times <- c(times, as.numeric(Sys.time() - before, units = "secs"))
}
cat(min(times), 1 / fit$scale)
"""


class UnavailableError(Exception):
    pass


def sample(size: int) -> tuple[np.ndarray, np.ndarray]:
    """About 70 % fail. No two ages are equal, so that no package gains by counting ties."""
    random = np.random.default_rng(size)
    lives, limits = 114.6 * random.weibull(1.64, size), random.uniform(60, 220, size)
    return lives[lives <= limits], limits[lives > limits]


def joined(failures: np.ndarray, suspensions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.append(failures, suspensions), np.repeat([1, 0], [len(failures), len(suspensions)])


def fastest(fit: Callable[[], float]) -> tuple[float, float]:
    """The best time of many, and the fitted shape."""
    times, deadline = [], time.perf_counter() + SECONDS_EACH
    while len(times) < 3 or time.perf_counter() < deadline:
        before = time.perf_counter()
        shape = fit()
        times.append(time.perf_counter() - before)
    return min(times), shape


def peer(module: str):
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UnavailableError(str(error)) from None


def lifemon(failures, suspensions):
    return fastest(lambda: fit_weibull(LifeData(failures, suspensions)).shape)


def surpyval(failures, suspensions):
    weibull, (ages, failed) = peer("surpyval").Weibull, joined(failures, suspensions)
    censored = 1 - failed
    return fastest(lambda: weibull.fit(x=ages, c=censored).params[1])


def predictr(failures, suspensions):
    analysis, lists = peer("predictr").Analysis, (failures.tolist(), suspensions.tolist())

    def fit():
        result = analysis(*lists)
        result.mle()
        return result.beta

    return fastest(fit)


def lifelines(failures, suspensions):
    fitter, (ages, failed) = peer("lifelines").WeibullFitter, joined(failures, suspensions)
    return fastest(lambda: fitter().fit(ages, failed).rho_)


def reliability(failures, suspensions):
    fit = peer("reliability.Fitters").Fit_Weibull_2P
    quiet = {"show_probability_plot": False, "print_results": False}
    return fastest(lambda: fit(failures=failures, right_censored=suspensions, **quiet).beta)


def scipy(failures, suspensions):
    stats = peer("scipy.stats")
    return fastest(
        lambda: stats.weibull_min.fit(stats.CensoredData(failures, right=suspensions), floc=0)[0]
    )


def r_survival(failures, suspensions):
    if not (rscript := shutil.which("Rscript")):
        raise UnavailableError("Rscript is not installed")
    table = "\n".join(
        f"{age:.17g} {d}" for age, d in zip(*joined(failures, suspensions), strict=True)
    )
    done = subprocess.run([rscript, "-e", R_SCRIPT], input=table, capture_output=True, text=True)
    if done.returncode:
        raise UnavailableError(done.stderr.strip())
    seconds, shape = map(float, done.stdout.split())
    return seconds, shape


def main(sizes: tuple[int, ...] = SIZES) -> None:
    warnings.simplefilter("ignore")  # the peers' own
    print("| package |", " | ".join(f"{size:,} specimens" for size in sizes), "|")
    print("| --- " * (len(sizes) + 1) + "|")
    samples, results, remarks = [sample(size) for size in sizes], {}, []
    for package in (lifemon, surpyval, predictr, lifelines, reliability, scipy, r_survival):
        name = package.__name__.replace("r_", "R ")
        try:
            seconds, shapes = results[name] = np.array([package(*each) for each in samples]).T
        except UnavailableError as reason:
            remarks.append(f"{name} was skipped: {reason}.")
            continue
        if not np.allclose(shapes, results["lifemon"][1], rtol=1e-3):
            remarks.append(f"{name} found other shapes: {shapes} against {results['lifemon'][1]}.")
        print(
            f"| {name} |", " | ".join(f"{1000 * each:,.3f} ms" for each in seconds), "|", flush=True
        )
    ours, *peers = (seconds for seconds, _ in results.values())
    ratios = np.min(peers, axis=0) / ours
    print("| fastest peer ÷ lifemon |", " | ".join(f"{ratio:.1f}×" for ratio in ratios), "|")
    print("", *remarks, sep="\n")


if __name__ == "__main__":
    main(tuple(map(int, sys.argv[1:])) or SIZES)
