"""Equal values in a table: piles become strata of their own, and rounding is undone."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.automatic.ties.piles import isolated_masses
from hjortglad.estimation.automatic.ties.tally import nearest_gaps, tabulate
from hjortglad.estimation.estimates.joint import Spike
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.paper.sphering import has_full_rank
from hjortglad.numerics.atoms import Indices

# A stratum needs this many rows for each column that varies in it, and this share of the table.
_ROWS_PER_COLUMN, _LEAST_SHARE = 4, 0.01


class Group(NamedTuple):
    """Some rows, and the columns that vary among them."""

    rows: Indices
    free: Indices


def stratified(x: Floats, group: Group) -> Iterator[Group]:
    """Split off the rows of the largest pile, and so on in each part. The others come first."""
    rows, free = group
    table = x[np.ix_(rows, free)]
    for count, column, value in sorted(_piles(table), reverse=True):
        piled = table[:, column] == value
        varying = np.ptp(table[piled], axis=0) > 0
        parts = Group(rows[~piled], free), Group(rows[piled], free[varying])
        if count >= _LEAST_SHARE * len(x) and all(_can_stand_alone(x, part) for part in parts):
            for part in parts:
                yield from stratified(x, part)
            return
    yield group


def spike_at(x: Floats, column: int, value: float, limits: Floats) -> Spike:
    """It reaches halfway to the next value, or to where that would be among evenly spaced ones."""
    values = x[:, column]
    gap = np.abs(values[values != value] - value).min()
    reach = max(min(gap, np.ptp(values) / len(x)) / 2, 4 * np.spacing(abs(value)))
    low, high = np.clip([value - reach, value + reach], *_bounds(values, limits[:, column]))
    return Spike(column, value, float(low), float(high))


def unrounded(x: Floats, weights: Floats, limits: Floats) -> Floats:
    """The rows, with each tied value moved at random within its cell, whatever their order."""
    moved, rng, order = x.copy(), np.random.default_rng(0), None
    for column, values in enumerate(x.T):
        distinct, counts = np.unique(values, return_counts=True)
        if counts.max() > 1:
            order = np.lexsort((weights, *x.T)) if order is None else order
            reach = nearest_gaps(distinct) / 2 * (counts > 1)
            cells = np.clip(
                [distinct - reach, distinct + reach], *_bounds(values, limits[:, column])
            )
            moved[order, column] = rng.uniform(*cells[:, np.searchsorted(distinct, values[order])])
    return moved


def _bounds(values: Floats, limits: Floats) -> tuple[float, float]:
    """Values that are never negative were not rounded up from negative ones."""
    return max(limits[0], 0.0 if values.min() >= 0 else -np.inf), limits[1]


def _piles(x: Floats) -> Iterator[tuple[float, int, float]]:
    for column, values in enumerate(x.T):
        table, listed = tabulate(Sample(values.copy()))
        # A column of a few codes has nothing but piles.
        if table.values.size > 3 or (table.values.size > 1 and not listed.all()):
            for k in np.flatnonzero(isolated_masses(table, len(x))):
                yield table.counts[k], column, table.values[k]


def _can_stand_alone(x: Floats, group: Group) -> bool:
    rows, free = group
    enough = rows.size >= _ROWS_PER_COLUMN * free.size
    return enough and (free.size == 0 or has_full_rank(x[np.ix_(rows, free)]))
