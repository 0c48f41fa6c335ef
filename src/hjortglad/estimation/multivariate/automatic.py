"""The fully automatic fit of a table: strata, then for each its scales, start and bandwidth."""

from dataclasses import replace

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.kernels import GAUSSIAN, Kernel
from hjortglad.estimation.multivariate.bandwidths import for_kernel, mixture_bandwidth
from hjortglad.estimation.multivariate.gaussians import fit_gaussians
from hjortglad.estimation.multivariate.joint import Joint, Stratum
from hjortglad.estimation.multivariate.margins import UNCHANGED, margins
from hjortglad.estimation.multivariate.smooth_part import SmoothPart
from hjortglad.estimation.multivariate.start import MultivariateStart
from hjortglad.estimation.multivariate.ties import Group, spike_at, stratified, unrounded
from hjortglad.estimation.safety_net import safety_net
from hjortglad.estimation.sample import Sample
from hjortglad.estimation.scale_choice import choose_margin
from hjortglad.estimation.sphering import fit_frame, has_full_rank, require_full_rank
from hjortglad.estimation.tables import Names
from hjortglad.estimation.transformations import Transformation
from hjortglad.estimation.weights import effective_size

# The automatic start hedges, as tempering does in one dimension, by inflating its covariances.
WIDENING = 2.0
# Chosen on real tables and by simulation: see docs/simulation.md.
_SHARE_OF_BIC_PRICE, _OBSERVATIONS_IN_THE_NET = 0.7, 0.5
# Up to this share of the rows are far if they are so many times as far out as the next.
_MOST_FAR, _FAR_FACTOR = 0.02, 4.0


def fit_joint(
    x: Floats,
    weights: Floats,
    names: Names,
    limits: Floats,
    scales: list[Transformation | None],
    kernel: Kernel,
    floor: bool,
) -> Joint:
    """A scale of None is chosen too."""
    n, d = x.shape
    usual = _usual_rows(x)
    require_full_rank(x[usual], names)
    net_share = _OBSERVATIONS_IN_THE_NET / (effective_size(n, weights) + 1)
    strata = []
    for rows, free in stratified(x, Group(np.arange(n), np.arange(d))):
        share, smooth = float(weights[rows].sum()), None
        if free.size:
            smooth = _fit_smooth_part(
                x[np.ix_(rows, free)],
                weights[rows] / share,
                names and tuple(names[k] for k in free),
                limits[:, free],
                [scales[k] for k in free],
                kernel,
                floor,
            )
        fixed = np.setdiff1d(np.arange(d), free).tolist()
        spikes = tuple(spike_at(x, k, float(x[rows[0], k]), limits) for k in fixed)
        strata.append(Stratum(share * (1 - net_share), spikes, tuple(free.tolist()), smooth))
    columns = zip(column_samples(x[usual], weights[usual]), limits.T.tolist(), strict=True)
    net = (replace(safety_net(sample, tuple(ends)), share=1.0) for sample, ends in columns)
    return Joint(tuple(strata), tuple(net))


def column_samples(x: Floats, weights: Floats) -> list[Sample]:
    """Each column by itself."""
    shares = weights / weights.sum() if np.ptp(weights) else None
    return [Sample(column.copy(), shares) for column in x.T]


def _fit_smooth_part(
    x: Floats,
    weights: Floats,
    names: Names,
    limits: Floats,
    scales: list[Transformation | None],
    kernel: Kernel,
    floor: bool,
) -> SmoothPart:
    """Far rows get their bumps, but no say in the scales, the start or the bandwidth."""
    usual = _usual_rows(x)
    x = unrounded(x, weights, limits)
    shares = weights[usual] / weights[usual].sum()
    n = effective_size(shares.size, shares)
    columns = zip(scales, column_samples(x[usual], shares), limits.T.tolist(), strict=True)
    chosen = margins(
        [given or choose_margin(sample, tuple(ends)) for given, sample, ends in columns]
    )
    scaled = chosen.forward(x[usual])
    # One column can be a function of another, such as its logarithm.
    if not any(scales) and not has_full_rank(scaled):
        chosen, scaled = UNCHANGED, x[usual]
    frame = fit_frame(scaled, shares, names, canonical=kernel is GAUSSIAN)
    fitted = fit_gaussians(frame.sphere(scaled), shares, n, _SHARE_OF_BIC_PRICE).widened(WIDENING)
    h = for_kernel(mixture_bandwidth(fitted, n), kernel, x.shape[1])
    log_floor = fitted.floor().middle if floor else -np.inf
    start = MultivariateStart(frame, fitted, WIDENING, chosen)
    return SmoothPart(x, weights, start, h, kernel, log_floor, limits, balanced=True)


def _usual_rows(x: Floats) -> np.ndarray:
    """All but the few that lie beyond a wide gap in some column, such as codes for missing."""
    usual, most = np.ones(len(x), bool), max(int(_MOST_FAR * len(x)), 1)
    for column in x.T:
        distances = np.abs(column - np.median(column))
        largest = np.sort(distances)[-most - 1 :]
        gaps = np.flatnonzero((largest[1:] > _FAR_FACTOR * largest[:-1]) & (largest[:-1] > 0))
        if gaps.size:
            usual &= distances <= largest[gaps[0]]
    return usual if usual.all() or has_full_rank(x[usual]) else np.ones(len(x), bool)
