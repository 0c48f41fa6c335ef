"""The default beside SciPy and kde1d on real columns: real_data.py ["held out" | tuning].

columns.csv names one numeric column a data set, with at least 400 values and 40 distinct ones.
"""

import sys
import warnings
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from listed import shuffled
from pyvinecopulib.core import Kde1d
from scipy import special, stats

import hjortglad as hg

Cdf = Callable[[np.ndarray], np.ndarray]

BINS = 30
SIZES = (200, 2000)
# No one lucky column may rule the geometric mean.
BEST_RATIO = 0.1


def scipy_kde(x: np.ndarray) -> Cdf:
    h = np.sqrt(stats.gaussian_kde(x).covariance.item())
    return lambda t: special.ndtr((t[:, None] - x) / h).mean(axis=1)


def kde1d(x: np.ndarray) -> Cdf:
    estimate = Kde1d()
    estimate.fit(x)
    return estimate.cdf


REFERENCE = "kernel, Sheather–Jones"
METHODS: dict[str, Callable[[np.ndarray], Cdf]] = {
    REFERENCE: lambda x: hg.fit_density(x, "uniform", "sj").cdf,
    "SciPy's gaussian_kde": scipy_kde,
    "kde1d": kde1d,
    "kernel, prepared": lambda x: hg.fit_density(x, "uniform", prepare=True).cdf,
    "the default": lambda x: hg.fit_density(x).cdf,
    "the default, with point masses": lambda x: hg.fit_density(x, point_masses="auto").cdf,
}


def cuts_between_values(x: np.ndarray) -> np.ndarray:
    """Midway from each of some evenly spaced quantiles to the next larger value."""
    distinct = np.unique(x)
    quantiles = np.unique(np.quantile(x, np.arange(1, BINS) / BINS, method="inverted_cdf"))
    quantiles = quantiles[quantiles < distinct[-1]]
    return (quantiles + distinct[np.searchsorted(distinct, quantiles, "right")]) / 2


def trials(
    x: np.ndarray, n: int, methods: dict[str, Callable[[np.ndarray], Cdf]] = METHODS
) -> Iterator[dict[str, object]]:
    """Fit n values, and compare with the others by the squared Hellinger distance."""
    cuts = cuts_between_values(x)
    seen, unseen = (stats.ecdf(part).cdf.evaluate(cuts) for part in np.split(x, [n]))

    def roots(below: np.ndarray) -> np.ndarray:
        return np.sqrt(np.maximum(np.diff(below, prepend=0, append=1), 0))

    distances = {}
    for name, fit in methods.items():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            fitted = fit(x[:n])(cuts)
        distances[name] = np.sum((roots(fitted) - roots(unseen)) ** 2) / 2
        off = np.abs(fitted - seen).max() > 1.36 / n**0.5
        ratio = max(distances[name] / distances[REFERENCE], BEST_RATIO)
        yield {"n": n, "method": name, "ratio": ratio, "off": off, "silent": off and not caught}


def main(role: str = "held out") -> None:
    rows = [
        row
        for x in shuffled("columns.csv", role)
        for n in SIZES
        if x.size >= 2 * n
        for row in trials(x[:, 0], n)
    ]
    summary = pd.DataFrame(rows).groupby(["n", "method"], sort=False)
    table = summary.agg(
        columns=("ratio", "size"),
        ratio=("ratio", stats.gmean),
        off=("off", "mean"),
        off_in_silence=("silent", "sum"),
    )
    print(table.round(3).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
