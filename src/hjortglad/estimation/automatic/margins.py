"""A scale for each column of a table.

Columns get the same offers as in one dimension. But a table's kernels are wider, and have no edges,
so the scale itself must keep their mass near the data and above zero. The criteria are our own.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from hjortglad._arrays import Floats
from hjortglad.estimation.automatic.scale_choice import offers
from hjortglad.estimation.inputs.options import Options
from hjortglad.estimation.inputs.sample import Sample, column_samples
from hjortglad.estimation.inputs.weights import effective_size
from hjortglad.estimation.paper.multivariate.bandwidths import mixture_bandwidth
from hjortglad.estimation.paper.multivariate.choice import sphered
from hjortglad.estimation.paper.multivariate.gaussians import fit_gaussians, standard_normal
from hjortglad.estimation.paper.multivariate.margins import UNCHANGED, Margins, margins
from hjortglad.estimation.paper.sphering import has_full_rank
from hjortglad.numerics.transformations import (
    IDENTITY,
    Asinh,
    BoundedBelow,
    Straightened,
    Transformation,
)

# If the kernels put over this share of the mass below zero, the scale turns logarithmic there.
_HARMLESS_SPILL = 1e-3
# It does so within this many sds of zero.
_LOGARITHMIC_WITHIN = 0.7
# A jittered zero counts as at least the least positive value on record, times this over n.
_NEAREST_JITTER = 2.5
# The log likelihood that each stretched column must add to a mixture for the whole table.
_PRICE_IN_THE_TABLE = 4.0
# Each observation pays this much log likelihood, times the square of a scale's inflation.
_PRICE_OF_INFLATION = 2.0
# A stretch with more inflation is refused, as magnifying a jittered spike gains without bound.
_LARGEST_INFLATION = 0.15


class _Smoothing(NamedTuple):
    """What the estimate does to a normal column, whose sd is the unit."""

    shrinkage: float  # the factor on each bump's distance from the mean
    sd: float  # that of a bump


def choose_margins(
    x: Floats, weights: Floats, options: Options, recorded: Floats, widening: float
) -> Margins:
    """Each column's best scale, if together they help a mixture of multinormals.

    `recorded` has the rows before jittering, and also those that have no say here. `widening`
    is the factor on the start's covariances.
    """
    if any(options.scales):  # they are given for all columns or for none
        return margins([scale or IDENTITY for scale in options.scales])
    columns = zip(column_samples(x, weights), options.limits.T.tolist(), recorded.T, strict=True)
    start = standard_normal(x.shape[1]).widened(widening)
    h = mixture_bandwidth(start, effective_size(len(x), weights))
    shrinkage = widening / (widening + h**2)
    smoothing = _Smoothing(shrinkage, h * shrinkage**0.5)
    plain, best = zip(*(_plain_and_best(*column, smoothing) for column in columns), strict=True)
    # One column can be a function of another, such as its logarithm.
    usable = [m for m in (margins(plain), margins(best)) if has_full_rank(m.forward(x))]
    stretched = sum(one != other for one, other in zip(plain, best, strict=True))
    if len(usable) < 2 or not stretched:
        return usable[0] if usable else UNCHANGED
    without, with_them = (_log_likelihood(x, weights, m, options) for m in usable)
    return usable[int(with_them - without > _PRICE_IN_THE_TABLE * stretched)]


def _plain_and_best(
    sample: Sample, limits: list[float], recorded: Floats, smoothing: _Smoothing
) -> tuple[Transformation, Transformation]:
    """By the likelihood of a normal, as Box and Cox (1964) choose."""
    x, offered, prices = offers(sample, (limits[0], limits[1]))
    if not x.size:
        return IDENTITY, IDENTITY
    # Stretching both ends would make two modes look more normal, and no easier to estimate.
    scales = [IDENTITY, *(Straightened(t, *sample.ends) for t in offered if isinstance(t, Asinh))]
    if min(recorded.min(), sample.low) >= 0 > limits[0]:
        least = recorded[recorded > 0].min(initial=x[-1])
        scales = [_kept_positive(scale, x, least, smoothing) for scale in scales]
    scaled = [(scale, scale.forward(x)) for scale in scales]
    inflations = np.array([_inflation(scale, x, y, smoothing) for scale, y in scaled])
    scores = [scale.log_slope(x).sum() - x.size * np.log(_sd(y)) for scale, y in scaled]
    scores -= prices[: len(scales)] + x.size * _PRICE_OF_INFLATION * inflations**2
    scores[1:][inflations[1:] > _LARGEST_INFLATION] = -np.inf
    return scales[0], scales[np.argmax(scores)]


def _kept_positive(
    scale: Transformation, x: Floats, least: float, smoothing: _Smoothing
) -> Transformation:
    """Its bound is a little under zero, which stays possible; `least` is the next value seen."""
    y = scale.forward(x)
    sd, zero = _sd(y), scale.forward(np.array(0.0))
    if ndtr((zero - y) / (smoothing.sd * sd)).mean() < _HARMLESS_SPILL:
        return scale
    # Jittered zeros come arbitrarily near zero, and a bound that near would put a pole there.
    nearest = scale.forward(np.maximum(x[x > 0][0], least * min(_NEAREST_JITTER / x.size, 0.1)))
    margin = np.clip((nearest - zero) / 2, 1e-9 * sd, sd)
    return BoundedBelow(scale, float(scale.inverse(zero - margin)), _LOGARITHMIC_WITHIN * sd)


def _inflation(scale: Transformation, x: Floats, y: Floats, smoothing: _Smoothing) -> float:
    """How far smoothing on this scale, where x becomes y, would move the log of x's sd."""
    shrunk = y.mean() + (y - y.mean()) * smoothing.shrinkage
    steps = np.sqrt(3) * np.array([[-1], [0], [0], [0], [0], [1]])  # the three-point Gauss rule
    return float(abs(np.log(_sd(scale.inverse(shrunk + smoothing.sd * _sd(y) * steps)) / _sd(x))))


def _log_likelihood(x: Floats, weights: Floats, scales: Margins, options: Options) -> float:
    """That of the mixture that BIC chooses, less BIC's price for its parameters."""
    rows, d = sphered(x, weights, None, scales, options.kernel), x.shape[1]
    mixture = fit_gaussians(rows.y, weights, rows.n)
    logs = mixture.logpdf(rows.y) + scales.log_jacobian(x) + rows.frame.log_jacobian
    parameters = mixture.weights.size * (d + 1) * (d + 2) / 2
    return float(rows.n * (weights @ logs) - parameters * np.log(rows.n) / 2)


def _sd(y: Floats) -> float:
    """Safe from overflow."""
    return float(np.std((y - y.min()) / np.ptp(y)) * np.ptp(y))
