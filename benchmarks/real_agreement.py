"""How well the default agrees with its own sample, and `discrete=True` with unseen counts.

counts.csv names one column of whole numbers a data set, with a range of at most 200.
"""

import warnings

import numpy as np
from listed import shuffled
from scipy import stats

import hjortglad as hg


def agreement(x: np.ndarray) -> tuple[float, float, float]:
    """The mean's distance in sds, the ratio of the sds, and the mass on impossible negatives."""
    estimate, step = hg.fit_density(x), np.diff(np.unique(x)).min()
    negative = float(estimate.cdf(-step / 2)) if x.min() >= 0 else 0
    return abs(estimate.mean() - x.mean()) / x.std(), estimate.std() / x.std(), negative


def over_the_shares(x: np.ndarray, n: int) -> float:
    """The squared Hellinger distance to x[n:], over that of the plain shares of x[:n]."""
    values = np.arange(x.min(), x.max() + 1)
    seen, unseen = (
        np.bincount((part - x.min()).astype(int), None, values.size) for part in np.split(x, [n])
    )
    fitted = hg.fit_density(x[:n], discrete=True).pmf(values)
    ours, shares = (1 - np.sqrt(p * unseen / unseen.sum()).sum() for p in (fitted, seen / n))
    return float(np.clip(ours / max(shares, 1e-12), 0.1, 10))


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    counts = list(shuffled("counts.csv", "tuning"))
    columns = [*counts, *shuffled("columns.csv", "tuning"), *shuffled("columns.csv", "held out")]
    for n in (50, 200):
        means, sds, negatives = np.transpose(
            [agreement(x[:n, 0]) for x in columns if np.ptp(x[:n])]
        )
        print(
            f"n = {n}, {means.size} columns: "
            f"mean off by over 0.05 sd in {np.mean(means > 0.05):.1%}; "
            f"sd {sds.min():.2f} to {sds.max():.2f} times the sample's; "
            f"over 0.5% negative in {np.mean(negatives > 0.005):.1%}"
        )
    for n in (200, 2000):
        ratios = [over_the_shares(x[:, 0], n) for x in counts if len(x) >= 2 * n and np.ptp(x[:n])]
        print(f"discrete, n = {n}, {len(ratios)} columns: {stats.gmean(ratios):.2f} of the shares'")


if __name__ == "__main__":
    main()
