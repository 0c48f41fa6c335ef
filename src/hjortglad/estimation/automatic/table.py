"""The prepared fit of a table: strata, then for each its scales, start and bandwidth.

Rows that share a spike in some column form a stratum, and are fitted apart in their other columns.
The estimate is the mixture of the strata, over a little mass in heavy tails.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.automatic.balanced import BalancedTableCore
from hjortglad.estimation.automatic.margins import choose_margins
from hjortglad.estimation.automatic.ties.strata import TableTies
from hjortglad.estimation.estimates.joint import Joint, Stratum
from hjortglad.estimation.estimates.safety_net import safety_net
from hjortglad.estimation.inputs.options import Options, is_auto
from hjortglad.estimation.inputs.sample import column_samples
from hjortglad.estimation.inputs.tables import Names
from hjortglad.estimation.inputs.weights import effective_size
from hjortglad.estimation.paper.multivariate.choice import (
    Sphered,
    sphered,
    table_bandwidth,
    table_core,
    table_start,
)
from hjortglad.estimation.paper.multivariate.core import TableCore
from hjortglad.estimation.paper.multivariate.gaussians import fit_gaussians
from hjortglad.estimation.paper.multivariate.start import MultivariateStart
from hjortglad.estimation.paper.sphering import has_full_rank, require_full_rank

# The automatic start hedges, as tempering does in one dimension, by inflating its covariances.
_WIDENING = 2.0
# The heavy tails hold so many observations' worth of mass.
_OBSERVATIONS_IN_THE_NET = 0.5
# Up to this share of the rows are far if they are so many times as far out as the next.
_MOST_FAR, _FAR_FACTOR = 0.02, 4.0


def fit_prepared_table(x: Floats, weights: Floats, names: Names, options: Options) -> Joint:
    """The start and bandwidth that `options` name are those of the rows on no spike."""
    n, d = x.shape
    usual = _usual_rows(x)
    require_full_rank(x[usual], names)
    net_share = _OBSERVATIONS_IN_THE_NET / (effective_size(n, weights) + 1)
    strata: list[Stratum] = []
    factor = 1.0
    ties = TableTies(x, options.limits)
    moved = ties.unrounded(weights)
    for rows, free in ties.strata():
        share, core = float(weights[rows].sum()), None
        if free.size:
            own = _for_stratum(options, free, factor) if strata else options
            labels = names and tuple(names[k] for k in free)
            table, shares = moved[np.ix_(rows, free)], weights[rows] / share
            core, found = _fit_stratum(table, shares, labels, own, ties.repeats)
            factor = factor if strata else found
        fixed = np.setdiff1d(np.arange(d), free).tolist()
        spikes = tuple(ties.spike(rows[0], k) for k in fixed)
        strata.append(Stratum(share * (1 - net_share), spikes, tuple(free.tolist()), core))
    columns = zip(column_samples(x[usual], weights[usual]), options.limits.T.tolist(), strict=True)
    net = (replace(safety_net(sample, tuple(ends)), share=1.0) for sample, ends in columns)
    return Joint(tuple(strata), tuple(net))


def chosen_table_start(start: Any, rows: Sphered) -> MultivariateStart:
    """Ours for "auto": a mixture of multinormals, hedged. Otherwise the paper's."""
    if not is_auto(start):
        return table_start(start, rows)
    fitted = fit_gaussians(rows.y, rows.weights, rows.n).widened(_WIDENING)
    return MultivariateStart(rows.frame, fitted, _WIDENING, rows.margins)


def _fit_stratum(
    x: Floats, weights: Floats, names: Names, options: Options, repeats: float
) -> tuple[TableCore, float]:
    """Its estimate, and the factor by which a given sphered bandwidth exceeds the automatic one.

    Far rows get their bumps, but no say in the scales, the start or the bandwidth.
    """
    usual = _usual_rows(x)
    shares = weights[usual] / weights[usual].sum()
    scales = choose_margins(x[usual], shares, options)
    rows = sphered(x[usual], shares, names, scales, options.kernel)
    rows = rows._replace(n=max(rows.n / repeats, 2))
    start = chosen_table_start(options.start, rows)
    h, factor = table_bandwidth(options, start, rows), 1.0
    if isinstance(options.bandwidth, float) and h < np.inf:
        factor = float(h / table_bandwidth(replace(options, bandwidth="auto"), start, rows))
    core_type = BalancedTableCore if is_auto(options.start) else TableCore
    return table_core(x, weights, start, h * options.adjust, options, core_type), factor


def _for_stratum(options: Options, free: np.ndarray, factor: float) -> Options:
    """The options for rows on a spike, which have fewer columns.

    A density of all the columns does not suit them. Nor does one sphered bandwidth: they get
    their own automatic one, times the same factor as the other rows.
    """
    bandwidth = options.bandwidth
    if isinstance(bandwidth, np.ndarray):
        bandwidth = bandwidth[free]
    elif isinstance(bandwidth, float) and bandwidth < np.inf:
        bandwidth = "auto"
    return replace(
        options,
        start=options.start if isinstance(options.start, str) else "auto",
        bandwidth=bandwidth,
        adjust=options.adjust * factor,
        limits=options.limits[:, free],
        scales=tuple(options.scales[k] for k in free),
    )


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
