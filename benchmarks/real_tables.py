"""Joint densities and regressions beside their peers: real_tables.py ["held out" | tuning]."""

import sys
import warnings

import numpy as np
import pandas as pd
from listed import shuffled
from scipy import stats
from sklearn.mixture import GaussianMixture

import hjortglad as hg
from hjortglad.targets.simulation.regression import local_linear, local_linear_bandwidth

FITTED, SCORED = 300, 1000


def mixture_score(seen: np.ndarray, unseen: np.ndarray) -> float:
    mean, sds = seen.mean(axis=0), seen.std(axis=0)
    z = (seen - mean) / sds
    fits = (GaussianMixture(k, n_init=3, random_state=0).fit(z) for k in range(1, 9))
    return min(fits, key=lambda fit: fit.bic(z)).score((unseen - mean) / sds) - np.log(sds).sum()


def scores(table: np.ndarray) -> dict[str, float]:
    seen, unseen = table[:FITTED], table[FITTED : FITTED + SCORED]
    ours = hg.fit_density(seen).logpdf(unseen).mean()
    x, y, t = seen[:, :1], seen[:, 1], unseen[:, :1]
    curves = hg.fit_regression(x, y).predict(t), local_linear(x, y, t, local_linear_bandwidth(x, y))
    errors = np.mean((np.array(curves) - unseen[:, 1]) ** 2, axis=1)
    return {
        "gain over gaussian_kde": ours - stats.gaussian_kde(seen.T).logpdf(unseen.T).mean(),
        "gain over the mixture": ours - mixture_score(seen, unseen),
        "log(regression's error / local linear's)": np.log(errors[0] / errors[1]),
    }


def main(role: str = "held out") -> None:
    warnings.simplefilter("ignore", UserWarning)  # new rows can lie far from the fitted ones
    found = pd.DataFrame(map(scores, shuffled("tables.csv", role)))
    print(found.describe().round(3).to_string())
    print("above 0:", (found > 0).sum().to_string(), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
