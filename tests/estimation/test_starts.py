import numpy as np
import pytest
from scipy import stats

import hjortglad as hg
from hjortglad.estimation.automatic.beta import fit_beta
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.targets.densities import Target
from hjortglad.targets.simulation.univariate import DEFAULTS, REFERENCE, fitted_errors
from tests.estimation.plain import SKEWED


@pytest.mark.parametrize("family", [stats.gumbel_r, stats.logistic, stats.laplace])
def test_a_scipy_family_is_fitted_by_maximum_likelihood(family):
    start = hg.fit_density(1e6 + 1e-3 * SKEWED, family, 1e-3).start
    loc, scale = family.fit(SKEWED)
    assert (start.params["loc"] - 1e6, start.params["scale"]) == pytest.approx(
        (1e-3 * loc, 1e-3 * scale), rel=1e-4
    )


def test_a_scipy_family_respects_weights_and_a_known_edge():
    counts = np.random.default_rng(0).integers(1, 5, SKEWED.size) * (1 + (SKEWED > 5))
    start = hg.fit_density(SKEWED, stats.weibull_min, 1, weights=counts, support=(0, None)).start
    expected = stats.weibull_min.fit(np.repeat(SKEWED, counts), floc=0)
    assert list(start.params.values()) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("n", [1000, 50_000])
def test_the_mixture_start_finds_its_size_whatever_the_order(n):
    truth = hg.NormalMixture([0.5, 0.2, 0.3], [-3, 0.5, 4], [0.7, 0.3, 1.1])
    x = truth.rvs(n, random_state=0)
    params = hg.fit_density(x, "mixture", 1).start.params
    of_reversed = hg.fit_density(x[::-1], "mixture", 1).start.params
    for key, values in params.items():
        assert values == pytest.approx(of_reversed[key], rel=1e-12)
        assert values == pytest.approx(getattr(truth, key), abs=5 / n**0.5)


def test_the_mixture_start_of_normal_data_is_normal():
    assert (
        hg.fit_density(stats.norm.rvs(size=500, random_state=0), "mixture").start.name == "normal"
    )


@pytest.mark.parametrize(
    "truth", [stats.beta(2, 4, -1, 3), stats.gamma(3, -4, 2), stats.uniform(7)]
)
def test_the_candidate_beta_recovers_its_family_and_its_limits(truth):
    x = truth.ppf((np.arange(300) + 0.5) / 300)
    start, log_likelihood, _ = fit_beta(Sample(x))
    assert log_likelihood == pytest.approx(
        stats.beta.logpdf(x, start.a, start.b, start.low, start.high - start.low).mean()
    )
    q = np.array([0.05, 0.3, 0.6, 0.9])
    assert start.pdf(truth.ppf(q)) == pytest.approx(truth.pdf(truth.ppf(q)), rel=0.04)
    assert truth.cdf(start.ppf(q)) == pytest.approx(q, abs=0.01)


@pytest.mark.parametrize(
    ("density", "n", "replicates"),
    [
        (hg.marron_wand(7), 200, 12),
        (stats.gamma(2.5), 200, 12),
        (stats.logistic(), 50, 25),
        (stats.cauchy(), 20_000, 3),
    ],
)
def test_the_default_beats_sheather_jones(density, n, replicates):
    target = Target("", "", density)
    trials = [
        fitted_errors(DEFAULTS, target, n, np.random.default_rng([7, k])) for k in range(replicates)
    ]
    assert sum(t["default"] for t in trials) < 0.9 * sum(t[REFERENCE] for t in trials)
