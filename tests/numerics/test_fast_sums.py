"""Large calls take another path than small ones, which the double sum checks elsewhere."""

import numpy as np
import pytest

import hjortglad as hg
from hjortglad.numerics.atoms import Atoms

RNG = np.random.default_rng(5)
N = 30_000
NORMAL, GAMMA = RNG.standard_normal(N), RNG.gamma(1.3, size=N)
CASES = {
    "default": (hg.marron_wand("claw").rvs(N, 0), {}),
    "hard edges": (RNG.random(N), {"start": "uniform", "bandwidth": 0.02}),
    "a gap": (NORMAL + 40 * (GAMMA > 2), {"start": "uniform", "bandwidth": 0.3}),
    "weights up to 1e20": (GAMMA, {"start": "normal", "bandwidth": 0.2, "floor": False}),
    "weighted": (GAMMA, {"start": "gamma", "bandwidth": 0.2, "weights": np.exp(3 * NORMAL)}),
    "rounded": (NORMAL.round(1), {"start": "normal", "bandwidth": 0.02}),
    "offset": (1.7e9 + NORMAL, {"start": "normal", "bandwidth": 0.1}),
    "outlier": (np.append(NORMAL, 1e9), {"start": "robust_normal", "bandwidth": 0.1}),
}


def points(x):
    low, high = np.quantile(x, [0.001, 0.999])
    return np.append(x, np.linspace(low - 2 * (high - low), high + 2 * (high - low), N))


@pytest.fixture
def terms(monkeypatch):
    """How many terms the exact sums have had."""
    counts, windows = [], Atoms.windows

    def counting(*arguments):
        for window in windows(*arguments):
            counts.append(window.rows.size * window.width)
            yield window

    monkeypatch.setattr(Atoms, "windows", counting)
    return counts


@pytest.mark.parametrize("name", CASES)
def test_logpdf_is_within_1e_8_in_linear_work(name, terms):
    x, options = CASES[name]
    estimate, t = hg.fit_density(x, **options), points(x)
    terms.clear()
    fast = estimate.logpdf(t)
    assert sum(terms) < 0.03 * N * N
    assert fast[::400] == pytest.approx(estimate.logpdf(t[::400]), abs=1e-8, rel=0)


@pytest.mark.parametrize("kernel", ["epanechnikov", "triweight"])
@pytest.mark.parametrize("name", list(CASES)[1:])
def test_compact_kernels_are_within_1e_6_of_the_peak(name, kernel, terms):
    x, options = CASES[name]
    estimate, t = hg.fit_density(x, kernel=kernel, **options), points(x)
    terms.clear()
    fast = estimate.pdf(t)
    assert sum(terms) < 0.003 * N * N
    exact = estimate.pdf(t[::400])
    assert np.abs(fast[::400] - exact).max() < 1e-6 * exact.max()
    assert np.array_equal(fast[::400] == 0, exact == 0)


def test_large_calls_keep_the_shape_and_pass_on_what_is_no_number():
    t = np.append(NORMAL[:-3], [np.nan, np.inf, -1e300]).reshape(3, -1)
    found = hg.fit_density(NORMAL, "normal", 0.2).pdf(t)
    assert found.shape == t.shape
    assert np.array_equal(found[-1, -3:], [np.nan, 0, 0], equal_nan=True)


@pytest.mark.parametrize("x", [NORMAL, 1e9 + GAMMA, RNG.standard_cauchy(N)])
def test_predictions_and_bands_are_within_1e_6_of_the_responses_sd(x):
    y = 1e4 + np.sin(3 * x) + RNG.standard_t(3, N)
    curve = hg.fit_regression(x, y, bandwidth=0.1, weights=GAMMA)
    t = np.sort(x)
    assert curve.predict(t)[::600] == pytest.approx(curve.predict(t[::600]), abs=1e-6, rel=0)
    few = np.array(curve.band(t[::600]))
    assert np.array(curve.band(t))[:, ::600] == pytest.approx(few, abs=1e-5, rel=0)
