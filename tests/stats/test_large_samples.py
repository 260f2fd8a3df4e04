"""A large sample is condensed, and that changes no figure that anyone could see."""

import numpy as np
import pytest
from scipy import stats

from lifemon import LifeData, fit_lognormal


@pytest.mark.parametrize("shape", [0.5, 1.6, 40])
def test_the_log_likelihood_is_that_of_every_single_age(shape):
    random = np.random.default_rng(1)
    failures = np.append(random.weibull(shape, 30_000), 1e-3)
    suspensions = 2 * random.random(20_000)
    fit = fit_lognormal(LifeData(failures, suspensions))

    def exact(mu, sigma):
        lives = stats.lognorm(sigma, scale=np.exp(mu))
        return lives.logpdf(failures).sum() + lives.logsf(suspensions).sum()

    assert fit.log_likelihood == pytest.approx(exact(fit.mu, fit.sigma), rel=1e-9)
    for step in (-1e-4, 1e-4):
        assert exact(fit.mu + step * fit.sigma, fit.sigma) < exact(fit.mu, fit.sigma)
        assert exact(fit.mu, fit.sigma * (1 + step)) < exact(fit.mu, fit.sigma)
