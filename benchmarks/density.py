"""The one-dimensional estimator against KDEpy, its time budgets, and its growth with n."""

import tracemalloc
import warnings
from functools import partial

import numpy as np
from KDEpy import FFTKDE
from measure import report, side_by_side

import hjortglad as hg


def fast_path(x: np.ndarray) -> None:
    hg.fit_density(x, "normal", 0.06).grid(1024)


def default_fit(x: np.ndarray) -> None:
    hg.fit_density(x).grid(1024)


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    rng = np.random.default_rng(0)
    huge = rng.standard_normal(10**7)
    x = huge[: 10**6]
    times = side_by_side(
        lambda: fast_path(x), lambda: FFTKDE(bw=0.06).fit(x).evaluate(1024), rounds=41
    )
    report("n = 1e6, fit and grid / KDEpy's FFTKDE", *times, target=1)

    samplers = {
        "normal": rng.standard_normal,
        "claw": partial(hg.marron_wand("claw").rvs, random_state=rng),
        "Cauchy": rng.standard_cauchy,
    }
    for name, sampler in samplers.items():
        for n, budget in ((200, 0.05), (10**6, 1)):
            (seconds,) = side_by_side(partial(hg.fit_density, sampler(n)))
            report(f"default fit, {name}, n = {n:g} / budget", seconds, budget, target=1)
    skewed = hg.marron_wand("skewed bimodal").rvs(10**5, rng)
    small, large = side_by_side(
        *(partial(hg.fit_density, skewed[:n], "normal", "ucv") for n in (1000, 10**5))
    )
    report("ucv, n = 1000 / budget", small, 0.03, target=1)
    report("ucv, n = 1e5 / n = 1000", large, small, target=100)

    for name, fit in (("fast path", fast_path), ("default fit", default_fit)):
        times = side_by_side(partial(fit, huge), partial(fit, x), rounds=3)
        report(f"{name}, n = 1e7 / n = 1e6", *times, target=10)
        tracemalloc.start()
        fit(huge)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        report(f"{name}, peak memory / data", peak / 1e6, huge.nbytes / 1e6, target=3, unit="MB")


if __name__ == "__main__":
    main()
