import numpy as np
import pytest
from scipy import integrate, stats

import hjortglad as hg
from hjortglad.numerics.kernels import KERNELS
from hjortglad.theory.ise import estimate_as_bumps
from tests.estimation import plain
from tests.estimation.plain import ERUPTIONS, FITS, RAW, RIVERS, SKEWED, double_sum
from tests.oracles import M, X

T = np.array([7.0, 0.3, 2.2, 19.0, 4.1])


@pytest.mark.parametrize("kernel", plain.KERNELS)
@pytest.mark.parametrize("start", FITS)
def test_against_the_double_sum(start, kernel):
    estimate = hg.fit_density(SKEWED, start, 0.3, kernel, **RAW)
    expected = double_sum(SKEWED, T, 0.3, FITS[start](SKEWED), kernel)
    assert estimate.pdf(T) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("start", [stats.t(3, 4, 2), stats.gumbel_r(scale=3), M])
def test_a_fixed_start_is_section_2(start):
    estimate = hg.fit_density(X, start, 0.6, **RAW)
    assert estimate.pdf(T) == pytest.approx(double_sum(X, T, 0.6, start.pdf), rel=1e-11, abs=0)


def test_the_values_of_the_r_package_kdensity():
    assert hg.fit_density(ERUPTIONS, "normal", 0.3, **RAW).pdf([2, 3, 4.5]) == pytest.approx(
        [0.3866338838547, 0.0607153751034, 0.4921123407648], rel=1e-11
    )
    assert hg.fit_density(RIVERS, "lognormal", 100, **RAW).pdf([250, 500, 1500]) == pytest.approx(
        [1.48202659892e-3, 1.24794700492e-3, 5.05507170018e-5], rel=1e-10, abs=0
    )


def test_a_uniform_start_is_scipys_estimate():
    weights = np.random.default_rng(0).random(SKEWED.size)
    theirs = stats.gaussian_kde(SKEWED, weights=weights)
    ours = hg.fit_density(SKEWED, "uniform", theirs.covariance.item() ** 0.5, weights=weights)
    assert ours.pdf(T) == pytest.approx(theirs(T), rel=1e-8)


def test_monte_carlo_gives_the_exact_mise():
    start, t = stats.norm(M.mean, M.sd), np.linspace(-6, 8, 141)
    errors = [
        np.trapezoid((hg.fit_density(x, start, 0.6, **RAW).pdf(t) - M.pdf(t)) ** 2, t)
        for x in M.rvs((300, 20), random_state=0)
    ]
    assert np.mean(errors) == pytest.approx(hg.exact_mise(M, 0.6, 20), abs=3 * stats.sem(errors))


def test_the_floor_holds_the_normal_start_at_two_and_a_half_sds():
    fitted = plain.normal_fit(SKEWED)
    level = fitted(SKEWED.mean() + 2.5 * SKEWED.std())
    expected = double_sum(SKEWED, T, 0.8, lambda x: np.maximum(fitted(x), level))
    estimate = hg.fit_density(SKEWED, "normal", 0.8, normalize=False)
    assert estimate.pdf(T) == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize("start", ["auto", "normal", "gamma", "mixture", stats.logistic])
def test_the_floor_keeps_a_lonely_point_at_its_share(start):
    x = np.append(np.random.default_rng(0).normal(10, 1, 999), 20)
    assert 1 - hg.fit_density(x, start, 0.5).cdf(16) == pytest.approx(1e-3, rel=0.25)


def test_the_integral_of_8c():
    z, t = stats.zscore(SKEWED), (0.8 / SKEWED.std()) ** 2
    expected = np.exp(z**2 * t / (2 * (1 + t))).mean() / np.sqrt(1 + t)
    estimate = hg.fit_density(SKEWED, "normal", 0.8, floor=False)
    assert estimate.raw_integral == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("kernel", plain.KERNELS)
@pytest.mark.parametrize("start", ["auto", "uniform", "normal", "lognormal", "gamma", "mixture"])
def test_pdf_cdf_and_ppf_are_one_distribution(start, kernel):
    estimate = hg.fit_density(SKEWED, start, 0.9, kernel)
    t = np.linspace(max(estimate.support[0], -8), 30, 30_001)
    area = integrate.cumulative_simpson(estimate.pdf(t), x=t, initial=0)
    assert area[-1] == pytest.approx(1, abs=2e-6)
    assert estimate.cdf(t[::500]) == pytest.approx(area[::500], abs=2e-6)
    q = np.array([1e-6, 0.03, 0.5, 0.77, 0.9999])
    assert estimate.cdf(estimate.ppf(q)) == pytest.approx(q, rel=1e-8)


def test_tails_and_moments_against_the_closed_form():
    # With a normal start and no floor, the estimate is a normal mixture.
    masses, means, variance = estimate_as_bumps(SKEWED, 0.8, SKEWED.mean(), SKEWED.std())
    exact = hg.NormalMixture(masses / masses.sum(), means, np.full(120, variance[0] ** 0.5))
    estimate = hg.fit_density(SKEWED, "normal", 0.8, **RAW)
    found = estimate.mean(), estimate.var(), estimate.std()
    assert found == pytest.approx((exact.mean, exact.variance, exact.sd), rel=1e-8)
    t = np.array([1.0, 6, SKEWED.max() + 3.5])
    above = stats.norm.sf(t[:, None], means, exact.sds) @ exact.weights
    assert above[-1] < 1e-8
    assert estimate.sf(t) == pytest.approx(above, rel=1e-4, abs=0)
    assert estimate.isf(above) == pytest.approx(t, rel=1e-6)
    assert exact.cdf([*estimate.interval(0.9), estimate.median()]) == pytest.approx(
        [0.05, 0.95, 0.5]
    )
    assert (estimate.interval(1), estimate.isf(1)) == ((-np.inf, np.inf), -np.inf)
    with pytest.raises(ValueError, match="confidence must lie"):
        estimate.interval(90)


