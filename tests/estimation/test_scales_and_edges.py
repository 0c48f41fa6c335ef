import numpy as np
import pytest
from scipy import integrate, special, stats

import hjortglad as hg
from hjortglad.numerics.transformations import Asinh, DoubleAsinh, Log, Logit
from tests.estimation.plain import RAW, SKEWED, count_modes, double_sum, normal_fit

rng = np.random.default_rng
T = np.array([0.3, 2.2, 7.0, 15.0])


@pytest.mark.parametrize(
    "scale",
    [Asinh(3, 0.01), Log(-1), Logit(-1, 17), DoubleAsinh(Asinh(0.3, 1e-9), Asinh(9, 0.5))],
    ids=str,
)
def test_a_transformation_has_its_inverse_and_its_slope(scale):
    t = np.append(T, [-0.9, 0.3 + 1e-8])
    assert scale.inverse(scale.forward(t)) == pytest.approx(t, rel=1e-13)
    step = 1e-4 * np.exp(-scale.log_slope(t))
    moved = (t + step) - (t - step)
    slope = (scale.forward(t + step) - scale.forward(t - step)) / moved
    assert np.exp(scale.log_slope(t)) == pytest.approx(slope, rel=1e-6)


@pytest.mark.parametrize(
    ("options", "forward", "slope"),
    [
        ({"transform": "log"}, np.log, lambda x: 1 / x),
        (
            {"transform": "logit", "support": (-2, 30)},
            lambda x: special.logit((x + 2) / 32),
            lambda x: 32 / ((x + 2) * (30 - x)),
        ),
    ],
)
def test_a_named_transform_is_the_papers_estimator_on_that_scale(options, forward, slope):
    x = SKEWED[:119]
    estimate, y = hg.fit_density(x, "normal", 0.8, **options, **RAW), forward(x)
    expected = double_sum(y, forward(T), 0.8 * slope(np.median(x)), normal_fit(y)) * slope(T)
    assert estimate.bandwidth == 0.8
    assert estimate.pdf(T) == pytest.approx(expected, rel=1e-9)
    assert estimate.start.pdf(T) == pytest.approx(normal_fit(y)(forward(T)) * slope(T))
    assert estimate.correction(T) == pytest.approx(expected / estimate.start.pdf(T))
    assert estimate.support == options.get("support", (0, np.inf))
    assert estimate.pdf([estimate.support[0], -5]).tolist() == [0, 0]


def test_a_given_start_is_in_the_datas_units_whatever_the_scale():
    start, slope = stats.gamma(2.5, scale=1.7), 1 / np.median(SKEWED)
    estimate = hg.fit_density(SKEWED, start, 0.8, transform="log", **RAW)
    on_logs = lambda y: start.pdf(np.exp(y)) * np.exp(y)  # noqa: E731
    expected = double_sum(np.log(SKEWED), np.log(T), 0.8 * slope, on_logs) / T
    assert estimate.pdf(T) == pytest.approx(expected)
    assert estimate.start.pdf(T) == pytest.approx(start.pdf(T))
    first = hg.fit_density(SKEWED, "normal", "sj", transform="log")
    again = hg.fit_density(SKEWED, first.start, first.bandwidth, transform="log")
    assert again.pdf(T) == pytest.approx(first.pdf(T))


def test_the_moments_on_a_log_scale_against_the_closed_form():
    x = rng(0).lognormal(1, 1.5, 99)
    estimate, h = hg.fit_density(x, "uniform", 0.7 * np.median(x), transform="log"), 0.7
    mean, square = (np.mean(x**k) * np.exp((k * h) ** 2 / 2) for k in (1, 2))
    assert (estimate.mean(), estimate.var()) == pytest.approx((mean, square - mean**2), rel=1e-6)


@pytest.mark.parametrize(
    "options", [{"start": "normal"}, {"bandwidth": "sj"}, {"bandwidth": 2}, RAW]
)
def test_an_explicit_choice_gets_no_preparation(options):
    x = np.append(np.zeros(60), rng(0).lognormal(0, 1.5, 200).round(1))
    estimate = hg.fit_density(x, **options | RAW)
    power = estimate.start.params.get("power", 1)
    expected = double_sum(x, T, estimate.bandwidth, lambda t: estimate.start.pdf(t) ** power)
    assert estimate.pdf(T) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("n", [200, 30_000])
def test_the_identity_is_kept_for_normal_data(n):
    kept = ["the data's own" in str(hg.fit_density(x)) for x in rng(0).normal(size=(30, n))]
    assert sum(kept) >= 27


