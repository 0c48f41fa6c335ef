import itertools
from math import factorial, prod

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats
from scipy.special import eval_hermitenorm

import hjortglad as hg
from hjortglad.estimation.paper.multivariate.bandwidths import hermite_bandwidth
from tests.estimation.plain import ERUPTIONS, KERNELS, RAW, SKEWED, WAITING

RNG = np.random.default_rng(4)
MIXING = np.array([[2, 0.5, -1], [0, 0.3, 0.4], [1, -1, 3]])
DATA = RNG.gamma(3, size=(150, 3)) @ MIXING
POINTS = DATA[:6] + 0.3
FAITHFUL = pd.DataFrame({"eruptions": ERUPTIONS, "waiting": WAITING})


def multinormal(x):
    return stats.multivariate_normal(x.mean(axis=0), np.cov(x.T, ddof=0))


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("start", ["uniform", "normal", "mixture"])
def test_7_1_7_3_and_7_4_with_a_bandwidth_per_axis(start, kernel):
    h = np.array([1.5, 0.7, 2.0])
    estimate = hg.fit_density(DATA, start, h, kernel, **RAW)
    f0 = multinormal(DATA).pdf if start == "normal" else lambda x: np.ones(len(x))
    if start == "mixture":
        parts = list(zip(*estimate.start.params.values(), strict=True))
        assert len(parts) > 1

        def f0(x):
            return sum(p * stats.multivariate_normal.pdf(x, *rest) for p, *rest in parts)

    bumps = (KERNELS[kernel]((DATA - POINTS[:, None]) / h) / h).prod(axis=2)
    expected = f0(POINTS) * (bumps / f0(DATA)).mean(axis=1)
    assert estimate.pdf(POINTS) == pytest.approx(expected, rel=1e-9, abs=0)


def test_7_5_far_into_the_tails():
    start, points = multinormal(DATA), np.vstack([POINTS, [300, 0, 0], [1e5, 0, -1e5]])
    bump = stats.multivariate_normal(np.zeros(3), 0.5**2 * start.cov)
    terms = bump.logpdf(points[:, None] - DATA) - start.logpdf(DATA)
    expected = start.logpdf(points) + np.logaddexp.reduce(terms, axis=1) - np.log(150)
    assert hg.fit_density(DATA, "normal", 0.5, **RAW).logpdf(points) == pytest.approx(expected)


def test_a_uniform_start_is_scipys_estimate():
    ours = hg.fit_density(DATA, "uniform", 0.4 * (150 / 149) ** 0.5)
    assert ours.pdf(POINTS) == pytest.approx(stats.gaussian_kde(DATA.T, 0.4)(POINTS.T))


def test_7b_is_6_3_in_one_dimension():
    h = hermite_bandwidth(stats.zscore(SKEWED)[:, None], np.full(120, 1 / 120), 120)
    expected = hg.fit_density(SKEWED, "normal", "robust_hermite").bandwidth
    assert h * SKEWED.std() == pytest.approx(expected)


def test_7b_as_printed():
    y = (DATA - DATA.mean(axis=0)) @ np.linalg.cholesky(np.linalg.inv(multinormal(DATA).cov))

    def delta(j):
        terms = eval_hermitenorm(j, 2**0.5 * y).prod(axis=1) * np.exp(-(y**2).sum(axis=1) / 2)
        return 2**1.5 * terms.mean()

    total = sum(
        sum(delta(j + 2 * step) for step in np.eye(3, dtype=int)) ** 2 / prod(map(factorial, j))
        for j in itertools.product(range(4), repeat=3)
        if sum(j) <= 3
    )
    h = hg.fit_density(DATA, "normal", "robust_hermite").bandwidth
    assert h == pytest.approx((3 / 4 / total / 150) ** (1 / 7))


@pytest.mark.parametrize("start", ["mixture", "uniform", "normal"])
@pytest.mark.parametrize("seed", range(3))
def test_the_sphered_estimate_is_affine_equivariant(start, seed):
    matrix = np.random.default_rng(seed).normal(size=(3, 3)) * [1e-6, 1, 1e5]
    shift = np.array([1e-3, -1e4, 0])
    moved = hg.fit_density(DATA @ matrix + shift, start).pdf(POINTS @ matrix + shift)
    expected = hg.fit_density(DATA, start).pdf(POINTS)
    assert moved * abs(np.linalg.det(matrix)) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("start", "bandwidth", "kernel", "tolerance"),
    [
        ("normal", 0.6, "gaussian", 1e-5),
        ("uniform", "auto", "gaussian", 1e-5),
        ("auto", "auto", "gaussian", 2e-4),
        ("normal", [0.4, 6], "gaussian", 2e-4),
        ("mixture", [0.3, 5], "triweight", 1e-3),
        ("normal", np.inf, "gaussian", 1e-5),
    ],
)
def test_the_integral_is_1_and_draws_follow_the_density(start, bandwidth, kernel, tolerance):
    estimate = hg.fit_density(FAITHFUL, start, bandwidth, kernel)
    a, b = np.linspace(-3, 10, 201), np.linspace(-5, 147, 201)
    mass = estimate.pdf(np.stack(np.meshgrid(a, b, indexing="ij"), -1)) * 13 * 152 / 200**2
    assert mass.sum() == pytest.approx(1, abs=tolerance)
    draws = estimate.rvs(20_000, random_state=0)
    for values, ticks, margin in zip(draws.T, (a, b), (mass.sum(1), mass.sum(0)), strict=True):
        below = (values[:, None] < ticks).mean(axis=0)
        assert np.abs(below - (np.cumsum(margin) - margin / 2)).max() < 0.014