@pytest.mark.parametrize(
    "start", [stats.cauchy(), stats.t(2), stats.pareto(0.9, -1), stats.t(5, 1)]
)
def test_the_moments_of_a_heavy_tailed_start_alone(start):
    estimate = hg.fit_density(X, start, np.inf)
    assert (estimate.mean(), estimate.var()) == pytest.approx(start.stats(), abs=1e-5, nan_ok=True)


def test_the_default_is_tempered_with_or_without_the_floor():
    estimate = hg.fit_density(SKEWED, "auto", 0.5, **RAW)
    power = estimate.start.params["power"]
    expected = double_sum(SKEWED, T, 0.5, lambda x: estimate.start.pdf(x) ** power)
    assert power < 1
    assert estimate.pdf(T) == pytest.approx(expected, rel=1e-9, abs=0)


def test_draws_follow_the_cdf_and_the_seed():
    estimate = hg.fit_density(RIVERS, "lognormal")
    draws = estimate.rvs(5000, random_state=0)
    assert stats.kstest(draws, estimate.cdf).pvalue > 0.01
    assert np.array_equal(estimate.rvs((2, 3), random_state=0).ravel(), draws[:6])
    for source in (estimate, M):
        assert np.array_equal(*(source.rvs(3, np.random.RandomState(0)) for _ in range(2)))


def test_logpdf_is_finite_far_out():
    t = np.array([-1e4, 1e6])
    start = stats.norm(X.mean(), X.std())
    nearest = X[[0, -1]]
    expected = stats.norm.logpdf(t, nearest, 0.6) + start.logpdf(t) - start.logpdf(nearest)
    estimate = hg.fit_density(X, "normal", 0.6, **RAW)
    assert estimate.logpdf(t) == pytest.approx(expected - np.log(5), rel=1e-12)


@pytest.mark.parametrize("start", ["normal", "lognormal", "gamma"])
def test_whole_weights_are_repetitions(start):
    counts = np.random.default_rng(0).integers(0, 4, SKEWED.size)
    weighted = hg.fit_density(SKEWED, start, 0.7, weights=1e-200 * counts)
    repeated = hg.fit_density(np.repeat(SKEWED, counts), start, 0.7)
    assert weighted.pdf(T) == pytest.approx(repeated.pdf(T), rel=1e-7, abs=0)


@pytest.mark.parametrize(
    "options",
    [{"support": (0, None)}, {"start": "uniform", "support": (0, np.inf)}, {"start": "gamma"}],
)
def test_no_mass_outside_the_support_and_no_sag_at_its_edge(options):
    x = stats.expon.ppf((np.arange(2000) + 0.5) / 2000)
    estimate = hg.fit_density(x, bandwidth=0.1, **options)
    assert (estimate.pdf(-1e-9), estimate.cdf(0), estimate.ppf(0)) == (0, 0, 0)
    assert estimate.pdf(1e-3) == pytest.approx(1, abs=0.1)


def test_a_support_with_two_ends():
    estimate = hg.fit_density(np.linspace(2, 5, 400), support=(2, 5))
    assert estimate.pdf([1.9, 2, 3, 5, 5.1]) == pytest.approx([0, 1 / 3, 1 / 3, 1 / 3, 0], abs=0.03)


def test_an_infinite_bandwidth_gives_the_start():
    estimate = hg.fit_density(SKEWED, "gamma", np.inf)
    assert estimate.pdf(T) == pytest.approx(plain.gamma_fit(SKEWED)(T), rel=1e-7)


@pytest.mark.parametrize("name", KERNELS)
def test_kernel_constants(name):
    kernel, u = KERNELS[name], np.linspace(-9, 9, 60_001)
    k = plain.KERNELS[name](u)
    assert np.trapezoid([k, u**2 * k, k**2], u) == pytest.approx([1, 1, kernel.roughness])
    assert kernel.cdf(u) == pytest.approx(integrate.cumulative_trapezoid(k, u, initial=0), abs=1e-7)
    assert kernel.ppf(kernel.cdf(np.array([-1.3, 0.4]))) == pytest.approx([-1.3, 0.4])
    if name != "epanechnikov":
        second = np.gradient(np.gradient(k, u), u)
        assert np.abs(kernel.second_derivative(u) - second).max() < 1e-4
        assert np.trapezoid(second**2, u) == pytest.approx(kernel.curvature_roughness)


def test_the_summary_says_what_was_chosen():
    estimate = hg.fit_density(ERUPTIONS)
    for part in ("n = 272", "% mixture of", "tempered", f"{estimate.bandwidth:.6g} (auto)"):
        assert part in estimate.summary()


def test_the_callers_array_is_neither_changed_nor_kept():
    x = SKEWED.copy()
    estimate = hg.fit_density(x, "normal", 0.8)
    assert np.array_equal(x, SKEWED)
    x[:] = 0
    assert np.array_equal(estimate.pdf(T), hg.fit_density(SKEWED, "normal", 0.8).pdf(T))
