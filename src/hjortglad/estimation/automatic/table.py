"""The prepared fit of a table: strata, then for each its scales, start and bandwidth.

Rows that share a spike in some column form a stratum, and are fitted apart in their other columns.
The estimate is the mixture of the strata, over a little mass in heavy tails.
"""

from dataclasses import replace

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.automatic.balanced import BalancedTableCore
from hjortglad.estimation.automatic.far_rows import usual_rows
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
from hjortglad.estimation.paper.multivariate.gaussians import Gaussians, fit_gaussians
from hjortglad.estimation.paper.multivariate.start import MultivariateStart
from hjortglad.estimation.paper.sphering import require_full_rank

# The automatic start hedges, as tempering does in one dimension, by inflating its covariances.
_WIDENING = 2.0
# A component of it needs this many rows for each column, and as many for its mean.
_ROWS_PER_COLUMN = 2
# The mass of the heavy tails, in observations.
_OBSERVATIONS_IN_THE_NET = 0.5


def fit_prepared_table(x: Floats, weights: Floats, names: Names, options: Options) -> Joint:
    """The start and bandwidth that `options` name are those of the rows on no spike."""
    n, d = x.shape
    usual = usual_rows(x)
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
            cells, shares = np.ix_(rows, free), weights[rows] / share
            core, found = _fit_stratum(moved[cells], x[cells], shares, labels, own, ties.repeats)
            factor = factor if strata else found
        fixed = np.setdiff1d(np.arange(d), free).tolist()
        spikes = tuple(ties.spike(rows[0], k) for k in fixed)
        strata.append(Stratum(share * (1 - net_share), spikes, tuple(free.tolist()), core))
    columns = zip(column_samples(x[usual], weights[usual]), options.limits.T.tolist(), strict=True)
    net = (replace(safety_net(sample, tuple(ends)), share=1.0) for sample, ends in columns)
    return Joint(tuple(strata), tuple(net))


def automatic_table_start(rows: Sphered) -> MultivariateStart:
    """A mixture of multinormals, hedged."""
    fitted = _without_stray_components(fit_gaussians(rows.y, rows.weights, rows.n), rows.n)
    return MultivariateStart(rows.frame, fitted.widened(_WIDENING), _WIDENING, rows.margins)


def _without_stray_components(mixture: Gaussians, n: float) -> Gaussians:
    """A component on a few outliers is nearly singular, and would make them the highest points."""
    rows, d = n * mixture.weights, mixture.means.shape[1]
    kept = (rows >= _ROWS_PER_COLUMN * (d + 1)) | (rows == rows.max())
    return Gaussians(rows[kept] / rows[kept].sum(), mixture.means[kept], mixture.covariances[kept])


def _fit_stratum(
    x: Floats, recorded: Floats, weights: Floats, names: Names, options: Options, repeats: float
) -> tuple[TableCore, float]:
    """Its estimate, and the factor by which a given sphered bandwidth exceeds the automatic one.

    `x` has the `recorded` rows with their ties jittered. Far rows get their bumps, but no say in
    the scales, the start or the bandwidth.
    """
    usual = usual_rows(x)
    shares = weights[usual] / weights[usual].sum()
    scales = choose_margins(x[usual], shares, options, recorded)
    rows = sphered(x[usual], shares, names, scales, options.kernel)
    rows = rows._replace(n=max(rows.n / repeats, 2))
    start = (
        automatic_table_start(rows) if is_auto(options.start) else table_start(options.start, rows)
    )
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
