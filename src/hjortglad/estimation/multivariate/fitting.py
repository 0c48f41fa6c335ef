"""`fit_density` for data of shape (n, d)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hjortglad._arrays import Floats
from hjortglad.estimation.bandwidths.choice import given_bandwidth
from hjortglad.estimation.kernels import GAUSSIAN, Kernel
from hjortglad.estimation.multivariate import bandwidths
from hjortglad.estimation.multivariate.estimate import MultivariateDensityEstimate
from hjortglad.estimation.multivariate.gaussians import Gaussians, fit_gaussians, standard_normal
from hjortglad.estimation.multivariate.start import MultivariateStart
from hjortglad.estimation.notices import check_integral, warn
from hjortglad.estimation.sphering import fit_frame
from hjortglad.estimation.tables import Names, per_axis_bandwidths
from hjortglad.estimation.weights import (
    checked_frequencies,
    checked_weights,
    effective_size,
    repeated,
)
from hjortglad.storage import assemble

_STARTS = ("auto", "uniform", "normal", "mixture")
_RULES = ("auto", "robust_hermite")
_MOST_DIMENSIONS, _MOST_CELLS = 50, 10**8

# The automatic start hedges, as tempering does in one dimension, by inflating its covariances.
_WIDENING = 2.0


def fit_multivariate(
    values: Floats,
    names: Names,
    start: Any,
    bandwidth: Any,
    kernel: Kernel,
    weights: ArrayLike | None,
    support: Any,
    floor: bool,
    normalize: bool,
    transform: str | None,
    point_masses: Any,
    frequencies: ArrayLike | None,
) -> MultivariateDensityEstimate:
    """The arguments are those of `fit_density`."""
    asked = {"support": support, "point_masses": point_masses}
    asked["transform"] = None if transform == "auto" else transform
    if unsuited := [name for name, value in asked.items() if value is not None]:
        raise ValueError(f"{unsuited[0]} is available in one dimension only")
    if frequencies is not None:
        counts = checked_frequencies(frequencies, len(values))
        if counts.sum() * values.shape[1] > _MOST_CELLS:
            raise ValueError(f"frequencies sum to {counts.sum():g}, too many rows to repeat")
        values, weights = repeated(values, weights, counts)
    passed_on = isinstance(start, MultivariateStart)
    if not passed_on and (not isinstance(start, str) or start not in _STARTS):
        raise ValueError(
            f"in several dimensions, start must be one of {_STARTS} or another estimate's start, "
            f"got {start!r}"
        )
    x, shares = checked_weights(values, weights)
    n, d = effective_size(len(x), shares), x.shape[1]
    if _MOST_DIMENSIONS < d < len(x):
        raise ValueError(f"the data have {d} columns, and the limit is {_MOST_DIMENSIONS}")
    shares = np.ones(len(x)) / len(x) if shares is None else shares
    # A product of other kernels is not round, and is better kept along the data's own axes.
    frame = fit_frame(x, shares, names, canonical=kernel is GAUSSIAN)
    y = frame.sphere(x)
    fitted, widening = None, _WIDENING if start == "auto" else 1.0
    if passed_on:
        fitted, widening = start.in_frame(frame), start.widening
    elif start != "uniform":
        fitted = standard_normal(d) if start == "normal" else fit_gaussians(y, shares, n)
        fitted = fitted._replace(covariances=widening * fitted.covariances)

    rule = bandwidth if isinstance(bandwidth, str) else "given"
    h: float | Floats
    if isinstance(bandwidth, str):
        h = _by_rule(bandwidth, fitted, start == "normal", y, shares, n)
        h *= kernel.gaussian_equivalent ** (5 * d / (d + 4))
    else:
        given = bandwidth(values.copy()) if callable(bandwidth) else bandwidth
        h = per_axis_bandwidths(given, d) if np.ndim(given) else given_bandwidth(given)
    if fitted is None and np.isinf(h).any():
        raise ValueError("an infinite bandwidth needs a start other than 'uniform'")

    log_floor = fitted.floor().middle if floor and fitted else -np.inf
    described = MultivariateStart(frame, fitted, widening)
    estimate = assemble(
        MultivariateDensityEstimate,
        _data=x.copy(),
        _weights=shares,
        _start=described,
        _h=h,
        _rule=rule,
        _kernel=kernel,
        _log_floor=log_floor,
        _normalize=normalize,
    )
    # A widened start loses mass by design, the more so in many dimensions.
    if widening == 1 or rule != "auto":
        check_integral(estimate.raw_integral, floor)
    return estimate


def _by_rule(
    rule: str, start: Gaussians | None, normal: bool, y: Floats, weights: Floats, n: float
) -> float:
    if rule not in _RULES:
        raise ValueError(f"in several dimensions, the bandwidth rules are {_RULES}, got {rule!r}")
    if not normal:
        if rule == "auto" and start:
            return bandwidths.mixture_bandwidth(start, n)
        if rule == "auto":
            return bandwidths.normal_reference(y.shape[1], n)
        warn("the 'robust_hermite' rule is derived for a normal start")
    h = bandwidths.hermite_bandwidth(y, weights, n)
    if h > bandwidths.LARGEST and rule != "auto":
        warn("the 'robust_hermite' rule finds a roughness near zero; using 1 / sqrt(2)")
    return min(h, bandwidths.LARGEST)
