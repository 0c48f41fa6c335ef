"""Split a sample into lumps of probability and a rest that is fit for smoothing."""

from typing import NamedTuple

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.automatic.ties import piles
from hjortglad.estimation.automatic.ties.heaps import Layer, layers_of
from hjortglad.estimation.automatic.ties.spreading import spread
from hjortglad.estimation.automatic.ties.tally import Tally, background, nearest_gaps, tabulate
from hjortglad.estimation.estimates.masses import NO_MASSES, Masses
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.inputs.weights import weighted_quantile
from hjortglad.storage import stored

# A spike reaches at most this share of the way to the next value, so new values seldom fall in it.
SPIKE_REACH = 1e-4
# A larger sample's cells are filled with fewer points of more weight.
_MOST_POINTS = 10_000


@stored("ties")
class Ties(NamedTuple):
    """The typical rounding step, those of any heaps, and how many observations are worth one."""

    step: float = 0.0
    heaps: tuple[float, ...] = ()
    clumping: float = 1.0


class Separation(NamedTuple):
    """What is left to smooth, the lumps taken from it, and what its ties were due to."""

    rest: Sample
    masses: Masses = NO_MASSES
    ties: Ties = Ties()


def find_point_masses(sample: Sample) -> Floats:
    """The values that `point_masses="auto"` stands for, when the rest is not to be unrounded."""
    table, _ = tabulate(sample)
    if table.values.size < 2:
        return table.values
    return table.values[piles.isolated_masses(table, sample.total) | piles.heaped_values(table)]


def take_point_masses(sample: Sample, values: Floats, support: tuple[float, float]) -> Separation:
    """Remove all observations equal to the ascending values; the others stay as they are."""
    x, shares = sample.atoms.x, sample.data[1]
    first, stop = np.searchsorted(x, values), np.searchsorted(x, values, "right")
    kept, masses = np.ones(x.size, bool), (stop - first) / x.size
    for k, rows in enumerate(map(slice, first, stop)):
        kept[rows] = False
        if shares is not None:
            masses[k] = shares[rows].sum()
    lumps, left = Masses(values, values, values, masses, 0 * masses), x[kept]
    if not left.size or left[0] == left[-1]:
        return Separation(_stand_in(sample, left[:1], support), lumps)
    if shares is None:
        return Separation(Sample(left), lumps)
    # Rows that stand for many observations each are worth their share of the whole.
    counted = sample.total > sample.size
    n, total = (sample.n * lumps.rest, sample.total * lumps.rest) if counted else (None, None)
    return Separation(Sample(left, shares[kept] / shares[kept].sum(), n, total), lumps)


def unround(sample: Sample, support: tuple[float, float], as_point_masses: bool) -> Separation:
    """Take out what piles on single values, and spread the other ties over their cells."""
    table, listed = tabulate(sample)
    # A few light ties, as in a large sample of single-precision numbers, are far below any kernel.
    slight = table.counts @ (table.counts - 1) < 0.1 * sample.total
    if table.values.size < 2 or (slight and table.counts.max() < 1e-4 * sample.total):
        return Separation(sample)
    # Values that are never negative were not rounded up from negative ones.
    limits = (max(support[0], 0.0 if sample.low >= 0 else -np.inf), support[1])
    gaps = nearest_gaps(table.values)
    taken, lumps = _lumps(table, gaps, sample, limits, as_point_masses)
    left, x, shares = table.part(1 - taken), *sample.data
    if left.values.size + (x.size - np.count_nonzero(listed)) < 2:
        return Separation(_stand_in(sample, left.values, limits), lumps)

    total = float(sample.total - taken @ table.counts)
    finest, *heaps = layers_of(left.values, left.counts, gaps[taken < 1])
    # Once the largest repeats are taken to be exact, the lesser ones are not put down to copying.
    exact = as_point_masses and taken.any()
    clumped = not exact and piles.is_clumped(left.values, finest.counts, total)
    step = _typical_step(finest, left) if left.counts[left.counts > 1].sum() > 0.3 * total else 0.0
    # Beside many untied values, thinning the tied ones would save nothing and cost weights.
    thinning = min(1, _MOST_POINTS / total) if listed.mean() > 0.9 else 1
    parts: list[tuple[Floats, Floats]]
    if clumped:
        clumping = float(1 + finest.counts @ (finest.counts - 1) / total)
        parts = [(left.values, left.masses * finest.counts / left.counts)]
    else:
        clumping = 1 + (piles.overdispersion(finest.counts) - 1) * finest.counts.sum() / total
        parts = [spread(left, finest, limits, thinning)]
    parts += [spread(left, layer, limits, thinning) for layer in heaps]
    spacings = tuple(
        float(layer.steps.min()) for layer in heaps if layer.counts.sum() > 0.02 * total
    )
    ties = Ties(0.0 if clumped else step, spacings, max(float(clumping), 1))

    points, masses = (np.concatenate(column) for column in zip(*parts, strict=True))
    points, weights = np.append(points, x[~listed]), None
    if shares is None and np.allclose(masses * x.size, 1, 1e-9, 0):
        points.sort()
    else:
        others = (
            shares[~listed] if shares is not None else np.ones(points.size - masses.size) / x.size
        )
        weights = np.append(masses, others)
        weights /= weights.sum()
    n = max(_worth(sample, table, taken, listed, total) / ties.clumping, 2)
    # Spread over their cells, the points still say nothing of detail far finer than those.
    return Separation(
        Sample(points, weights, n, rounding=step if clumped else step / 5), lumps, ties
    )


