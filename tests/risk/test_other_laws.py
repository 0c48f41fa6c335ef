"""Densities with no closed form: against mpmath, against `fit_density`, and in other units."""

import math
from itertools import pairwise

import numpy as np
import pytest
from mpmath import fp
from scipy import integrate, special, stats

import hjortglad as hg

KERNELS = {
    "gaussian": (lambda u: math.exp(-u * u / 2) / math.sqrt(2 * math.pi), 9),
    "epanechnikov": (lambda u: 0.75 * (1 - u * u / 5) / 5**0.5, 5**0.5),
    "triweight": (lambda u: 35 / 96 * (1 - u * u / 9) ** 3, 3),
}


def mise_by_mpmath(f, g, support, estimate_from, kinks, kernel, h, n):
    """The definition, by nested quadrature between the kinks. The estimate is 0 below a point."""
    shape, radius = KERNELS[kernel]

    def quad(function, low, high, cuts):
        points = sorted({low, high, *(cut for cut in cuts if low < cut < high)})
        return sum(fp.quad(function, pair, maxdegree=3) for pair in pairwise(points))

    def mean_squared_error(x):
        low, high = max(x - radius * h, support[0]), min(x + radius * h, support[1])

        def both(y):  # the first moment as the real part, and the second as the imaginary one
            term = shape((y - x) / h) / h * g(x) / g(y)
            return complex(term, term**2) * f(y)

        moments = complex(quad(both, low, high, [*kinks, x - 3 * h, x, x + 3 * h]) * (low < high))
        truth = f(x) if support[0] < x < support[1] else 0
        return (moments.real - truth) ** 2 + (moments.imag - moments.real**2) / n

    beside = [kink + side * radius * h for kink in (*kinks, *support) for side in (-1, 0, 1)]
    low = max(support[0] - radius * h, estimate_from)
    return quad(mean_squared_error, low, support[1] + radius * h, beside)


def floored_normal(mean, sd):
    return lambda x: math.exp(-(min(abs(x - mean) / sd, 2.5) ** 2) / 2)


def test_a_kinked_density_with_the_floored_normal_start():
    law = stats.laplace_asymmetric(2)
    mean, sd = -1.5, 4.25**0.5
    kinks = [-30, -15, mean - 2.5 * sd, 0, mean + 2.5 * sd]

    def f(x):
        return 0.4 * math.exp(x / 2 if x < 0 else -2 * x)

    start = floored_normal(mean, sd)
    expected = mise_by_mpmath(f, start, (-50, 12), -np.inf, kinks, "epanechnikov", 0.5, 70)
    assert hg.ExactRisk(law, kernel="epanechnikov").mise(0.5, 70) == pytest.approx(expected, 1e-7)


def test_a_density_with_a_jump_and_a_gaussian_kernel():
    def f(x):
        return math.exp(-x)

    start, kinks = floored_normal(1, 1), [-1.5, 3.5, 10]
    expected = mise_by_mpmath(f, start, (0, 25), -np.inf, kinks, "gaussian", 0.2, 50)
    assert hg.ExactRisk(stats.expon()).mise(0.2, 50) == pytest.approx(expected, rel=1e-7)


def test_a_start_that_vanishes_at_zero_and_has_no_floor():
    def f(x):
        return 3 * x * x * math.exp(-(x**3))

    def start(x):
        return x**0.8 * math.exp(-2 * x)

    expected = mise_by_mpmath(f, start, (0, 3.2), 0, [1, 2], "triweight", 0.15, 60)
    given = stats.gamma(1.8, scale=0.5)
    risk = hg.ExactRisk(stats.weibull_min(3), given, kernel="triweight", floor=False)
    assert risk.mise(0.15, 60) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("index", [1, 0.5])
def test_heavy_tails_by_the_characteristic_function(index):
    """For the Cauchy and the Lévy density, |φ(t)| is exp(-|t|^index)."""
    h, n = 0.4, 30

    def by_frequency(t):
        power, kernel = math.exp(-2 * t**index), math.exp(-((h * t) ** 2) / 2)
        return (power * (1 - kernel) ** 2 + kernel**2 * (1 - power) / n) / math.pi

    expected = fp.quad(by_frequency, [0, 1, 5, 30, 200, 2000])
    law = stats.cauchy(3) if index == 1 else stats.levy()
    assert hg.ExactRisk(law, "uniform").mise(h, n) == pytest.approx(expected, rel=1e-7)


