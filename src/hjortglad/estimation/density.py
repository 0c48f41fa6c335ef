"""`fit_density`: check the arguments, then fit the start and choose the bandwidth."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hjortglad._arrays import Floats, as_floats
from hjortglad.estimation.bandwidths.choice import given_bandwidth, rule_named
from hjortglad.estimation.kernels import Kernel, kernel_named
from hjortglad.estimation.multivariate.fitting import fit_multivariate
from hjortglad.estimation.multivariate.frame import column_names
from hjortglad.estimation.notices import check_integral
from hjortglad.estimation.sample import Sample
from hjortglad.estimation.smoother import Smoother
from hjortglad.estimation.starts.base import WHOLE_LINE, Uniform
from hjortglad.estimation.starts.choice import fit_start
from hjortglad.estimation.univariate import DensityEstimate

Support = tuple[float | None, float | None]


def fit_density(
    x: ArrayLike,
    start: Any = "auto",
    bandwidth: Any = "auto",
    kernel: str = "gaussian",
    weights: ArrayLike | None = None,
    support: Support | None = None,
    floor: bool = True,
    normalize: bool = True,
) -> Any:
    r"""Estimate a density as a parametric start times a kernel estimate of its correction.

    .. math:: \hat f(x) = f(x, \hat\theta)\, \frac1n \sum_i K_h(X_i - x) / f(X_i, \hat\theta)

    Parameters
    ----------
    x : array_like of shape (n,) or (n, d)
        Finite observations. In several dimensions the choices below are fewer and the
        bandwidth is that of (7.5): see docs/multivariate.md.
    start : str, NormalMixture, or scipy.stats distribution
        "auto", "uniform" (the ordinary kernel estimate), "normal", "robust_normal",
        "lognormal", "gamma" or "mixture". A SciPy family is fitted; a frozen distribution
        or a NormalMixture is used as it is (Section 2).
    bandwidth : float, str or callable
        The kernel's standard deviation in the data's units (inf gives the start itself), a
        function of the data that returns one, or a rule: "auto", "sj", "ucv", "bcv",
        "plugin", "mixture", "hermite" or "robust_hermite".
    kernel : {"gaussian", "epanechnikov", "triweight"}
    weights : array_like of shape (n,), optional
        Non-negative, on any scale. Rules use the effective sample size.
    support : (low, high), optional
        Known limits, either of which may be None. No mass lies outside them, and the
        kernels are renormalised near them.
    floor : bool
        Keep the start away from zero, so that lonely points cannot dominate (Remark 1).
    normalize : bool
        Divide by the integral (8C). With ``floor=False, normalize=False`` and no `support`,
        the result is (3.1) exactly.

    Returns
    -------
    DensityEstimate, or MultivariateDensityEstimate if d > 1

    Raises
    ------
    ValueError
        For bad input, naming the cause.

    References
    ----------
    N. L. Hjort and I. K. Glad (1995). Nonparametric density estimation with a parametric
    start. The Annals of Statistics. doi:10.1214/aos/1176324627

    Examples
    --------
    >>> estimate = fit_density([0.4, 1.1, 1.7, 2.9, 4.2], start="normal", bandwidth=0.6)
    >>> estimate.pdf([1.0, 3.0]).round(3).tolist()
    [0.304, 0.187]
    """
    values = as_floats(x, "the data")
    if values.ndim > 2:
        raise ValueError(f"the data must have shape (n,) or (n, d), got {values.shape}")
    options = (kernel_named(kernel), weights, support, bool(floor), bool(normalize))
    if values.ndim == 2 and values.shape[1] != 1:
        return fit_multivariate(values, column_names(x), start, bandwidth, *options)
    return _fit_univariate(values.reshape(-1), start, bandwidth, *options)


def _fit_univariate(
    values: Floats,
    start: Any,
    bandwidth: Any,
    kernel: Kernel,
    weights: ArrayLike | None,
    support: Support | None,
    floor: bool,
    normalize: bool,
) -> DensityEstimate:
    sample = Sample(values, weights)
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
        )
    if h == np.inf and isinstance(fitted, Uniform) and not np.isfinite(common).all():
        raise ValueError("an infinite bandwidth with a uniform start needs a bounded support")
    estimate = DensityEstimate(sample, smoother, h, bandwidth if rule else "given", normalize)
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
