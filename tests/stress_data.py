"""Seeded tests at several stress levels, and their likelihood as scipy.stats has it."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from lifemon.stats.lifedata import LifeData
from lifemon.stats.parametric.families import LOGNORMAL, WEIBULL
from lifemon.stats.regression.data import StressData, Stresses

FAMILIES = {"weibull": WEIBULL, "lognormal": LOGNORMAL}
LAWS = {"weibull": stats.gumbel_l, "lognormal": stats.norm}


@dataclass
class Rows:
    """One for each kind of specimen. `lower` is 0 and `upper` infinite where there is no limit."""

    lower: np.ndarray
    upper: np.ndarray
    x: np.ndarray
    count: np.ndarray
    entry: np.ndarray

    @staticmethod
    def of(ages, x, failed=True):
        ages, x = np.asarray(ages, float), np.asarray(x, float)
        upper = np.where(failed, ages, np.inf)
        return Rows(ages, upper, x.reshape(len(ages), -1), np.ones(len(ages)), 0 * ages)

    @property
    def data(self):
        exact, survived = self.lower == self.upper, np.isinf(self.upper)
        between, used = ~exact & ~survived, self.entry > 0
        data = LifeData(
            self.lower[exact],
            self.lower[survived],
            intervals=np.column_stack([self.lower, self.upper])[between],
            failure_counts=self.count[exact],
            suspension_counts=self.count[survived],
            interval_counts=self.count[between],
            entries=self.entry[used],
            entry_counts=self.count[used],
        )
        return StressData(data, Stresses(*(self.x[r] for r in (exact, survived, between, used))))

    def log_likelihood(self, model, coefficients, sigma):
        law, mu = LAWS[model], coefficients[0] + self.x @ coefficients[1:]
        with np.errstate(all="ignore"):
            start, end, entry = (
                (np.log(t) - mu) / sigma for t in (self.lower, self.upper, self.entry)
            )
            within = np.where(end < 0, law.cdf(end) - law.cdf(start), law.sf(start) - law.sf(end))
            logs = np.where(np.isinf(end), law.logsf(start), np.log(within))
            exact = law.logpdf(start) - np.log(sigma * self.lower)
            return (np.where(self.lower == self.upper, exact, logs) - law.logsf(entry)) @ self.count


def random_rows(seed, model, *, entries=False, sizes=(20, 80)):
    """One to three stresses, with run-outs and perhaps counts and inspections."""
    random = np.random.default_rng(seed)
    size = round(np.exp(random.uniform(*np.log(sizes))))
    stresses, sigma = random.integers(1, 4), np.exp(random.uniform(-2.5, 1))
    widths = np.exp(random.uniform(-3, 3, stresses))
    x = (
        random.integers(0, random.integers(2, 6), (size, stresses)) + random.uniform(0, 3)
    ) * widths
    mu = random.uniform(-3, 15) + x @ (random.uniform(-2, 2, stresses) * sigma / widths)
    lives = np.exp(mu + sigma * LAWS[model].rvs(size=size, random_state=random))
    run_out = np.quantile(lives, random.uniform(0.35, 1)) * (1 + 1e-6)
    rows = Rows.of(np.minimum(lives, run_out), x, lives <= run_out)
    if random.random() < 0.3:
        rows.count = random.integers(1, 6, size).astype(float)
    if entries:
        rows.entry = np.where(
            random.random(size) < 0.5, rows.lower * random.uniform(0, 0.7, size), 0
        )
    if random.random() < 0.4:
        inspected = (lives <= run_out) & (random.random(size) < random.choice([0.5, 1]))
        reach = np.exp(sigma * random.uniform(0.01, 0.8, (2, size)))
        first = random.random(size) < 0.1
        lower = np.maximum(np.where(first, 0, lives / reach[0]), rows.entry)
        rows.lower = np.where(inspected, lower, rows.lower)
        rows.upper = np.where(inspected, lives * reach[1], rows.upper)
    return rows


def coefficients(peak):
    """The log life at z = 0 in use, and each slope."""
    use = peak.locations(peak.use)
    return np.append(use, peak.locations(np.eye(len(peak.use))) - use)