def _worth(sample: Sample, table: Tally, taken: Floats, listed: np.ndarray, total: float) -> float:
    """Kish's effective size of what is left, were its observations independent."""
    shares = sample.data[1]
    if shares is None or sample.total > sample.size or not taken.any():
        return sample.n * total / sample.total
    left = shares.copy()
    left[listed] *= np.repeat(1 - taken, table.counts.astype(np.intp))
    left /= left.max()
    return float(left.sum() ** 2 / (left @ left))


def _lumps(
    table: Tally, gaps: Floats, sample: Sample, limits: tuple[float, float], as_point_masses: bool
) -> tuple[Floats, Masses]:
    """The share of each value's observations that is taken out, and the lumps that they form."""
    values, counts = table.values, table.counts
    at_an_end = np.zeros(values.size, bool)
    at_an_end[[0, -1]] = np.isclose(values[[0, -1]], [sample.low, sample.high], 1e-11, 0)
    expected = background(counts)
    # Inside rounded data, a value's ordinary share stays, or smoothing would refill the hole.
    excess = np.where(at_an_end | (expected < 1.5), 1, np.maximum(1 - expected / counts, 0))
    isolated = piles.isolated_masses(table, sample.total)
    if values.size <= 3:
        excess[:] = 1
    if as_point_masses:
        taken, reach = np.where(isolated, 1, excess * piles.heaped_values(table)), 0 * gaps
    else:
        taken = excess * isolated
        reach = SPIKE_REACH * np.minimum(gaps, (sample.high - sample.low) / sample.total)
        reach = np.minimum(np.maximum(reach, 1e3 * np.spacing(np.abs(values))), gaps / 2)
    spiked = (taken > 0) * (reach > 0) * 1.0
    # A limit halves the cell of a count of 0. Its whole share would be too steep a peak to smooth.
    for end, inner in ((0, 1), (-1, -2)):
        too_many = counts[end] - counts[inner] / 2
        if values[end] in limits and not taken[end] and too_many > 2 * np.sqrt(counts[end]):
            taken[end], reach[end] = min(too_many / counts[end], 0.5), gaps[end] / 2
    lows, highs = np.clip([values - reach, values + reach], sample.low, sample.high)
    return taken, Masses(
        *(column[taken > 0] for column in (values, lows, highs, table.masses * taken, spiked))
    )


def _typical_step(layer: Layer, table: Tally) -> float:
    tied = np.flatnonzero(table.counts[layer.rows] > 1)
    if not tied.size:
        return 0.0
    order = tied[np.argsort(layer.steps[tied])]
    shares = layer.counts[order] / layer.counts[order].sum()
    return float(weighted_quantile(layer.steps[order], shares, 0.5))


def _stand_in(sample: Sample, value: Floats, limits: tuple[float, float]) -> Sample:
    """Points around the one value that is left or, to no effect, over the sample if none is."""
    low, high = sample.low, sample.high
    if value.size:
        distances = np.abs(sample.atoms.x - value[0])
        reach = distances[distances > 1e-11 * (high - low)].min() / 2
        low, high = max(value[0] - reach, limits[0]), min(value[0] + reach, limits[1])
    return Sample(np.linspace(low, high, 10)[1:-1])
