"""The estimator as the paper writes it, with nothing from the package."""

import numpy as np
from scipy import signal, stats

from tests.project import ROOT

ERUPTIONS, WAITING = np.loadtxt(ROOT / "data/faithful.csv", delimiter=",", skiprows=1).T
RIVERS = np.loadtxt(ROOT / "data/rivers.csv", skiprows=1)
SKEWED = np.random.default_rng(1).gamma(2.5, 1.7, 120)

KERNELS = {
    "gaussian": stats.norm.pdf,
    "epanechnikov": lambda u: 0.75 / 5**0.5 * np.maximum(1 - u**2 / 5, 0),
    "triweight": lambda u: 35 / 96 * np.maximum(1 - u**2 / 9, 0) ** 3,
}


def double_sum(x, t, h, start, kernel="gaussian", weights=None):
    """Equation (3.1)."""
    terms = KERNELS[kernel]((x - np.asarray(t)[:, None]) / h) / h / start(x)
    return start(t) * np.average(terms, axis=1, weights=weights)


def normal_fit(x):
    return stats.norm(x.mean(), x.std()).pdf


def lognormal_fit(x):
    return stats.lognorm(np.log(x).std(), scale=np.exp(np.log(x).mean())).pdf


def gamma_fit(x):
    return stats.gamma(*stats.gamma.fit(x, floc=0)).pdf


FITS = {
    "uniform": lambda x: np.ones_like,
    "normal": normal_fit,
    "robust_normal": lambda x: stats.norm(np.median(x), stats.iqr(x, scale="normal")).pdf,
    "lognormal": lognormal_fit,
    "gamma": gamma_fit,
}
RAW = {"floor": False, "normalize": False}


def count_modes(density):
    """The peaks that rise at least 3% above the higher of the valleys beside them."""
    peaks, shape = signal.find_peaks(density, prominence=0)
    return int(np.sum(shape["prominences"] > 0.03 * density[peaks]))
