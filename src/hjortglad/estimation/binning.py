"""The fast path: a few thousand atoms whose kernel sum stands in for that of all the data."""

import numpy as np

from hjortglad._arrays import Floats, blocks
from hjortglad.estimation.atoms import Atoms, Indices
from hjortglad.estimation.sample import Sample
from hjortglad.estimation.smoother import Smoother

_SMALL_SAMPLE, _LARGE_SAMPLE = 512, 20_000
_MOST_BINS = 2**19

# Where log f0 changes by more than this across a bin, 1/f0 is taken point by point.
_STEEP = 0.02


def fast_atoms(sample: Sample, smoother: Smoother, h: float) -> Atoms:
    """`smoother.divided(sample.atoms)`, merged as far as a 1e-4 accuracy allows."""
    if sample.size <= _SMALL_SAMPLE:
        return smoother.divided(sample.atoms)
    cell = h / smoother.kernel.resolution
    binned = None
    if sample.size > _LARGE_SAMPLE and sample.low < sample.high:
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

    def locate(rows: slice) -> tuple[Floats, Indices]:
        position = values[rows] - origin
        position *= 1 / width
        if not fits:
            np.clip(position, 0, count - 1, out=position)
        return position, position.astype(np.intp)

    mass, moment = np.zeros(count), np.zeros(count)
    for rows in blocks(sample.size):
        position, index = locate(rows)
        np.add.at(mass, index, 1.0 if weights is None else weights[rows])
        np.add.at(moment, index, position if weights is None else position * weights[rows])
    used = np.flatnonzero(mass > 0)
    with np.errstate(invalid="ignore"):
        change = smoother.log_start(origin + width * (used + 1))
        change -= smoother.log_start(origin + width * used)
    smooth = (np.abs(change) < _STEEP) & (fits | ((used > 0) & (used < count - 1)))
    binned = used[smooth]
    x = np.clip(origin + width * (moment[binned] / mass[binned]), sample.low, sample.high)
    masses = mass[binned]
    if not smooth.all():
        apart = np.zeros(count, bool)
        apart[used[~smooth]] = True
        chosen = np.concatenate([apart[locate(rows)[1]] for rows in blocks(sample.size)])
        if chosen.sum() > sample.size / 8:
            return None
        x = np.append(x, values[chosen])
        masses = np.append(masses, np.ones(chosen.sum()) if weights is None else weights[chosen])
        order = np.argsort(x)
        x, masses = x[order], masses[order]
    return Atoms(x, np.log(masses / masses.sum()))
