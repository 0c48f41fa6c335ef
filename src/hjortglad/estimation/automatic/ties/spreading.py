"""Undo rounding: spread each value's observations over the cell that they came from.

This is jittering (Nagler 2018). A column's points are placed at even ranks, which adds no noise.
"""

import numpy as np

from hjortglad._arrays import Floats, ranks_in_runs
from hjortglad.estimation.automatic.ties.account import Account, Layer
from hjortglad.estimation.automatic.ties.tally import Tally

_FEWEST_IN_A_CELL = 2
# Cells touch if the space between them is under this share of their width.
_TOUCHING = 0.25


def spread(account: Account, layer: Layer, thinning: float) -> tuple[Floats, Floats]:
    """Evenly ranked points in each cell, and their weights.

    There are `thinning` points for each observation, and a row's repeats count as one of those.
    """
    tally = account.tally
    layer = layer.part(layer.counts > 1e-9)
    if not layer.rows.size:
        return np.empty(0), np.empty(0)
    counts, (low, high) = layer.counts, _cells(tally, layer, account.limits)
    worth = counts / account.repeats
    points = np.maximum(worth * thinning, np.minimum(worth, _FEWEST_IN_A_CELL))
    points = np.maximum(points.round(), 1).astype(np.intp)
    cell = np.repeat(np.arange(counts.size), points)
    rank = (ranks_in_runs(points) + 0.5) / points[cell]
    # The quantile of a density that goes from 1 - tilt to 1 + tilt across the cell.
    tilt = _tilts(low, high, counts)[cell]
    place = 2 * rank / (1 - tilt + np.sqrt((1 - tilt) ** 2 + 4 * tilt * rank))
    masses = tally.masses[layer.rows] * counts / tally.counts[layer.rows] / points
    return low[cell] + (high - low)[cell] * place, masses[cell]


def jittered(account: Account, rng: np.random.Generator) -> Floats:
    """A random point of its cell or spike for each listed observation, in their sorted order.

    In a table, even ranks would tie one column's noise to another's.
    """
    tally = account.tally
    layers = [
        *account.layers,
        Layer(np.arange(tally.values.size), account.spiked, 2 * account.reach),
    ]
    cells = Layer(*map(np.concatenate, zip(*layers, strict=True)))
    cells = cells.part(np.argsort(cells.rows, kind="stable"))
    counts = tally.counts.astype(np.intp)
    ranks = np.repeat(np.cumsum(counts) - counts, counts) + counts.repeat(counts) * rng.uniform(
        1e-6, 1 - 1e-6, counts.sum()
    )
    chosen = np.searchsorted(np.cumsum(cells.counts), ranks)
    low, high = _cells(tally, cells, account.limits)[:, chosen]
    return rng.uniform(low, high, chosen.size)


def _cells(tally: Tally, layer: Layer, limits: tuple[float, float]) -> Floats:
    values, half = tally.values[layer.rows], layer.steps / 2 * (tally.counts[layer.rows] > 1)
    return np.clip([values - half, values + half], *limits)


def _tilts(low: Floats, high: Floats, counts: Floats) -> Floats:
    """Slopes that let touching cells meet at the harmonic mean of their densities, or nearly."""
    widths = high - low
    touching = (low[1:] - high[:-1] < _TOUCHING * widths[1:]) & (widths[:-1] > 0) & (widths[1:] > 0)
    sparsity = widths / counts
    with np.errstate(invalid="ignore"):
        meeting = 2 / (sparsity[1:] + sparsity[:-1] + ~touching)
    left = np.append(1, np.where(touching, meeting * sparsity[1:], 1))
    right = np.append(np.where(touching, meeting * sparsity[:-1], 1), 1)
    return (right - left) / (right + left)
