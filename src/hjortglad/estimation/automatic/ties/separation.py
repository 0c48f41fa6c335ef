"""Split a column into point masses, spikes and a rest that is fit for smoothing.

The account of its ties says which observations go where.
"""

from typing import NamedTuple

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.automatic.ties.account import Account, account_of
from hjortglad.estimation.automatic.ties.spreading import spread
from hjortglad.estimation.estimates.masses import NO_MASSES, Masses
from hjortglad.estimation.inputs.notices import warn
from hjortglad.estimation.inputs.options import Options
from hjortglad.estimation.inputs.sample import Sample

# A larger sample's cells are filled with fewer points of more weight, if this share of it is tied.
_MOST_POINTS, _MOSTLY_TIED = 10_000, 0.9
# Data count as rounded, or as heaped at some step, from these shares of the observations.
_LEAST_ROUNDED, _LEAST_HEAPED = 0.3, 0.02
# Spread over their cells, the points still say nothing of detail under this share of a step.
_FINEST_DETAIL = 0.3


class Ties(NamedTuple):
    """The typical rounding step, those of any heaps, and how many observations are worth one."""

    step: float = 0.0
    heaps: tuple[float, ...] = ()
    repeats: float = 1.0


class Separation(NamedTuple):
    """What is left to smooth, the masses taken from it, and what its ties were due to."""

    rest: Sample
    masses: Masses = NO_MASSES
    ties: Ties = Ties()


def without_point_masses(sample: Sample, options: Options) -> Separation:
    """Remove all observations that equal a point mass; the others stay as they are."""
    values = options.point_masses
    if options.find_point_masses and not options.prepare:
        account = account_of(sample, options.support)
        values = account.tally.values[_exact(account) > 0] if account else np.empty(0)
    if values is None:
        return Separation(sample)
    sample.require_spread("separating point masses")
    x, shares = sample.atoms.x, sample.data[1]
    first, stop = np.searchsorted(x, values), np.searchsorted(x, values, "right")
    if (absent := values[first == stop]).size:
        warn(f"no observation equals the point mass {absent[0].item()!r}, so its probability is 0")
    kept, found = np.ones(x.size, bool), (stop - first) / x.size
    for k, rows in enumerate(map(slice, first, stop)):
        kept[rows] = False
        if shares is not None:
            found[k] = shares[rows].sum()
    masses, left = Masses(values, values, values, found, 0 * found), x[kept]
    if not left.size or left[0] == left[-1]:
        return Separation(_stand_in(sample, left[:1], options.support), masses)
    if shares is None:
        return Separation(Sample(left), masses)
    # Rows that stand for many observations each are worth their share of the whole.
    counted = sample.total > sample.size
    n, total = (sample.n * masses.rest, sample.total * masses.rest) if counted else (None, None)
    return Separation(Sample(left, shares[kept] / shares[kept].sum(), n, total), masses)


def unround(sample: Sample, support: tuple[float, float], as_point_masses: bool) -> Separation:
    """Take out the spikes, or else the point masses, and spread the other ties over their cells."""
    account = account_of(sample, support)
    if account is None:
        return Separation(sample)
    tally, listed, (x, shares) = account.tally, account.tally.listed, sample.data
    taken, reach = account.spiked, account.reach
    if as_point_masses:
        taken, reach = _exact(account), 0 * reach
        account = account._replace(layers=(tally.counts - taken)[None], steps=account.steps[:1])
    lows, highs = np.clip([tally.values - reach, tally.values + reach], *sample.ends)
    # What does not double the height of its cell is no peak.
    towers = (reach > 0) & (taken * account.steps[0] > (tally.counts - taken) * 2 * reach)
    columns = lows, highs, tally.masses * taken / tally.counts, towers * 1.0
    masses = Masses(*(column[taken > 0] for column in (tally.values, *columns)))
    left = tally.values[taken < tally.counts - 1e-9]
    if left.size + np.count_nonzero(~listed) < 2:
        return Separation(_stand_in(sample, left, account.limits), masses)

    total = float(sample.total - taken.sum())
    thinning = min(1, _MOST_POINTS / total) if listed.mean() > _MOSTLY_TIED else 1
    (points, weights), untied = spread(account, thinning), x[~listed]
    points, of_rest = np.append(points, untied), None
    if shares is None and np.allclose(weights * x.size, 1, 1e-9, 0):  # which saves memory
        points.sort()
    else:
        own = np.full(untied.size, 1 / x.size) if shares is None else shares[~listed]
        of_rest = np.append(weights, own) / (weights.sum() + own.sum())
    ties, n = _described(account, total), max(sample.n * total / sample.total / account.repeats, 2)
    return Separation(Sample(points, of_rest, n, rounding=_FINEST_DETAIL * ties.step), masses, ties)


def _exact(account: Account) -> Floats:
    """The observations that `point_masses="auto"` takes: all of a spike's, and a heap's excess."""
    counts, finest = account.tally.counts, account.layers[0]
    return np.where(account.spiked > counts / 2, counts, counts - finest - account.spiked).round(9)


def _described(account: Account, total: float) -> Ties:
    tied = account.layers * (account.tally.counts > 1)
    # Repeats explain ties too, so with them it takes more to call the data rounded.
    least = [_LEAST_ROUNDED * account.repeats**2] + [_LEAST_HEAPED] * (len(tied) - 1)
    step, *heaps = (
        float(np.median(steps[counts > 0])) if counts.sum() > share * total else 0.0
        for counts, steps, share in zip(tied, account.steps, least, strict=True)
    )
    return Ties(step, tuple(filter(None, heaps)), account.repeats)


def _stand_in(sample: Sample, value: Floats, limits: tuple[float, float]) -> Sample:
    """Points around the one value that is left or, to no effect, over the sample if none is."""
    low, high = sample.low, sample.high
    if value.size:
        distances = np.abs(sample.atoms.x - value[0])
        reach = distances[distances > 1e-11 * (high - low)].min() / 2
        low, high = max(value[0] - reach, limits[0]), min(value[0] + reach, limits[1])
    return Sample(np.linspace(low, high, 10)[1:-1])