@pytest.mark.parametrize("sign", [1, -1])
def test_twelve_orders_of_magnitude(sign):
    x = sign * 10 ** rng(0).uniform(-6, 6, 2000)
    estimate, q = hg.fit_density(x), np.array([0.05, 0.3, 0.5, 0.9])
    assert stats.ecdf(x).cdf.evaluate(estimate.ppf(q)) == pytest.approx(q, abs=0.02)
    assert "asinh" in estimate.summary()
    assert 0.1 < estimate.bandwidth / abs(np.median(x)) < 5
    # An end of the sample that is no pile must not become a peak.
    assert estimate.pdf(sign * np.abs(x).max()) * np.abs(x).max() < 3 / np.log(1e12)


@pytest.mark.parametrize("truth", [stats.lognorm(2), stats.pareto(1), stats.cauchy()])
def test_lonely_points_in_a_long_tail_are_no_bumps(truth):
    x = truth.rvs(500, random_state=1)
    t = np.geomspace(*np.quantile(x, [0.8, 1]), 2000)
    bumps = [count_modes(hg.fit_density(x, transform=scale).pdf(t)) for scale in ("auto", None)]
    assert bumps[0] <= 2 < bumps[1]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "truth", [stats.expon(5), stats.halfnorm(5), stats.uniform(5), stats.chi2(1, 5)]
)
def test_an_inferred_edge_leaks_little_and_is_no_wall(truth, sign):
    estimate = hg.fit_density(sign * truth.rvs(500, random_state=0))
    assert (estimate.cdf(5) if sign > 0 else estimate.sf(-5)) < 0.005
    # A pole is stretched out into a tail, which needs no edge.
    assert ("asinh" if truth.pdf(5) == np.inf else "(inferred)") in estimate.summary()
    assert estimate.support == (-np.inf, np.inf)
    near, far, absurd = estimate.logpdf(sign * (5 - np.array([1, 100, 1e200])))
    assert -20 < near < -5
    assert -40 < far < near
    assert np.isfinite(absurd)


@pytest.mark.parametrize(
    ("truth", "end"),
    [
        (stats.expon(), 0),
        (stats.halfnorm(), 0),
        (stats.truncnorm(-1, 2), -1),
        (stats.powerlaw(3), 1),
    ],
)
def test_the_value_at_a_declared_edge(truth, end):
    for seed in (3, 4, 5):
        estimate = hg.fit_density(truth.rvs(2000, random_state=seed), support=truth.support())
        assert estimate.pdf(end) == pytest.approx(truth.pdf(end), rel=0.2)
        assert estimate.pdf([truth.support()[0] - 1e-9, truth.support()[1] + 1e-9]).max() == 0


def test_a_declared_limit_far_from_the_data_is_no_edge():
    estimate = hg.fit_density(18 + rng(0).exponential(10, 1000), support=(0, None))
    assert estimate.cdf(18) < 0.005
    assert estimate.cdf(0) == 0


@pytest.mark.parametrize(("a", "b"), [(0.1, 2), (2, 0.3), (0.2, 0.25)])
@pytest.mark.parametrize("support", [(0, 1), None])
def test_a_pole_keeps_its_mass(a, b, support):
    x, t = rng(0).beta(a, b, 1000), np.array([1e-9, 1e-3, 0.5, 1 - 1e-3, 1 - 1e-6])
    estimate = hg.fit_density(x, support=support)
    assert estimate.cdf(t) == pytest.approx(stats.ecdf(x).cdf.evaluate(t), abs=0.025)


@pytest.mark.parametrize("x", [rng(0).exponential(size=300), rng(1).standard_t(1.5, 300)])
def test_a_prepared_estimate_is_one_distribution(x):
    estimate, q = hg.fit_density(x), np.array([1e-7, 0.003, 0.4, 0.97, 1 - 1e-7])
    t = estimate.ppf(q)
    assert estimate.cdf(t) == pytest.approx(q, rel=1e-7)
    assert estimate.isf(q) == pytest.approx(estimate.ppf(1 - q), rel=1e-6)
    u = np.linspace(-20, 20, 100_001)
    points = x.min() + 1e-3 * np.sinh(u)
    pdf = estimate.pdf(points) * 1e-3 * np.cosh(u)
    area = integrate.cumulative_simpson(pdf, x=u, initial=0)
    assert np.interp(t, points, area) == pytest.approx(q, abs=1e-5)
    assert integrate.simpson(pdf * points, x=u) == pytest.approx(estimate.mean(), abs=1e-5)
    spread = integrate.simpson(pdf * (points - estimate.mean()) ** 2, x=u)
    assert spread == pytest.approx(estimate.var(), rel=1e-4)


def test_weights_and_a_transformation_together():
    y = rng(0).normal(0, 4, 4000)
    estimate = hg.fit_density(np.exp(y), weights=stats.norm.pdf(y, 1, 2) / stats.norm.pdf(y, 0, 4))
    q = np.array([0.05, 0.5, 0.95])
    assert estimate.cdf(np.exp(stats.norm.ppf(q, 1, 2))) == pytest.approx(q, abs=0.02)
