"""The prepared fit of one column: the paper's estimator, with our steps before and after it."""

from typing import Any

from hjortglad.estimation.automatic.bandwidth import automatic_bandwidth, cross_validated
from hjortglad.estimation.automatic.edges import boundaries_at, find_edges, span_within
from hjortglad.estimation.automatic.scale_choice import choose_scale
from hjortglad.estimation.automatic.start import fit_automatic, hedged
from hjortglad.estimation.automatic.ties.account import natural_limits
from hjortglad.estimation.automatic.ties.separation import Separation, unround
from hjortglad.estimation.estimates.safety_net import safety_net
from hjortglad.estimation.estimates.smooth_part import SmoothPart
from hjortglad.estimation.inputs.options import Options, is_auto
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.paper.choices import named_bandwidth, named_start, narrowed, on_scale
from hjortglad.estimation.paper.core import Core
from hjortglad.estimation.paper.smoother import Smoother
from hjortglad.estimation.paper.starts.base import LineStart
from hjortglad.estimation.paper.starts.rescaled import RescaledStart
from hjortglad.numerics.transformations import IDENTITY, Transformation

# These starts have free location and scale parameters, and so suit any transformation.
_FOR_ANY_SCALE = ("auto", "uniform", "normal", "robust_normal", "mixture")
# h is divided by the design effect to this power, because exact values that recur look like
# repeated rows but need less smoothing.
_HEDGE_ON_REPEATS = 0.1


def fit_prepared(sample: Sample, options: Options) -> tuple[SmoothPart, Separation]:
    """Undo ties; choose scale, start, edges and bandwidth; fit; add heavy tails; match the mean."""
    separation = unround(sample, _limits_of_cells(options), options.find_point_masses)
    rest = separation.rest
    choice = choose_scale(rest, options.support, options.scales[0] or _own_scale(options.start))
    scale = choice.transformation
    scaled = on_scale(rest, scale, options)
    automatic = fit_automatic(scaled)
    edges = find_edges(scaled, automatic)
    start = automatic if is_auto(options.start) else named_start(options, scaled, scale)
    declared, support = narrowed(options.support, scale, start)
    ends, _ = narrowed(natural_limits(sample.low, support), scale, start)
    f0 = hedged(start, options.floor, span_within(edges, scaled))
    smoother = Smoother(f0, options.kernel, boundaries_at(edges, scaled, ends, declared))
    if is_auto(options.bandwidth):
        repeats = separation.ties.repeats  # repeats inflate the scores of a small h
        plain = cross_validated(scaled, choice.widths, choice.scores / repeats, sum(edges))
        h = automatic_bandwidth(scaled, smoother, plain / repeats**_HEDGE_ON_REPEATS)
    else:
        h = named_bandwidth(options, scaled, smoother, rest.slope_at_the_median(scale))
    core = Core(scaled, smoother, h * options.adjust)
    smooth = SmoothPart(core, support, scale, safety_net(rest, support, around=sample))
    return smooth.with_mean(separation.masses.mean_of_rest(sample.mean), rest), separation


def _limits_of_cells(options: Options) -> tuple[float, float]:
    """The limits for spreading rounded values: the support, narrowed to that of a given start."""
    given = isinstance(options.start, LineStart)
    return narrowed(options.support, IDENTITY, options.start)[1] if given else options.support


def _own_scale(start: Any) -> Transformation | None:
    """The transformation that a start requires, or None if it suits any."""
    if isinstance(start, str) and start in _FOR_ANY_SCALE:
        return None
    return start.scale if isinstance(start, RescaledStart) and start.to_data_units else IDENTITY
