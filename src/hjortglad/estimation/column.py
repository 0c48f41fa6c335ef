"""`fit_density` for data of shape (n,)."""

from dataclasses import replace
from functools import partial

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.automatic.choices import as_used, chosen_bandwidth, chosen_start, narrowed
from hjortglad.estimation.automatic.column import fit_prepared
from hjortglad.estimation.automatic.description import findings, not_prepared
from hjortglad.estimation.automatic.self_check import advice, misfit
from hjortglad.estimation.automatic.ties.separation import (
    Separation,
    find_point_masses,
    take_point_masses,
    unround,
)
from hjortglad.estimation.estimates.density import DensityEstimate, density_estimate
from hjortglad.estimation.estimates.smooth_part import SmoothPart
from hjortglad.estimation.inputs.names import RULES
from hjortglad.estimation.inputs.notices import check_integral, warn
from hjortglad.estimation.inputs.options import Options, given_bandwidth
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.inputs.support import require_inside
from hjortglad.estimation.paper.boundaries import Boundaries
from hjortglad.estimation.paper.core import Core
from hjortglad.estimation.paper.smoother import Smoother
from hjortglad.estimation.paper.starts.choice import fixed_start
from hjortglad.numerics.transformations import IDENTITY, Transformation


def fit_column(sample: Sample, options: Options, in_order: Floats | None) -> DensityEstimate:
    """`in_order` has the observations as the user gave them, for a bandwidth function."""
    require_inside(sample.ends, options.support, "the support")
    if isinstance(options.bandwidth, str):
        sample.require_spread("choosing a bandwidth")
    listed = options.point_masses
    if options.find_point_masses and not options.prepare:
        listed = find_point_masses(sample)
    rest, masses, ties = (
        Separation(sample) if listed is None else _take(sample, listed, options.support)
    )
    (scale,) = options.scales
    if scale:
        options = replace(options, limits=options.limits.clip(*scale.domain))
    if options.prepare:
        if scale:
            require_inside(
                rest.ends, options.support, f"the domain of the {options.transform} transform"
            )
        rest, piles, ties = unround(rest, options.support, options.find_point_masses)
        masses = masses.joined(piles)
    if scale:
        _require_open(rest, scale, options.transform)
    seen = in_order if rest is sample and in_order is not None else rest.data[0]
    options = _resolved(options, rest, seen)
    smooth = (
        fit_prepared(rest, options, ties.clumping == 1)
        if options.prepare
        else _as_named(rest, options)
    )
    core, by_rule = smooth.core, isinstance(options.bandwidth, str)
    _require_resolution(core, by_rule and not options.floor)
    found = (
        misfit(sample, partial(masses.cdf, of_rest=smooth.core_cdf)) if options.prepare else None
    )
    estimate = density_estimate(
        smooth,
        sample,
        bandwidth=core.h / rest.slope_at_the_median(smooth.scale)
        if by_rule
        else options.bandwidth * options.adjust,
        rule=options.rule,
        normalize=options.normalize,
        masses=masses,
        remarks=not_prepared(options) + findings(smooth, ties, masses, found),
    )
    if found and found.is_off:
        warn(advice(found, ties, options.find_point_masses or listed is not None, scale is None))
    elif not options.prepare and core.h < np.inf:
        check_integral(estimate.raw_integral, options.floor)
    return estimate


def _resolved(options: Options, sample: Sample, values: Floats) -> Options:
    """With a given density made a fixed start, and a given bandwidth a number."""
    bandwidth = options.bandwidth
    if not isinstance(bandwidth, str):
        bandwidth = given_bandwidth(bandwidth(values.copy()) if callable(bandwidth) else bandwidth)
    elif bandwidth not in RULES:
        raise ValueError(
            f"unknown bandwidth rule {bandwidth!r}: give a number or one of {', '.join(RULES)}"
        )
    start = fixed_start(options.start, sample) or options.start
    return replace(options, start=start, bandwidth=bandwidth)


def _as_named(sample: Sample, options: Options) -> SmoothPart:
    """The paper's estimator, with nothing chosen but by the start and the rule that are named."""
    scale = options.scales[0] or IDENTITY
    scaled = sample.on_scale(scale)
    start = chosen_start(options, scaled, scale)
    ends, support = narrowed(options.support, scale, start)
    # A start's own limit is corrected along with the integral, so that (3.1) stays available.
    walls = ends if options.normalize else scale.interval(options.support)
    smoother = Smoother(as_used(start, options.floor), options.kernel, Boundaries(ends, walls))
    h = chosen_bandwidth(options, scaled, smoother, sample.slope_at_the_median(scale))
    return SmoothPart(Core(scaled, smoother, h * options.adjust), support, scale)


def _take(sample: Sample, values: Floats, limits: tuple[float, float]) -> Separation:
    sample.require_spread("separating point masses")
    separation = take_point_masses(sample, values, limits)
    if (absent := values[separation.masses.shares == 0]).size:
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
