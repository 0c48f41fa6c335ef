"""Section 7 against SciPy's gaussian_kde, and Section 8E against statsmodels' KernelReg."""

import tracemalloc
import warnings

import numpy as np
from measure import report, side_by_side
from scipy.stats import gaussian_kde
from statsmodels.nonparametric.kernel_regression import KernelReg

import hjortglad as hg


def density(d: int, rng: np.random.Generator) -> None:
    data, points = rng.gamma(8, size=(2, 10_000, d))
    *ours, theirs = side_by_side(
        lambda: hg.fit_density(data, "normal").pdf(points),
        lambda: hg.fit_density(data).pdf(points),
        lambda: gaussian_kde(data.T)(points.T),
        rounds=3,
    )
    for start, seconds in zip(("normal", "auto"), ours, strict=True):
        report(f"d = {d}, {start} start / gaussian_kde", seconds, theirs, target=1)
    tracemalloc.start()
    hg.fit_density(data).pdf(points)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    report(f"d = {d}, peak memory / an n by m array", peak, 800, target=0.1, unit="MB")


def grid(rng: np.random.Generator) -> None:
    estimate = hg.fit_density(rng.gamma(3, size=(10**5, 2)) @ [[1, 0.5], [0, 1]])
    points, fast = estimate.grid(128)
    times = side_by_side(lambda: estimate.grid(128), lambda: estimate.pdf(points), rounds=1)
    report("d = 2, n = 1e5, a 128 by 128 grid / the exact sum", *times, target=0.05)
    report("its error / the peak", np.abs(fast - estimate.pdf(points)).max(), fast.max(), 1e-3, "")


def regression(rng: np.random.Generator) -> None:
    x = rng.uniform(0, 3, 1000)
    y = 2 + x + np.sin(2 * x) + 0.4 * rng.standard_normal(x.size)
    times = side_by_side(
        lambda: hg.fit_regression(x, y), lambda: KernelReg(y, x, "c", "lc", "cv_ls"), rounds=3
    )
    report("leave-one-out bandwidth / KernelReg's", *times, target=0.1)
    x = rng.standard_normal(10**6)
    y = 2 + x + np.sin(2 * x) + 0.4 * rng.standard_normal(x.size)
    times = side_by_side(
        lambda: hg.fit_regression(x, y).predict(x), lambda: hg.fit_density(x), rounds=3
    )
    report("n = m = 1e6, bandwidth and predict / default density fit", *times, target=20)


if __name__ == "__main__":
    warnings.simplefilter("ignore", FutureWarning)
    generator = np.random.default_rng(0)
    for dimension in (2, 5, 10):
        density(dimension, generator)
    grid(generator)
    regression(generator)
