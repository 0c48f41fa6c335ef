"""Undo rounding: spread each value's observations over the cell that they came from."""

import numpy as np

from hjortglad._arrays import Floats, ranks_in_runs
from hjortglad.estimation.automatic.ties.heaps import Layer
from hjortglad.estimation.automatic.ties.tally import Tally

_FEWEST_IN_A_CELL = 2


def spread(
    table: Tally, layer: Layer, limits: tuple[float, float], thinning: float
) -> tuple[Floats, Floats]:
    """Evenly ranked points in each cell, within the limits, and their shares of the weight.

    There are `thinning` points for each observation.
    """
    values, counts = table.values[layer.rows], layer.counts
    half = np.where(table.counts[layer.rows] > 1, layer.steps / 2, 0)
    low, high = np.maximum(values - half, limits[0]), np.minimum(values + half, limits[1])
    points = np.maximum(counts * thinning, np.minimum(counts, _FEWEST_IN_A_CELL))
    points = np.maximum(points.round(), 1).astype(np.intp)
    cell = np.repeat(np.arange(values.size), points)
    rank = (ranks_in_runs(points) + 0.5) / points[cell]
    # The quantile of a density that goes from 1 - tilt to 1 + tilt across the cell.
    tilt = _tilts(low, high, counts)[cell]
    place = 2 * rank / (1 - tilt + np.sqrt((1 - tilt) ** 2 + 4 * tilt * rank))
    masses = table.masses[layer.rows] * counts / table.counts[layer.rows] / points
    return low[cell] + (high - low)[cell] * place, masses[cell]


def _tilts(low: Floats, high: Floats, counts: Floats) -> Floats:
    """Slopes that let touching cells meet at the harmonic mean of their densities, or nearly."""
    widths = high - low
    touching = (low[1:] - high[:-1] < 0.25 * widths[1:]) & (widths[:-1] > 0) & (widths[1:] > 0)
    sparsity = widths / counts
    with np.errstate(invalid="ignore"):
        meeting = 2 / (sparsity[1:] + sparsity[:-1] + ~touching)
    left = np.append(1, np.where(touching, meeting * sparsity[1:], 1))
    right = np.append(np.where(touching, meeting * sparsity[:-1], 1), 1)
    return (right - left) / (right + left)
