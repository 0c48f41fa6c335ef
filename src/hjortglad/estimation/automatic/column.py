"""The prepared fit of one column: the paper's estimator, with our steps before and after it."""

from typing import Any

from hjortglad.estimation.automatic.bandwidth import prepared_bandwidth
from hjortglad.estimation.automatic.choices import as_used, chosen_bandwidth, chosen_start, narrowed
from hjortglad.estimation.automatic.edges import boundaries_at, find_edges, span_within
from hjortglad.estimation.automatic.scale_choice import choose_scale
from hjortglad.estimation.estimates.safety_net import safety_net
from hjortglad.estimation.estimates.smooth_part import SmoothPart
from hjortglad.estimation.inputs.options import Options, is_auto
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.paper.core import Core
from hjortglad.estimation.paper.smoother import Smoother
from hjortglad.estimation.paper.starts.rescaled import RescaledStart
from hjortglad.numerics.transformations import IDENTITY, Transformation

# These starts have a free place and spread, and so serve on any scale.
_FOR_ANY_SCALE = ("auto", "uniform", "normal", "robust_normal", "mixture")


def fit_prepared(rest: Sample, options: Options, independent: bool) -> SmoothPart:
    """The density of what is left once ties are dealt with."""
    choice = choose_scale(rest, options.support, options.scales[0] or _own_scale(options.start))
    scale = choice.transformation
    scaled = rest.on_scale(scale)
    edges, automatic = find_edges(scaled, choice.piled)
    start = automatic if is_auto(options.start) else chosen_start(options, scaled, scale)
    ends, support = narrowed(options.support, scale, start)
    f0 = as_used(start, options.floor, span_within(edges, scaled))
    smoother = Smoother(f0, options.kernel, boundaries_at(edges, scaled, ends))
    if is_auto(options.bandwidth):
        widths = choice.widths if independent else choice.widths[:0]
        h = prepared_bandwidth(scaled, smoother, widths, choice.scores_with(edges), any(edges))
    else:
        h = chosen_bandwidth(options, scaled, smoother, rest.slope_at_the_median(scale))
    core = Core(scaled, smoother, h * options.adjust)
    return SmoothPart(core, support, scale, safety_net(rest, support))


def _own_scale(start: Any) -> Transformation | None:
    """The scale that a model of the data lives on; None for a start that serves on any."""
    if isinstance(start, str) and start in _FOR_ANY_SCALE:
        return None
    return start.scale if isinstance(start, RescaledStart) and start.to_data_units else IDENTITY
