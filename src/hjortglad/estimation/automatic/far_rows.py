"""Rows far from the others: those that would rule a fit, and those that would tower in it."""

import numpy as np
from scipy.spatial import KDTree
from scipy.special import chdtri

from hjortglad._arrays import Floats, blocks, log_sum_exp
from hjortglad.estimation.paper.floor import FLOOR_SHARE
from hjortglad.estimation.paper.multivariate.bandwidths import mixture_bandwidth
from hjortglad.estimation.paper.multivariate.gaussians import Gaussians
from hjortglad.estimation.paper.multivariate.start import MultivariateStart
from hjortglad.estimation.paper.sphering import has_full_rank

# At most this share of the rows are far.
_MOST_FAR = 0.02
# The nearest far row is this many times as far from the median as the farthest other row.
_FAR_FACTOR = 4.0
# Only this many of a stratum's least likely rows can be lone, which keeps evaluation quick.
_MOST_LONE = 50
# Among many columns a row can be this many sds out in one, and still be above the start's floor.
_FAR_SDS = 4.0
# A row counts as having at most this leverage, so that leaving it out at most doubles its D².
_MOST_LEVERAGE = 0.5


def usual_rows(x: Floats) -> np.ndarray:
    """All but the few that lie beyond a wide gap in some column, such as codes for missing."""
    usual, most = np.ones(len(x), bool), max(int(_MOST_FAR * len(x)), 1)
    for column in x.T:
        distances = np.abs(column - np.median(column))
        largest = np.sort(distances)[-most - 1 :]
        gaps = np.flatnonzero((largest[1:] > _FAR_FACTOR * largest[:-1]) & (largest[:-1] > 0))
        if gaps.size:
            usual &= distances <= largest[gaps[0]]
    return usual if usual.all() or has_full_rank(x[usual]) else np.ones(len(x), bool)


def lone_rows(x: Floats, start: MultivariateStart, n: float, log_floor: float) -> np.ndarray:
    """Those under the start's floor, or far in a column, whose kernel reaches no other such row.

    In many dimensions a row's own kernel is most of its density. An outlier's would be as high as
    any, and higher on a spike or where a scale is stretched.
    """
    assert start.sphered is not None
    scaled = start.margins.forward(x)
    y, h = start.frame.sphere(scaled), mixture_bandwidth(start.sphered, n)
    logs, lone = _left_out_logpdf(start.sphered, start.widening, y), np.zeros(len(x), bool)
    under = np.flatnonzero((logs < log_floor) | _far_in_a_column(x, scaled, start))
    if under.size:
        lowest = under[np.argsort(logs[under])[:_MOST_LONE]]
        distances = KDTree(y[under]).query(y[lowest], [2])[0][:, 0]
        lone[lowest] = distances > h * chdtri(x.shape[1], FLOOR_SHARE) ** 0.5
    return lone


def _far_in_a_column(x: Floats, scaled: Floats, start: MultivariateStart) -> np.ndarray:
    """On its scale and in its own units too, as a logarithm makes values near zero look far."""
    sds = np.hypot.reduce(np.linalg.inv(start.frame.sphering))
    far = np.abs(scaled - start.frame.mean) > _FAR_SDS * sds
    low, high = np.quantile(x, [0.25, 0.75], axis=0)
    fence = 1.5 * (high - low)  # Tukey's
    return np.asarray((far & ((x < low - fence) | (x > high + fence))).any(axis=1))


def _left_out_logpdf(mixture: Gaussians, widening: float, y: Floats) -> Floats:
    """The start's log density at each sphered row, roughly as if that row had not been fitted.

    Among few rows an outlier masks itself by widening the covariance. Leaving it out divides its
    squared Mahalanobis distance D² by 1 - leverage, where leverage is D² over the number of rows.
    """
    peaks, logs = np.diag(mixture.log_terms(mixture.means))[:, None], np.empty(len(y))
    for rows in blocks(len(y), mixture.means.size):
        falls = peaks - mixture.log_terms(y[rows])
        leverage = 2 * widening * falls / (len(y) * mixture.weights[:, None])
        logs[rows] = log_sum_exp(peaks - falls / (1 - leverage.clip(max=_MOST_LEVERAGE)), axis=0)
    return logs