@pytest.mark.parametrize("d", [2, 10])
def test_the_default_beats_the_kernel_estimate_on_skewed_data(d):
    x, new = np.random.default_rng(d).gamma(4, size=(2, 600, d))
    truth = stats.gamma.pdf(new, 4).prod(axis=1)
    default, kernel = (hg.fit_density(x, start).pdf(new) for start in ("auto", "uniform"))
    assert np.mean((default - truth) ** 2 / truth) < np.mean((kernel - truth) ** 2 / truth)


def test_whole_weights_are_repetitions():
    counts = np.random.default_rng(0).integers(0, 3, 150)
    weighted = hg.fit_density(DATA, "normal", 0.5, weights=counts)
    repeated = hg.fit_density(np.repeat(DATA, counts, axis=0), "normal", 0.5)
    assert weighted.pdf(POINTS) == pytest.approx(repeated.pdf(POINTS))


def test_the_floor_keeps_a_lonely_point_at_its_share():
    x = np.vstack([RNG.standard_normal((999, 2)), [12, 12]])
    draws = hg.fit_density(x, "normal", 0.5).rvs(100_000, random_state=0)
    assert np.mean(draws.sum(axis=1) > 16) == pytest.approx(1e-3, rel=0.3)


def test_data_frames_are_matched_by_name_and_label_the_plot():
    estimate = hg.fit_density(FAITHFUL)
    expected = estimate.pdf(FAITHFUL.to_numpy())
    assert np.array_equal(estimate.pdf(FAITHFUL[["waiting", "eruptions"]]), expected)
    assert estimate.pdf(FAITHFUL.iloc[0].to_numpy()) == pytest.approx(expected[0])
    assert estimate.pdf([]).shape == (0,)
    axes = estimate.plot(Figure().subplots())
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("eruptions", "waiting")
    with pytest.raises(ValueError, match="transposed"):
        estimate.pdf(FAITHFUL.to_numpy().T)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (np.column_stack([DATA, DATA[:, 0] - 2 * DATA[:, 2]]), {}, "0, 2, 3 are collinear"),
        (FAITHFUL.assign(year=1990), {}, "'year' is constant"),
        (DATA[:3], {}, "n = 3 and d = 3"),
        (DATA.T, {}, "transposed"),
        (np.vstack([DATA, [0, np.nan, 0]]), {}, "1 NaN"),
        (DATA, {"start": "gamma"}, "start must be one of"),
        (DATA, {"start": 3}, "start must be one of"),
        (DATA, {"bandwidth": "ucv"}, "bandwidth rules are"),
        (DATA, {"bandwidth": [1, 2]}, "3 positive"),
        (DATA, {"point_masses": "auto"}, "one dimension only"),
        (FAITHFUL, {"support": (0, 6)}, "96 lies outside the support of column 'waiting'"),
        (FAITHFUL, {"support": [(0, 6)]}, "for each of 2 columns"),
        (FAITHFUL, {"support": {"depth": (0, 6)}}, "no column is 'depth'"),
        (FAITHFUL, {"support": (0, None), "bandwidth": np.inf}, "needs a finite bandwidth"),
        (np.c_[SKEWED, SKEWED**2], {"transform": "log"}, "collinear"),
        (DATA, {"transform": "log"}, "strictly between 0 and inf, but column 1"),
        (np.c_[WAITING / 7, WAITING / 7 * 1.8 + 32].astype("f4"), {}, "0, 1 are collinear"),
        (np.c_[ERUPTIONS + 900, 3 * ERUPTIONS].astype("f4"), {"start": "normal"}, "collinear"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_names_its_cause(x, options, message):
    with pytest.raises(ValueError, match=message):
        hg.fit_density(x, **options)


@pytest.mark.parametrize("d", [2, 10, 50])
def test_the_defaults_floor_has_the_documented_mass_under_it(d):
    estimate = hg.fit_density(np.random.default_rng(d).standard_normal((400, d)))
    sphered = estimate.start.sphered
    draws = sphered.rvs(100_000, np.random.default_rng(1))
    assert np.mean(sphered.logpdf(draws) < estimate._joint.main.log_floor) == pytest.approx(
        0.0124, rel=0.1
    )


@pytest.mark.parametrize("start", ["normal", "mixture", "uniform"])
def test_a_fitted_start_can_be_passed_on(start):
    fitted = hg.fit_density(FAITHFUL[:150], start, 0.4).start
    later = FAITHFUL[150:][["waiting", "eruptions"]]
    estimate = hg.fit_density(later, fitted, [5, 0.3], floor=False, normalize=False)
    x, t = later.to_numpy(), np.array([60, 2.2])
    kernel = stats.norm.pdf(x, t, [5, 0.3]).prod(axis=1)
    assert estimate.pdf(t) == pytest.approx(
        fitted.pdf(t[::-1]) * np.mean(kernel / fitted.pdf(later))
    )
    points, density = hg.fit_density(later, fitted, 0.4).grid(150)
    area = np.trapezoid(np.trapezoid(density, points[0, :, 1]), points[:, 0, 0])
    assert area == pytest.approx(1, abs=3e-3)
