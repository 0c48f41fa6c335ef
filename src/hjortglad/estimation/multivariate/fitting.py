"""`fit_density` for data of shape (n, d)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hjortglad._arrays import Floats
from hjortglad.estimation.bandwidths.choice import given_bandwidth
from hjortglad.estimation.kernels import GAUSSIAN, Kernel
from hjortglad.estimation.multivariate import bandwidths
from hjortglad.estimation.multivariate.automatic import WIDENING, column_samples, fit_joint
from hjortglad.estimation.multivariate.estimate import MultivariateDensityEstimate
from hjortglad.estimation.multivariate.gaussians import Gaussians, fit_gaussians, standard_normal
from hjortglad.estimation.multivariate.given import given_table_start, is_a_density_or_family
from hjortglad.estimation.multivariate.joint import Joint, Stratum
from hjortglad.estimation.multivariate.margins import Margins, margins
from hjortglad.estimation.multivariate.smooth_part import SmoothPart
from hjortglad.estimation.multivariate.start import MultivariateStart
from hjortglad.estimation.notices import check_integral, warn
from hjortglad.estimation.sphering import fit_frame
from hjortglad.estimation.support import checked_supports, require_inside
from hjortglad.estimation.tables import Names, column_labels, per_axis_bandwidths, require_table
from hjortglad.estimation.transformations import IDENTITY, Transformation, transformation_named
from hjortglad.estimation.weights import checked_weights, effective_size, repeated_rows
from hjortglad.storage import assemble

_STARTS = ("auto", "uniform", "normal", "mixture")
_RULES = ("auto", "robust_hermite")
_MOST_DIMENSIONS = 50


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
    if point_masses is not None:
        raise ValueError("point_masses is available in one dimension only")
    start = _checked_start(start)
    values, weights = repeated_rows(values, weights, frequencies)
    x, shares = checked_weights(values, weights)
    if _MOST_DIMENSIONS < x.shape[1] < len(x):
        raise ValueError(f"the data have {x.shape[1]} columns, and the limit is {_MOST_DIMENSIONS}")
    require_table(x, names)
    x, shares = x.copy(), np.ones(len(x)) / len(x) if shares is None else shares
    limits = checked_supports(support, x.shape[1], names)
    scales = [transformation_named(transform, (low, high)) for low, high in limits.T.tolist()]
    if isinstance(start, MultivariateStart):
        if transform not in ("auto", None):
            raise ValueError(
                "in several dimensions, a start that is passed on keeps its own scales"
            )
        start = start.for_table(x.shape[1], names)
        scales = list(start.margins.scales or [IDENTITY] * x.shape[1])
    limits = _checked_limits(x, limits, scales, names)

    rule = bandwidth if isinstance(bandwidth, str) else "given"
    # Without floor and normalisation, the user asks for the paper's formula as it stands.
    if start == rule == "auto" and (floor or normalize):
        joint = fit_joint(x, shares, names, limits, scales, kernel, floor)
    else:
        if rule == "given":
            given = bandwidth(values.copy()) if callable(bandwidth) else bandwidth
            many = np.ndim(given)
            bandwidth = per_axis_bandwidths(given, x.shape[1]) if many else given_bandwidth(given)
        on = margins([scale or IDENTITY for scale in scales])
        smooth = _fit_as_told(x, shares, names, limits, on, start, bandwidth, kernel, floor)
        joint = Joint((Stratum(1.0, (), tuple(range(x.shape[1])), smooth),))
    estimate = assemble(
        MultivariateDensityEstimate,
        _data=x,
        _weights=shares,
        _joint=joint,
        _columns=tuple(range(x.shape[1])),
        _bandwidth=bandwidth if rule == "given" else joint.main.h,
        _rule=rule,
        _normalize=normalize,
    )
    check_integral(estimate.raw_integral, floor)
    return estimate


def _checked_start(start: Any) -> Any:
    if type(start).__name__ == "multivariate_normal_gen":  # SciPy's family
        return "normal"
    if not (start in _STARTS if isinstance(start, str) else is_a_density_or_family(start)):
        raise ValueError(
            f"in several dimensions, start must be one of {_STARTS}, or an object with a logpdf "
            f"method (see Start), got {start!r}"
        )
    return start


def _checked_limits(
    x: Floats, limits: Floats, scales: list[Transformation | None], names: Names
) -> Floats:
    """The limits, narrowed to the scales' domains; the data must lie inside."""
    domains = np.transpose([(scale or IDENTITY).domain for scale in scales])
    for k, ends in enumerate(np.transpose([x.min(axis=0), x.max(axis=0)]).tolist()):
        column = f"column {column_labels([k], names)}"
        require_inside(ends, limits[:, k], f"the support of {column}")
        low, high = domains[:, k]
        if ends[0] <= low or ends[1] >= high:
            raise ValueError(
                f"the scale {scales[k]} needs values strictly between {low:g} and {high:g}, but "
                f"{column} has {ends[0] if ends[0] <= low else ends[1]:g}"
            )
    return np.clip(limits, *domains)


def _fit_as_told(
    x: Floats,
    shares: Floats,
    names: Names,
    limits: Floats,
    on: Margins,
    start: Any,
    bandwidth: Any,
    kernel: Kernel,
    floor: bool,
) -> SmoothPart:
    """The paper's estimator, with nothing chosen but by the rule named."""
    scaled, n, d = on.forward(x), effective_size(len(x), shares), x.shape[1]
    # A product of other kernels is not round, and is better kept along the data's own axes.
    frame = fit_frame(scaled, shares, names, canonical=kernel is GAUSSIAN)
    y = frame.sphere(scaled)
    fitted, widening = None, WIDENING if start == "auto" else 1.0
    given = None
    if not isinstance(start, str) and type(start) is not MultivariateStart:
        given = given_table_start(start, x, shares, frame, on)
        given.require_divisible(x, floor)
        # The rules see the data's shape, as they cannot see the start's.
        fitted = fit_gaussians(y, shares, n) if isinstance(bandwidth, str) else given.sphered
    elif isinstance(start, MultivariateStart):
        fitted, widening = start.in_frame(frame), start.widening
    elif start != "uniform":
        fitted = standard_normal(d) if start == "normal" else fit_gaussians(y, shares, n)
        fitted = fitted.widened(widening)

    h = bandwidth
    if isinstance(bandwidth, str):
        h = _by_rule(bandwidth, fitted, start == "normal", y, shares, n)
        h = bandwidths.for_kernel(h, kernel, d)
    elif np.ndim(h) and on.scales:
        columns = zip(on.scales, column_samples(x, shares), strict=True)
        h = h * [scale.slope_at_the_median(sample) for scale, sample in columns]
    if np.isinf(h).any() and fitted is None:
        raise ValueError("an infinite bandwidth needs a start other than 'uniform'")
    if np.isinf(h).any() and np.isfinite(on.forward(limits)).any():
        raise ValueError("in several dimensions, a support needs a finite bandwidth")
    if given:
        if np.isinf(h).any():
            raise ValueError("in several dimensions, a start of your own needs a finite bandwidth")
        return SmoothPart(
            x, shares, given, h, kernel, given.log_floor() if floor else -np.inf, limits
        )
    log_floor = fitted.floor().middle if floor and fitted else -np.inf
    described = MultivariateStart(frame, fitted, widening, on)
    return SmoothPart(x, shares, described, h, kernel, log_floor, limits)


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
