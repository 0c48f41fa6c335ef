"""The quadrature against the paper's closed forms."""

import numpy as np
import pytest
from scipy import stats

import hjortglad as hg
from hjortglad.theory.ise import exact_ise
from hjortglad.theory.optimum import optimal_bandwidths

SIZES = (25, 50, 100, 200, 1000)
M = hg.NormalMixture([0.3, 0.7], [-0.5, 1.2], [0.6, 1.1])
both_estimators = pytest.mark.parametrize(
    ("start", "method"), [("normal", "new"), ("uniform", "trad")]
)


@both_estimators
@pytest.mark.parametrize("case", range(1, 16))
def test_every_row_of_table_a2(case, start, method):
    mixture = hg.marron_wand(case)
    risk = hg.ExactRisk(mixture, start, floor=False)
    for n, (h, mise) in zip(SIZES, optimal_bandwidths(mixture, SIZES, method), strict=True):
        assert risk.mise(h, n) == pytest.approx(mise, rel=1e-9)
    x = np.linspace(-3, 3, 61)
    factor = mixture.bias_factor(x, method)
    assert risk.bias_factor(x) == pytest.approx(factor, abs=1e-6 * np.abs(factor).max() + 1e-12)
    assert risk.roughness() == pytest.approx(hg.roughness(mixture, method), rel=1e-8)


# Two rival minima, in either order; one near the divergence; a miss in print; extremes of n.
@both_estimators
@pytest.mark.parametrize(("case", "n"), [(10, 50), (10, 55), (5, 25), (3, 25), (8, 1), (2, 10**9)])
def test_the_optimum_is_the_global_one(case, n, start, method):
    found = hg.ExactRisk(hg.marron_wand(case), start, floor=False).optimum(n)
    expected = hg.optimal_bandwidth(hg.marron_wand(case), n, method)
    assert found.mise == pytest.approx(expected.mise, rel=1e-7)
    assert found.h == pytest.approx(expected.h, rel=1e-4)


def test_an_optimum_does_not_depend_on_earlier_ones():
    used = hg.ExactRisk(stats.gumbel_r())
    used.optimum(30)
    assert used.optimum(300) == hg.ExactRisk(stats.gumbel_r()).optimum(300)


@pytest.mark.parametrize("seed", range(6))
def test_random_mixtures_up_to_and_beyond_the_divergence(seed):
    rng = np.random.default_rng(seed)
    mixture = hg.NormalMixture(
        rng.dirichlet([2] * 3), rng.normal(size=3), np.exp(rng.uniform(-5, 0.7, 3))
    )
    h = mixture.sd * np.geomspace(1e-3, 10, 9)
    for start, method in (("normal", "new"), ("uniform", "trad")):
        found = hg.ExactRisk(mixture, start, floor=False).mise(h, 40)
        assert found == pytest.approx(hg.exact_mise(mixture, h, 40, method), rel=1e-8)


def test_the_mise_turns_infinite_exactly_where_a9_does():
    limit = M.variance / np.sqrt(2 * 1.1**2 - M.variance)
    h = limit * np.array([0.9, 0.99, 1, 1.001])
    risk = hg.ExactRisk(M, floor=False)
    assert risk.mise(h, 20)[:2] == pytest.approx(hg.exact_mise(M, h[:2], 20), rel=1e-8)
    assert (risk.mise(h, 20)[2:] == np.inf).all()
    assert np.isfinite(risk.squared_bias(h)).all()


def test_scipys_mixture_and_normals_are_ours():
    parts = [stats.Normal(mu=0, sigma=1), stats.Normal(mu=0.7, sigma=0.002)]
    theirs = hg.ExactRisk(stats.Mixture(parts, weights=[0.999, 0.001]), floor=False)
    ours = hg.NormalMixture([0.999, 0.001], [0, 0.7], [1, 0.002])
    assert theirs.mise(0.4, 50) == pytest.approx(hg.exact_mise(ours, 0.4, 50), rel=1e-8)
    for normal in (stats.norm(3, 2), stats.Normal(mu=3, sigma=2), hg.HermiteExpansion([1], 3, 2)):
        h, mise = hg.ExactRisk(normal, floor=False).optimum(30)
        assert (h, mise) == pytest.approx((2**0.5, 1 / (4 * np.pi**0.5 * 30)), rel=1e-5)


def test_mean_and_variance_of_the_kernel_estimate():
    x, h, n = np.array([[-4.0, -0.3], [1.0, 6.0]]), np.array([0.2, 0.7]), 12

    def smoothed(width):
        sds = np.hypot(M.sds, width[:, None])
        return stats.norm.pdf(x[..., None], M.means, sds) @ M.weights

    risk, second = hg.ExactRisk(M, "uniform"), smoothed(h / 2**0.5) / (2 * np.pi**0.5 * h)
    assert risk.mean(x, h) == pytest.approx(smoothed(h), rel=1e-8)
    assert risk.variance(x, h, n) == pytest.approx((second - smoothed(h) ** 2) / n, rel=1e-6)


@both_estimators
def test_a_hermite_expansions_bias_factor_and_roughness(start, method):
    expansion, x = hg.HermiteExpansion([1, 0, 0, 0.4, 0.5], 2, 0.5), np.linspace(0, 4, 17)
    risk = hg.ExactRisk(expansion, start)
    assert risk.bias_factor(x) == pytest.approx(expansion.bias_factor(x, method), abs=1e-8)
    assert risk.roughness() == pytest.approx(expansion.roughness(method), rel=1e-8)


def test_the_ise_is_a4():
    x = M.rvs(40, 0)
    estimate = hg.fit_density(x, "normal", 0.3, floor=False, normalize=False)
    expected = exact_ise(M, x, 0.3, x.mean(), x.std())
    assert hg.ExactRisk(M, "uniform").ise(estimate) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("sd", [1e3, 1e-5])
def test_an_error_beyond_floating_point_is_refused(sd):
    risk = hg.ExactRisk(stats.norm(0, sd), floor=False)
    for ask in (lambda: risk.mise(0.7 * sd, 100, 100), lambda: risk.optimum(100, 100)):
        with pytest.raises(ValueError, match="rescale the density"):
            ask()


@pytest.mark.parametrize("d", [2, 5, 10])
def test_several_dimensions_on_normal_data(d):
    square, n = (2 * np.pi**0.5) ** -d, 400
    found = hg.ExactRisk(stats.norm(), floor=False).optimum(n, d)
    assert found == pytest.approx((0.5**0.5, (2**d - 1) * square / n), rel=1e-5)
    h = np.array([0.05, 0.5, 3])
    kernel = h**-d / n + (1 - 1 / n) * (1 + h**2) ** (-d / 2) - 2 * (1 + h**2 / 2) ** (-d / 2) + 1
    assert hg.ExactRisk(stats.norm(), "uniform").mise(h, n, d) == pytest.approx(kernel * square)
