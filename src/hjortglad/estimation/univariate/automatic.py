"""The fully automatic fit of a sample without ties: scale and edges, start, then bandwidth."""

import numpy as np
from scipy.special import softmax

from hjortglad._arrays import Floats, blockwise
from hjortglad.estimation.bandwidths.plug_in import widened
from hjortglad.estimation.kernels import Kernel
from hjortglad.estimation.safety_net import safety_net
from hjortglad.estimation.sample import Sample
from hjortglad.estimation.scale_choice import choose_scale
from hjortglad.estimation.sheather_jones import pilot_bandwidth
from hjortglad.estimation.smoother import Smoother
from hjortglad.estimation.starts.automatic import blended, fit_candidates
from hjortglad.estimation.starts.base import LineStart
from hjortglad.estimation.starts.log_polynomial import fit_log_polynomials
from hjortglad.estimation.starts.mixture import candidate
from hjortglad.estimation.transformations import IDENTITY, Transformation
from hjortglad.estimation.univariate.core import Core
from hjortglad.estimation.univariate.smooth_part import SmoothPart

# Chosen by simulation and on real columns: see docs/simulation.md.
# An edge needs the start to be at least this high at the end as it is a tenth of the way in.
_LEAST_PILE = 0.4
# Nats per e-fold that a bandwidth must gain over Sheather–Jones: smaller, larger, larger at a wall.
_TO_NARROW, _TO_WIDEN, _TO_WIDEN_AT_A_WALL = 8.0, 16.0, 1.7
# No start is true, and a larger sample shows more of its misfit; so h falls faster than n^-0.2.
_EXTRA_RATE, _SIZE_TUNED_AT = 0.04, 200

# An edge is the declared one if no more than this many observations would fit between them.
_ROOM_TO_A_LIMIT = 10


def fit_smooth_part(
    sample: Sample,
    support: tuple[float, float],
    scale: Transformation | None,
    kernel: Kernel,
    floor: bool,
    independent: bool,
) -> SmoothPart:
    """`scale` is chosen too, unless it is given. Repeated draws are not `independent`."""
    choice = choose_scale(sample, support, scale)
    scale = choice.transformation
    scaled = on_scale(sample, scale)
    start, edges = _start_and_edges(scaled, choice.piled)
    smoother = _with_edges(scaled, start, kernel, floor, scale.interval(support), edges)
    pilot = pilot_bandwidth(scaled)
    if choice.widths.size and independent:  # or else a point would predict its own copies
        pilot = _reconsidered(pilot, choice.widths, choice.scores_with(edges), any(edges))
        pilot = max(pilot, 0.6 * scaled.rounding)
    h = widened(pilot, scaled, smoother) * min(1, (_SIZE_TUNED_AT / sample.n) ** _EXTRA_RATE)
    return SmoothPart(Core(scaled, smoother, h), support, scale, safety_net(sample, support))


def on_scale(sample: Sample, scale: Transformation) -> Sample:
    """The transformed sample."""
    if scale == IDENTITY:
        return sample
    slope = scale.slope_at_the_median(sample)
    values = blockwise(scale.forward, sample.atoms.x)
    return Sample(values, sample.data[1], sample.n, sample.total, sample.rounding * slope)


def _start_and_edges(
    sample: Sample, piled: tuple[bool, bool]
) -> tuple[LineStart, tuple[bool, bool]]:
    """A plain kernel estimate takes a steep rise for an edge too, so the start has a veto."""
    fits = fit_candidates(sample)
    if any(piled):
        abrupt = [candidate(fit, sample, k) for fit, k in fit_log_polynomials(sample, piled)]
        start = blended(fits + abrupt, sample)
        at_ends, inside = start.pdf(sample.quantile([[0.0, 1.0], [0.1, 0.9]]))
        low, high = np.logical_and(piled, at_ends >= _LEAST_PILE * inside).tolist()
        if low or high:
            return start, (low, high)
    return blended(fits, sample), (False, False)


def _with_edges(
    sample: Sample,
    start: LineStart,
    kernel: Kernel,
    floor: bool,
    support: tuple[float, float],
    edges: tuple[bool, bool],
) -> Smoother:
    """A wall at each edge: the declared limit if it is near, or else a steep fall at the end."""
    walls, span, decays = list(support), [-np.inf, np.inf], [0.0, 0.0]
    few = min(3 / sample.n, 0.5)
    for side in np.flatnonzero(edges):
        end, near = sample.quantile(np.abs(side - np.array([0, few]))).tolist()
        # Level beyond the data, where the start's members end as they please.
        span[side] = end
        gap = max(abs(near - end) / 3, 1e3 * np.spacing(abs(end)), 1e-9 * sample.scale)
        if abs(support[side] - end) > _ROOM_TO_A_LIMIT * gap + sample.rounding:
            walls[side], decays[side] = end, gap
    return Smoother(
        start,
        kernel,
        floor,
        support,
        (walls[0], walls[1]),
        (span[0], span[1]),
        (decays[0], decays[1]),
    )


def _reconsidered(pilot: float, widths: Floats, scores: Floats, walled: bool) -> float:
    """Sheather–Jones, moved as far as the leave-one-out scores of other widths warrant.

    It takes a jump at an edge for roughness, and can miss structure far finer than the spread.
    """
    if pilot <= widths[0]:  # finer than the scores can see
        return pilot
    logs = np.log(widths / pilot)
    trials = np.linspace(logs[0], logs[-1], 120)
    # Parabolas through each three scores, as a straight line would miss the top.
    near = np.clip(np.rint(np.interp(trials, logs, np.arange(logs.size))), 1, logs.size - 2)
    k = near.astype(np.intp)
    u = (trials - logs[k]) / (logs[1] - logs[0])
    gains = (
        scores[k] + u * (scores[k + 1] - scores[k - 1]) / 2 + u * u * np.diff(scores, 2)[k - 1] / 2
    )
    rates = np.where(trials < 0, -_TO_NARROW, _TO_WIDEN_AT_A_WALL if walled else _TO_WIDEN)
    return float(pilot * np.exp(softmax(gains - rates * trials) @ trials))