def test_poles_that_floats_cannot_approach():
    """Of this density's squared integral, 2% lies within 1e-16 of the upper end."""
    a, b, h, n = 0.7, 0.55, 0.1, 20
    x, masses = special.roots_sh_jacobi(60, a + b - 1, a)
    masses /= masses.sum()
    once, twice = (masses @ stats.norm.pdf(x[:, None], x, s) @ masses for s in (h, h * 2**0.5))
    square = special.beta(2 * a - 1, 2 * b - 1) / special.beta(a, b) ** 2
    risk = hg.ExactRisk(stats.beta(a, b), "uniform")
    assert risk.squared_bias(h) == pytest.approx(twice - 2 * once + square, rel=1e-6)
    variance = (1 / (2 * np.pi**0.5 * h) - twice) / n
    assert risk.integrated_variance(h, n) == pytest.approx(variance, rel=1e-7)


def test_a_histogram_whose_jumps_are_not_declared():
    heights, edges, h = np.array([1, 4, 0, 2.0]), np.array([0, 0.7, 1.1, 1.9, 3]), 0.15
    law = stats.rv_histogram((heights, edges), density=True)
    heights /= heights @ np.diff(edges)

    def squared_bias(x):
        return (heights @ np.diff(stats.norm.cdf(edges, x, h)) - law.pdf(x)) ** 2

    expected = integrate.quad(squared_bias, -2, 5, points=edges, epsabs=1e-12)[0]
    assert hg.ExactRisk(law, "uniform").squared_bias(h) == pytest.approx(expected, rel=1e-8)


class Sech(hg.Start):
    def logpdf(self, x):
        return -np.logaddexp(x - 1, 1 - x) - np.log(np.pi / 2)


@pytest.mark.parametrize(
    ("law", "start", "options", "h"),
    [
        (stats.gamma(3), "lognormal", {}, 0.5),
        (stats.weibull_min(3), "gamma", {"kernel": "epanechnikov"}, 0.15),
        (stats.gumbel_r(), "mixture", {"kernel": "triweight"}, 0.6),
        (stats.beta(2, 5), "normal", {"floor": False}, 0.06),
        (stats.t(4), Sech(), {}, 0.7),
    ],
    ids=["lognormal", "gamma", "mixture", "no floor", "own"],
)
def test_it_describes_fit_density(law, start, options, h):
    risk, n, rng = hg.ExactRisk(law, start, **options), 25, np.random.default_rng(0)
    x = law.ppf([0.004, 0.3, 0.9, 0.997])

    def fit(sample):
        return hg.fit_density(sample, risk.start, h, normalize=False, **options)

    # A weighted sample of fine quadrature points stands for the population itself.
    u, weights = special.roots_sh_legendre(1500)
    population = hg.fit_density(
        law.ppf(u), risk.start, h, weights=weights, normalize=False, **options
    )
    assert risk.mean(x, h) == pytest.approx(population.pdf(x), rel=2e-3)
    fits = [fit(law.rvs(n, random_state=rng)) for _ in range(100)]
    squares = (np.array([estimate.pdf(x[1:3]) for estimate in fits]) - risk.mean(x[1:3], h)) ** 2
    errors = np.array([risk.ise(estimate) for estimate in fits])
    for simulated, exact in ((squares, risk.variance(x[1:3], h, n)), (errors, risk.mise(h, n))):
        assert (np.abs(simulated.mean(axis=0) - exact) < 3 * stats.sem(simulated)).all()


@pytest.mark.parametrize("unit", [1e-6, 1e6])
@pytest.mark.parametrize(
    ("family", "start", "options"),
    [
        (lambda unit: stats.gamma(3, scale=unit), "gamma", {}),
        (lambda unit: stats.beta(4, 2.7, unit, unit), "lognormal", {"floor": False}),
        (lambda unit: stats.gumbel_r(-40 * unit, unit), "mixture", {"kernel": "epanechnikov"}),
        (lambda unit: unit * stats.make_distribution(stats.t)(df=5), "normal", {}),
    ],
    ids=["gamma", "beta", "gumbel", "new style"],
)
def test_a_change_of_units(family, start, options, unit):
    def numbers(unit):
        law = family(unit)
        risk, x = hg.ExactRisk(law, start, **options), 1.01 * law.median()
        h, mise = risk.optimum(100)
        at_x = [risk.mean(x, h) * unit, risk.variance(x, h, 9) * unit**2]
        return [
            h / unit,
            mise * unit,
            *at_x,
            risk.bias_factor(x) * unit**3,
            risk.roughness() * unit**5,
        ]

    assert numbers(unit) == pytest.approx(numbers(1), rel=1e-6, abs=1e-9)


