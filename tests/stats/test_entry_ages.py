"""Entry ages, against a likelihood written with scipy.stats and maximised by BFGS."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, special, stats

from lifemon.errors import InputError, NoFitError
from lifemon.stats.bounds.conditional import ConditionalBounds
from lifemon.stats.bounds.fisher import FisherBounds
from lifemon.stats.bounds.likelihood_ratio import LikelihoodBounds
from lifemon.stats.counting import unwatched
from lifemon.stats.lifedata import LifeData
from lifemon.stats.nonparametric.kaplan_meier import kaplan_meier
from lifemon.stats.parametric.exponential import fit_exponential
from lifemon.stats.parametric.families import LOGNORMAL, WEIBULL
from lifemon.stats.parametric.lognormal import fit_lognormal
from lifemon.stats.parametric.weibayes import WeibayesBounds
from lifemon.stats.parametric.weibull import fit_weibull

# Of the log of life. Written out, since each call to scipy.stats is slow.
SMALLEST_EXTREME = SimpleNamespace(
    logpdf=lambda z: z - np.exp(z), logsf=lambda z: -np.exp(z), ppf=stats.gumbel_l.ppf
)
NORMAL = SimpleNamespace(
    logpdf=lambda z: -(z * z + math.log(math.tau)) / 2,
    logsf=lambda z: special.log_ndtr(-z),
    ppf=stats.norm.ppf,
)
LAWS = {"weibull": SMALLEST_EXTREME, "lognormal": NORMAL}


def used_parts(seed, size=None, inspected=False, used=None):
    """Lives of scale 100, each drawn given that it outlasted its entry age."""
    random = np.random.default_rng(seed)
    size, shape = size or int(random.integers(12, 60)), random.uniform(0.8, 4)
    entries = random.uniform(5, 90, size) * (
        random.random(size) < (used or random.uniform(0.2, 1.2))
    )
    lives = 100 * ((entries / 100) ** shape + random.exponential(size=size)) ** (1 / shape)
    ends = entries + random.uniform(50, 150)
    failed = lives < ends
    between = failed & (random.random(size) < 0.5 * inspected)
    last_ok = entries + (lives - entries) // 15 * 15
    pairs = np.column_stack([last_ok, last_ok + 15])[between]
    return LifeData(
        lives[failed & ~between], ends[~failed], intervals=pairs, entries=entries
    ), shape


def log_likelihood(data, law, mu, sigma):
    def z(ages):
        with np.errstate(divide="ignore"):
            return (np.log(ages) - mu) / sigma

    start, end = data.intervals.T
    exact = law.logpdf(z(data.failures)) - np.log(sigma * data.failures)
    between = (
        np.log(np.exp(law.logsf(z(start))) - np.exp(law.logsf(z(end)))).sum() if len(start) else 0
    )
    sides = law.logsf(z(np.append(data.suspensions, data.entries)))
    return exact.sum() + between + sides @ np.append(data.suspension_counts, -data.entry_counts)


def best(data, law):
    found = optimize.minimize(
        lambda x: -log_likelihood(data, law, x[0], math.exp(x[1])), [4.6, -0.5], method="BFGS"
    )
    return found.x[0], math.exp(found.x[1]), -found.fun


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_fits_agree_with_an_independent_likelihood_on_200_sets():
    for seed in range(200):
        data, _ = used_parts(seed, inspected=seed % 4 == 0)
        weibull, lognormal = fit_weibull(data), fit_lognormal(data)
        ours = {
            "weibull": (math.log(weibull.scale), 1 / weibull.shape, weibull.log_likelihood),
            "lognormal": (lognormal.mu, lognormal.sigma, lognormal.log_likelihood),
        }
        for name, law in LAWS.items():
            theirs = best(data, law)
            assert ours[name][:2] == pytest.approx(theirs[:2], rel=1e-4), (seed, name)
            assert ours[name][2] == pytest.approx(theirs[2], abs=1e-6), (seed, name)


def test_a_large_test_is_condensed_without_loss():
    data, _ = used_parts(1, size=5000, used=1)
    fit, (mu, sigma, _) = fit_weibull(data), best(data, stats.gumbel_l)
    assert (fit.scale, fit.shape) == pytest.approx((math.exp(mu), 1 / sigma), rel=1e-4)


@pytest.mark.parametrize(("family", "name"), [(WEIBULL, "weibull"), (LOGNORMAL, "lognormal")])
@pytest.mark.parametrize("seed", range(4))
def test_likelihood_bounds_lie_where_the_profile_has_fallen_by_half_chi_squared(family, name, seed):
    (data, _), law = used_parts(seed, 40, inspected=seed % 2, used=0.7), LAWS[name]
    life = LikelihoodBounds(data, family, 0.9).life(0.1)
    for bound in (life.lower, life.upper):
        profile = optimize.minimize_scalar(
            lambda sigma, age=bound: (
                -log_likelihood(data, law, math.log(age) - sigma * law.ppf(0.1), sigma)
            ),
            bounds=(0.15, 4),
        )
        assert best(data, law)[2] + profile.fun == pytest.approx(
            stats.chi2.ppf(0.9, 1) / 2, abs=2e-3
        )


def test_fisher_bounds_follow_the_curvature_by_differences():
    data, _ = used_parts(3, 40, used=0.7)
    mu, sigma, _ = best(data, stats.gumbel_l)

    def height(x):
        return log_likelihood(data, stats.gumbel_l, mu + x[0], sigma * math.exp(x[1]))

    steps = 1e-3 * np.eye(2)
    hessian = [
        [(height(u + v) - height(u - v) - height(v - u) + height(-u - v)) / 4e-6 for v in steps]
        for u in steps
    ]
    margin = 1.644854 * math.sqrt(-np.linalg.inv(hessian)[1, 1])
    upper = FisherBounds(data, WEIBULL, 0.9).sigma().upper
    assert upper == pytest.approx(sigma * math.exp(margin), rel=1e-3)


@pytest.mark.parametrize("used", [0.5, 1])
def test_conditional_bounds_hold_the_true_b10_about_nine_times_in_ten(used):
    held = []
    for seed in range(300):
        data, shape = used_parts(seed, 20, used=used)
        try:
            (life,) = ConditionalBounds(data, 0.9).lives([0.1])
        except NoFitError:
            continue
        held.append((life.lower or 0) < 100 * 0.1053605 ** (1 / shape) < life.upper)
    assert len(held) > 290
    assert 0.85 < np.mean(held) < 0.95


def test_failures_just_after_entry_give_no_fit():
    data = LifeData([101, 102, 104], [900, 1000], entries=[100] * 5)
    for fit in (fit_weibull, fit_lognormal):
        with pytest.raises(NoFitError, match="so soon after the entry ages"):
            fit(data)


def test_by_hand():
    # At 10 three are at risk; at 30 one of those and both that entered, at 10 and at 20.
    data = LifeData([10, 30], [25, 40, 50], entries=[0, 10, 20])
    rows = kaplan_meier(data).rows
    assert [(row.at_risk, row.reliability) for row in rows] == [
        (3, pytest.approx(2 / 3)),
        (3, pytest.approx(4 / 9)),
    ]
    assert fit_exponential(data).rate == pytest.approx(2 / (155 - 30))
    # 100 + 900 + 625 + 1600 + 2500 - 100 - 400 = 5225, over two failures.
    (scale,) = WeibayesBounds(data, 2, 0.9).lives([1 - 1 / math.e])
    assert scale.value == pytest.approx(math.sqrt(5225 / 2))
    assert unwatched(data) is None
    assert unwatched(LifeData([10, 30], entries=[20])) == (10, 20)
    assert unwatched(LifeData([10, 30], entries=[5, 10])) == (0, 5)


@pytest.mark.parametrize("entries", [[30], [12, 15], [1, 1, 1], [-1], [math.nan]])
def test_an_entry_age_needs_a_specimen_that_outlasted_it(entries):
    with pytest.raises(InputError, match="entries"):
        LifeData([10, 30], entries=entries)
