"""Fine bins for a large sample, in one pass that neither sorts it nor evaluates the start on it."""

from collections.abc import Callable

import numpy as np

from hjortglad._arrays import Floats, blocks
from hjortglad.numerics.atoms import Atoms

_MOST_BINS = 2**19
# Bins are numbered from here, which is also how many rows are summed at a time: see `_totals`.
_FIRST = 2**18

# Where log f0 changes by more than this across a bin, 1/f0 is taken point by point.
_STEEP = 0.02
# If a larger share of the points must stay as they are, binning saves too little.
_MOST_LEFT_ALONE = 1 / 8


def binned(
    values: Floats,
    weights: Floats | None,
    ends: tuple[float, float],
    width: float,
    log_f0: Callable[[Floats], Floats],
) -> Atoms | None:
    """One atom at each bin's centre of mass. `ends` are the least and the greatest value.

    Points in bins where f0 is steep, or beyond the bins, stay as they are. None if those are many.
    """
    low, high = ends
    fits = (high - low) / width < _MOST_BINS
    count = int((high - low) / width) + 3 if fits else _MOST_BINS
    middle = np.median(values[:: values.size // 1000]) if not fits else 0.0
    origin = low - 1.001 * width if fits else middle - width * count / 2

    origin -= _FIRST * width

    def positions(x: Floats) -> Floats:
        position = x - origin
        position *= 1 / width
        return position if fits else np.clip(position, _FIRST, _FIRST + count - 1, out=position)

    mass, moment = _totals(values, weights, positions, count)
    used = np.flatnonzero(mass > 0)
    with np.errstate(invalid="ignore"):
        change = log_f0(origin + width * (_FIRST + used + 1))
        change -= log_f0(origin + width * (_FIRST + used))
    smooth = (np.abs(change) < _STEEP) & (fits | ((used > 0) & (used < count - 1)))
    kept = used[smooth]
    x = np.clip(origin + width * (moment[kept] / mass[kept]), low, high)
    masses = mass[kept]
    if not smooth.all():
        apart = np.zeros(_FIRST + count, bool)
        apart[_FIRST + used[~smooth]] = True
        chosen = np.concatenate(
            [apart[positions(values[rows]).astype(np.intp)] for rows in blocks(values.size)]
        )
        if chosen.sum() > _MOST_LEFT_ALONE * values.size:
            return None
        x = np.append(x, values[chosen])
        masses = np.append(masses, np.ones(chosen.sum()) if weights is None else weights[chosen])
        order = np.argsort(x)
        x, masses = x[order], masses[order]
    return Atoms(x, np.log(masses / masses.sum()))


def _totals(
    values: Floats, weights: Floats | None, positions: Callable[[Floats], Floats], count: int
) -> tuple[Floats, Floats]:
    """Each bin's mass, and the sum of its masses times their positions.

    Without weights the sum alone is needed: a bin's number is at least its count of rows, so the
    sum over that number rounds to the count.
    """
    totals = np.empty((2, _FIRST + count))
    mass, moment = np.zeros((2, count))
    for begin in range(0, values.size, _FIRST):
        x, totals[:, _FIRST:] = values[begin : begin + _FIRST], 0
        for rows in blocks(x.size):
            position = positions(x[rows])
            index = position.astype(np.intp)
            if weights is not None:
                np.add.at(totals[0], index, weights[begin:][rows])
                position *= weights[begin:][rows]
            np.add.at(totals[1], index, position)
        counted, sums = totals[:, _FIRST:]
        mass += np.rint(sums / (np.arange(count) + (_FIRST + 0.5))) if weights is None else counted
        moment += sums
    return mass, moment
