"""Find outliers: far rows, which would dominate a fit, and lone rows, which would peak in it."""

import numpy as np
from scipy.spatial import KDTree
from scipy.special import chdtri

from hjortglad._arrays import Floats, blocks, log_sum_exp
from hjortglad.estimation.paper.floor import FLOOR_SHARE
from hjortglad.estimation.paper.multivariate.bandwidths import mixture_bandwidth
from hjortglad.estimation.paper.multivariate.gaussians import Gaussians
from hjortglad.estimation.paper.multivariate.start import MultivariateStart
from hjortglad.estimation.paper.sphering import has_full_rank

# The largest share of the rows that one column can mark as far.
_MOST_FAR = 0.02
# A far row is over this many times as far from the median as the farthest ordinary row.
_FAR_FACTOR = 4.0
# Only this many of a stratum's least likely rows can be lone, which keeps evaluation quick.
_MOST_LONE = 50
# A row this many sds out in one column may be lone; with many columns the floor would miss it.
_FAR_SDS = 4.0
# The cap on a row's leverage: leaving it out at most doubles its squared Mahalanobis distance.
_MOST_LEVERAGE = 0.5


def usual_rows(x: Floats) -> np.ndarray:
    """Mark all rows but the few beyond a wide gap in some column, such as missing-value codes."""
    usual, most = np.ones(len(x), bool), max(int(_MOST_FAR * len(x)), 1)
    for column in x.T:
        distances = np.abs(column - np.median(column))
        largest = np.sort(distances)[-most - 1 :]
        gaps = np.flatnonzero((largest[1:] > _FAR_FACTOR * largest[:-1]) & (largest[:-1] > 0))
        if gaps.size:
            usual &= distances <= largest[gaps[0]]
    return usual if usual.all() or has_full_rank(x[usual]) else np.ones(len(x), bool)


def lone_rows(x: Floats, start: MultivariateStart, n: float, log_floor: float) -> np.ndarray:
    """Mark the outliers (under the start's floor, or far in a column) that are near no other.

    In many dimensions a row's own kernel is most of its density, so an outlier's density would be
    as high as any row's, and higher on a spike or where a transformation magnifies the data.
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
    """Mark rows that are far out both transformed and raw: a log makes values near 0 look far."""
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
