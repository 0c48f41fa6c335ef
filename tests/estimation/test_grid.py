import tracemalloc

import numpy as np
import pytest

import hjortglad as hg

RNG = np.random.default_rng(2)
NORMAL, GAMMA = RNG.standard_normal(30_000), RNG.gamma(1.3, size=30_000)
CASES = {
    "small": (GAMMA[:200], {}),
    "merged": (GAMMA[:3000], {"start": "normal"}),
    "binned": (NORMAL, {"start": "normal", "bandwidth": 0.06}),
    "default": (hg.marron_wand("claw").rvs(30_000, 0), {}),
    "weighted": (GAMMA, {"start": "normal", "bandwidth": 0.2, "weights": np.exp(2 * NORMAL)}),
    "weights 1/f0 up to 1e20": (GAMMA, {"start": "normal", "bandwidth": 0.1, "floor": False}),
    "steep start": (RNG.lognormal(0, 1, 30_000), {"start": "lognormal", "bandwidth": 0.15}),
    "edge": (GAMMA, {"start": "gamma", "bandwidth": 0.1}),
    "epanechnikov": (NORMAL, {"start": "normal", "bandwidth": 0.1, "kernel": "epanechnikov"}),
    "triweight": (GAMMA, {"start": "normal", "bandwidth": 0.1, "kernel": "triweight"}),
    "rounded": (NORMAL.round(1), {"start": "normal", "bandwidth": 0.04}),
    "offset": (1e9 + NORMAL, {"start": "normal", "bandwidth": 0.1}),
}


@pytest.mark.parametrize("name", CASES)
def test_the_grid_is_within_1e_4_of_the_peak(name):
    x, options = CASES[name]
    estimate = hg.fit_density(x, **options)
    t, fast = estimate.grid(200, bounds=(x.min(), np.quantile(x, 0.999)))
    exact = estimate.pdf(t)
    assert fast.min() >= 0
    assert np.abs(fast - exact).max() < 1e-4 * exact.max()


def test_the_default_grid_covers_the_data_and_the_mass():
    t, density = hg.fit_density(GAMMA[:500]).grid()
    assert t.size == 1024
    assert t[0] <= GAMMA[:500].min() < GAMMA[:500].max() <= t[-1]
    assert np.trapezoid(density, t) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("outlier", [4e3, 1e9])
def test_an_outlier_stretches_the_grid_with_a_warning_but_spoils_no_value(outlier):
    estimate = hg.fit_density(np.append(NORMAL, outlier), "robust_normal", 0.1)
    with pytest.warns(UserWarning, match="too far apart"):
        estimate.grid()
    for bounds in ((-3, 3), (outlier - 0.3, outlier + 0.3)):
        t, fast = estimate.grid(21, bounds)
        assert fast == pytest.approx(estimate.pdf(t), rel=1e-3)


def test_no_array_of_data_by_points_is_made():
    estimate = hg.fit_density(NORMAL, "normal", 0.5)
    tracemalloc.start()
    estimate.pdf(np.linspace(-3, 3, 500))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 500 * NORMAL.nbytes / 10


@pytest.mark.parametrize("options", [{"size": 1}, {"bounds": (2, 1)}, {"bounds": (0, np.inf)}])
def test_bad_grids(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        hg.fit_density(NORMAL[:50]).grid(**options)
