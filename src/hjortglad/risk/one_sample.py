"""The integrated squared error of one fitted estimate, against any known density."""

import numpy as np
from scipy.special import ndtr

from hjortglad._arrays import Floats
from hjortglad.estimation.estimates.density import DensityEstimate
from hjortglad.estimation.paper.starts.base import NORMAL_SCORES
from hjortglad.risk.caps import find_caps
from hjortglad.risk.curve import Curve
from hjortglad.risk.known_density import KnownDensity
from hjortglad.risk.panels import Panels, integrate

_TOLERANCE = 1e-7
_TRACING_POINTS = 32


def integrated_squared_error(f: KnownDensity, estimate: DensityEstimate) -> float:
    """The integral of (estimate − f)² over the whole line."""
    traced, _ = estimate.curve(_TRACING_POINTS)
    landmarks = np.union1d(traced, estimate.ppf(ndtr(NORMAL_SCORES)))
    fitted = Curve(estimate.logpdf, estimate.support, landmarks)
    caps = find_caps(f.curve, fitted, f.spread, [(2, 0), (1, 1), (0, 2)])
    if caps.diverge((0, 2)):
        return np.inf
    square, product, fitted_square = (np.exp(logs).sum() for logs in caps.log_integrals.values())
    panels = caps.excluded_from(Panels.between(np.concatenate([*f.panels, landmarks, caps.edges])))

    def squared_error(x: Floats) -> Floats:
        return (np.exp(fitted.logpdf(x)) - np.exp(f.curve.logpdf(x)))[None] ** 2

    (total,) = integrate(
        squared_error, panels, lambda total: _TOLERANCE * (total + 1e-6 * f.square_integral)
    )
    return max(float(total + square - 2 * product + fitted_square), 0.0)
