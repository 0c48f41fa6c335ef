"""`fit_density` for data of shape (n,)."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hjortglad._arrays import Floats, as_floats, require_finite
from hjortglad.estimation.bandwidths.choice import given_bandwidth, rule_named
from hjortglad.estimation.kernels import Kernel
from hjortglad.estimation.notices import check_integral, warn
from hjortglad.estimation.sample import Sample, checked_sample
from hjortglad.estimation.smoother import Smoother
from hjortglad.estimation.starts.choice import fit_start, fixed_start
from hjortglad.estimation.starts.rescaled import rescaled
from hjortglad.estimation.support import Support, checked_support, require_inside
from hjortglad.estimation.ties.separation import (
    Separation,
    find_point_masses,
    take_point_masses,
    unround,
)
from hjortglad.estimation.transformations import IDENTITY, Transformation, transformation_named
from hjortglad.estimation.univariate.automatic import fit_smooth_part, on_scale
from hjortglad.estimation.univariate.core import Core
from hjortglad.estimation.univariate.estimate import DensityEstimate
from hjortglad.estimation.univariate.self_check import advice, misfit
from hjortglad.estimation.univariate.smooth_part import SmoothPart
from hjortglad.storage import assemble


def fit_univariate(
    values: Floats,
    start: Any,
    bandwidth: Any,
    kernel: Kernel,
    weights: ArrayLike | None,
    support: Support | None,
    floor: bool,
    normalize: bool,
    transform: str | None,
    point_masses: Any,
    frequencies: ArrayLike | None,
) -> DensityEstimate:
    """The arguments are those of `fit_density`."""
    sample = checked_sample(values, weights, frequencies)
    limits = checked_support(support)
    require_inside(sample.ends, limits, "the support")
    scale = transformation_named(transform, limits)
    listed = _listed_values(point_masses, limits)
    find_masses = listed is None and point_masses is not None
    if isinstance(bandwidth, str):
        rule_named(bandwidth)
        sample.require_spread("choosing a bandwidth")
    # Without floor and normalisation, the user asks for the paper's formula as it stands.
    automatic = _is_auto(start) and _is_auto(bandwidth) and (floor or normalize)

    if find_masses and not automatic:
        listed = find_point_masses(sample)
    rest, lumps, ties = Separation(sample) if listed is None else _take(sample, listed, limits)
    if scale:
        limits = max(limits[0], scale.domain[0]), min(limits[1], scale.domain[1])
    if automatic:
        if scale:
            require_inside(rest.ends, limits, f"the domain of the {transform} transform")
        rest, piles, ties = unround(rest, limits, find_masses)
        lumps = lumps.joined(piles)
    if scale:
        _require_open(rest, scale, transform)
    if automatic:
        smooth = fit_smooth_part(rest, limits, scale, kernel, floor, ties.clumping == 1)
    else:
        if callable(bandwidth):
            given = values if rest is sample and frequencies is None else rest.data[0]
            bandwidth = given_bandwidth(bandwidth(given.copy()))
        smooth = _fit_as_told(
            rest, limits, scale or IDENTITY, start, bandwidth, kernel, floor, normalize
        )

    core = smooth.core
    slope = smooth.scale.slope_at_the_median(rest)
    _require_resolution(core, isinstance(bandwidth, str) and not floor)
    found = misfit(sample, partial(lumps.cdf, of_rest=smooth.core_cdf)) if automatic else None
    estimate = assemble(
        DensityEstimate,
        _smooth=smooth,
        _lumps=lumps,
        _observed=None if core.sample is sample else sample,
        _bandwidth=core.h / slope if isinstance(bandwidth, str) else given_bandwidth(bandwidth),
        _rule=bandwidth if isinstance(bandwidth, str) else "given",
        _normalize=normalize,
        _ties=ties,
        _misfit=found,
    )
    if found and found.is_off:
        warn(advice(found, ties, point_masses is not None, scale is None))
    elif not automatic and core.h < np.inf:
        check_integral(estimate.raw_integral, floor)
    return estimate


def _fit_as_told(
    sample: Sample,
    limits: tuple[float, float],
    scale: Transformation,
    start: Any,
    bandwidth: Any,
    kernel: Kernel,
    floor: bool,
    normalize: bool,
) -> SmoothPart:
    """The paper's estimator, with nothing chosen but by the rule named."""
    scaled, ends = on_scale(sample, scale), scale.interval(limits)
    fitted = fixed_start(start, sample)
    if fitted is None:
        fitted = fit_start(start, scaled, ends)
    elif scale != IDENTITY:
        fitted = replace(rescaled(fitted, scale, to_data_units=False), fixed=True)
    require_inside(scaled.ends, fitted.support, f"the support of the {fitted.name} start")
    common = max(ends[0], fitted.support[0]), min(ends[1], fitted.support[1])
    # A start's own edge is corrected along with the integral, so that (3.1) stays available.
    smoother = Smoother(fitted, kernel, floor, common, walls=common if normalize else ends)
    if isinstance(bandwidth, str):
        h = rule_named(bandwidth)(scaled, smoother)
    else:
        h = given_bandwidth(bandwidth) * scale.slope_at_the_median(sample)
    if h == np.inf and fitted.is_flat and not np.isfinite(common).all():
        raise ValueError("an infinite bandwidth with a uniform start needs a bounded support")
    low, high = np.where(np.equal(common, ends), limits, scale.inverse(np.array(common))).tolist()
    return SmoothPart(Core(scaled, smoother, h), (low, high), scale)


def _is_auto(choice: Any) -> bool:
    return isinstance(choice, str) and choice == "auto"


def _listed_values(point_masses: Any, limits: tuple[float, float]) -> Floats | None:
    if point_masses is None or _is_auto(point_masses):
        return None
    if isinstance(point_masses, str | bool):
        raise ValueError(f"point_masses must be 'auto' or a list of values, got {point_masses!r}")
    given = list(point_masses) if isinstance(point_masses, set | dict) else point_masses
    values = np.unique(as_floats(given, "point_masses"))
    require_finite(values, "point_masses")
    if values.size:
        require_inside(values.tolist(), limits, "the support", "point mass")
    return values


def _take(sample: Sample, values: Floats, limits: tuple[float, float]) -> Separation:
    sample.require_spread("separating point masses")
    separation = take_point_masses(sample, values, limits)
    if (absent := values[separation.lumps.masses == 0]).size:
        warn(f"no observation equals the point mass {absent[0].item()!r}, so its probability is 0")
    return separation


def _require_open(sample: Sample, scale: Transformation, name: str | None) -> None:
    low, high = scale.domain
    if sample.low <= low or sample.high >= high:
        value = sample.low if sample.low <= low else sample.high
        hint = f"pass point_masses=[{value:g}]" if value in (low, high) else "`support` moves those"
        raise ValueError(
            f"transform={name!r} needs values strictly between {low:g} and {high:g}, but one is "
            f"{value:g}; {hint}"
        )


def _require_resolution(core: Core, by_rule_without_floor: bool) -> None:
    extreme = max(core.sample.low, core.sample.high, key=abs)
    if not core.h >= 16 * np.spacing(abs(extreme)):
        raise ValueError(
            f"the bandwidth {core.h:.3g} is below the floating-point resolution at the observation "
            f"{extreme:g}; is that a code for a missing value, or should the data be centred?"
            + " Without the floor, a lonely point can also do this."
            * by_rule_without_floor
        )
