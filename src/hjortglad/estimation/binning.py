"""The fast path: a few thousand atoms whose kernel sum stands in for that of all the data."""

from collections.abc import Callable

import numpy as np

from hjortglad._arrays import Floats, blocks
from hjortglad.estimation.atoms import Atoms
from hjortglad.estimation.sample import Sample
from hjortglad.estimation.smoother import Smoother

_SMALL_SAMPLE, LARGE_SAMPLE = 512, 20_000
_MOST_BINS = 2**19
# Bins are numbered from here, which is also how many rows are summed at a time: see `_totals`.
_FIRST = 2**18

# Where log f0 changes by more than this across a bin, 1/f0 is taken point by point.
_STEEP = 0.02


def fast_atoms(sample: Sample, smoother: Smoother, h: float) -> Atoms:
    """`smoother.divided(sample.atoms)`, merged as far as a 1e-4 accuracy allows."""
    if sample.size <= _SMALL_SAMPLE:
        return smoother.divided(sample.atoms)
    cell = h / smoother.kernel.resolution
    binned = None
    if sample.size > LARGE_SAMPLE and sample.low < sample.high:
        binned = _binned(sample, smoother, min(h / 96, cell / 2, (sample.high - sample.low) / 4096))
    divided = smoother.divided(binned or sample.atoms)
    # A bump dragged far from its observation magnifies the error in that one's position.
    pull = max(smoother.pull(divided.x[rows]).max() for rows in blocks(divided.x.size))
    return divided.merged(cell / max(1, pull / 2.5))


def _binned(sample: Sample, smoother: Smoother, width: float) -> Atoms | None:
    """One atom at each bin's centre of mass, in a pass that neither sorts nor evaluates f0.

    Points in steep bins, or beyond the bins, stay as they are. None if those are many.
    """
    values, weights = sample.data
    fits = (sample.high - sample.low) / width < _MOST_BINS
    count = int((sample.high - sample.low) / width) + 3 if fits else _MOST_BINS
    middle = np.median(values[:: sample.size // 1000]) if not fits else 0.0
    origin = sample.low - 1.001 * width if fits else middle - width * count / 2

    origin -= _FIRST * width

    def positions(x: Floats) -> Floats:
        position = x - origin
        position *= 1 / width
        return position if fits else np.clip(position, _FIRST, _FIRST + count - 1, out=position)

    mass, moment = _totals(values, weights, positions, count)
    used = np.flatnonzero(mass > 0)
    with np.errstate(invalid="ignore"):
        change = smoother.log_start(origin + width * (_FIRST + used + 1))
        change -= smoother.log_start(origin + width * (_FIRST + used))
    smooth = (np.abs(change) < _STEEP) & (fits | ((used > 0) & (used < count - 1)))
    binned = used[smooth]
    x = np.clip(origin + width * (moment[binned] / mass[binned]), sample.low, sample.high)
    masses = mass[binned]
    if not smooth.all():
        apart = np.zeros(_FIRST + count, bool)
        apart[_FIRST + used[~smooth]] = True
        chosen = np.concatenate(
            [apart[positions(values[rows]).astype(np.intp)] for rows in blocks(sample.size)]
        )
        if chosen.sum() > sample.size / 8:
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