def test_least_false_members_solve_their_likelihood_equations():
    law = stats.weibull_min(3)
    gamma, lognormal = (hg.ExactRisk(law, name).start.params for name in ("gamma", "lognormal"))
    assert gamma["shape"] * gamma["scale"] == pytest.approx(law.mean(), rel=1e-10)
    mean_log = special.digamma(gamma["shape"]) + np.log(gamma["scale"])
    assert [mean_log, lognormal["log_mean"]] == pytest.approx([-np.euler_gamma / 3] * 2, rel=1e-9)
    assert lognormal["log_sd"] == pytest.approx(np.pi / 6**0.5 / 3, rel=1e-9)
    assert hg.ExactRisk(stats.t(2.05)).start.params["sd"] == pytest.approx(41**0.5)
    assert hg.ExactRisk(stats.gamma(0.6), "gamma").start.params["shape"] == pytest.approx(0.6, 1e-9)


@pytest.mark.parametrize(("case", "components"), [(10, 2), (12, 2), (15, 2), (9, 2), (3, 3)])
def test_no_random_start_of_em_beats_the_least_false_mixture(case, components):
    truth, rng = hg.marron_wand(case), np.random.default_rng(case)
    x = np.linspace(-6, 6, 1201)
    masses = truth.pdf(x) * 0.01
    found = masses @ hg.ExactRisk(truth, "mixture", components=components).start.logpdf(x)
    mu = truth.rvs((12, components, 1), rng)
    p, sd = np.ones_like(mu), rng.uniform(0.1, 1, mu.shape)
    for _ in range(150):
        terms = p / sd * np.exp(-(((x - mu) / sd) ** 2) / 2) / (2 * np.pi) ** 0.5 + 1e-300
        share = terms / terms.sum(axis=1, keepdims=True) * masses
        p = share.sum(axis=-1, keepdims=True)
        mu = (share * x).sum(axis=-1, keepdims=True) / p
        sd = np.sqrt((share * (x - mu) ** 2).sum(axis=-1, keepdims=True) / p)
    assert -1e-9 < found - (np.log(terms.sum(axis=1)) @ masses).max() < 2e-3


def test_the_ise_of_a_default_fit_with_a_spike_and_of_one_with_a_pole():
    law = stats.expon()
    x, risk = law.rvs(100, random_state=4), hg.ExactRisk(law)
    spiked = hg.fit_density(np.append(x.round(1), [1.0] * 40))
    with_pole = hg.fit_density(x, stats.gamma(0.7), 0.3)
    assert spiked.spikes
    # In u = t^(1/5) the pole is gone.
    u = (np.arange(400_000) + 0.5) / 200_000
    for estimate, tolerance in ((spiked, 1e-3), (with_pole, 1e-7)):
        t = np.append(u**5, -(u**5))
        expected = (estimate.pdf(t) - law.pdf(t)) ** 2 @ np.tile(5 * u**4, 2) / 200_000
        assert risk.ise(estimate) == pytest.approx(expected, rel=tolerance)
    assert risk.ise(hg.fit_density(x, stats.gamma(0.5), 0.3)) == np.inf


@pytest.mark.parametrize("shape", [2.6, 3, 7.5])
def test_a_gamma_densitys_roughness_with_and_without_a_pole_in_it(shape):
    expected = 3 * special.gamma(2 * shape - 5) * (shape - 1) * (shape - 2)
    expected /= 2 ** (2 * shape - 3) * special.gamma(shape) ** 2
    assert hg.ExactRisk(stats.gamma(shape), "uniform").roughness() == pytest.approx(expected, 1e-6)


def test_the_bias_approaches_the_bias_factor():
    law, x, h = stats.lognorm(0.5), np.array([0.5, 1, 2.2]), 0.003
    risk = hg.ExactRisk(law, "gamma")
    assert (risk.mean(x, h) - law.pdf(x)) * 2 / h**2 == pytest.approx(risk.bias_factor(x), 1e-3)
    assert hg.ExactRisk(law, "lognormal").roughness() < 1e-15
