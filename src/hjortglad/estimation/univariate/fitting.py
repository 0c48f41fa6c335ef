"""`fit_density` for data of shape (n,)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hjortglad._arrays import Floats
from hjortglad.estimation.bandwidths.choice import given_bandwidth, rule_named
from hjortglad.estimation.kernels import Kernel
from hjortglad.estimation.notices import check_integral
from hjortglad.estimation.sample import Sample, checked_sample
from hjortglad.estimation.smoother import Smoother
from hjortglad.estimation.starts.choice import fit_start
from hjortglad.estimation.starts.protocol import WHOLE_LINE
from hjortglad.estimation.univariate.core import Core
from hjortglad.estimation.univariate.estimate import DensityEstimate
from hjortglad.storage import assemble

Support = tuple[float | None, float | None]


def fit_univariate(
    values: Floats,
    start: Any,
    bandwidth: Any,
    kernel: Kernel,
    weights: ArrayLike | None,
    support: Support | None,
    floor: bool,
    normalize: bool,
) -> DensityEstimate:
    """The arguments are those of `fit_density`."""
    sample = checked_sample(values, weights)
    limits = _checked_support(support)
    _require_inside(sample, limits, "the support")
    rule = rule_named(bandwidth) if isinstance(bandwidth, str) else None
    if rule:
        sample.require_spread("choosing a bandwidth")
    fitted = fit_start(start, sample, limits)
    _require_inside(sample, fitted.support, f"the support of the {fitted.name} start")
    common = max(limits[0], fitted.support[0]), min(limits[1], fitted.support[1])
    # A start's own edge is corrected along with the integral, so that (3.1) stays available.
    smoother = Smoother(fitted, kernel, floor, common, walls=common if normalize else limits)
    if rule:
        h = rule(sample, smoother)
    else:
        h = given_bandwidth(bandwidth(values.copy()) if callable(bandwidth) else bandwidth)

    extreme = max(sample.low, sample.high, key=abs)
    if h < 16 * np.spacing(abs(extreme)):
        raise ValueError(
            f"the bandwidth {h:.3g} is below the floating-point resolution at the observation "
            f"{extreme:g}; is that a code for a missing value, or should the data be centred?"
            + " Without the floor, a lonely point can also do this."
            * bool(rule and not floor)
        )
    if h == np.inf and fitted.is_flat and not np.isfinite(common).all():
        raise ValueError("an infinite bandwidth with a uniform start needs a bounded support")
    estimate = assemble(
        DensityEstimate,
        _core=Core(sample, smoother, h),
        _rule=bandwidth if rule else "given",
        _normalize=normalize,
    )
    if h < np.inf:
        check_integral(estimate.raw_integral, floor)
    return estimate


def _checked_support(support: Support | None) -> tuple[float, float]:
    if support is None:
        return WHOLE_LINE
    try:
        low, high = (
            default if end is None else float(end)
            for end, default in zip(support, WHOLE_LINE, strict=True)
        )
    except (TypeError, ValueError):
        low = high = np.nan
    if not low < high:
        raise ValueError(f"support must be a pair (low, high) with low < high, got {support!r}")
    return low, high


def _require_inside(sample: Sample, limits: tuple[float, float], what: str) -> None:
    if sample.low < limits[0] or sample.high > limits[1]:
        outside = sample.low if sample.low < limits[0] else sample.high
        raise ValueError(
            f"the observation {outside:g} lies outside {what}, {limits[0]:g} to {limits[1]:g}"
        )
