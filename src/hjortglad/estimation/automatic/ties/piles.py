"""Ties that no rounding explains: point masses, and values that repeat in clumps."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import betainc

from hjortglad._arrays import Floats
from hjortglad.estimation.automatic.ties.heaps import layers_of
from hjortglad.estimation.automatic.ties.tally import Mask, Tally, background, nearest_gaps

# A point mass has this many observations, this share of all, and this many times its neighbours'.
_FEWEST, _LEAST_SHARE, _MASS_RATIO = 5, 0.01, 2.5
# The chance that rounding alone gives a sample a point mass.
_FALSE_ALARMS = 0.01
# Only so many values can be isolated piles; they must be this many times as large as the next.
_MOST_ISOLATED, _LEAD = 4, 3.0

# Counts are uneven if equal pairs outnumber those one step apart by this factor, and are clumps
# from the second.
_UNEVEN, _CLUMPED = 1.3, 2.0
_NEIGHBOURHOOD = 9

# Over √n, the half width of the 95% Kolmogorov–Smirnov band.
BAND = 1.36


def isolated_masses(table: Tally, total: float) -> Mask:
    """The values that far outnumber their neighbours, and belong to no series of heaps."""
    if table.values.size <= 3 and table.counts.sum() > total - 0.5:
        return table.counts >= _FEWEST  # so few values have no shape
    found = np.zeros(table.values.size, bool)
    candidates = _stands_out(table.counts) & (table.counts >= _LEAST_SHARE * total)
    if not candidates.any():
        return found
    layers = layers_of(table.values, table.counts, nearest_gaps(table.values))
    excess = np.zeros(found.size)
    for rows, counts, _ in layers:
        found[rows[_stands_out(counts)]] = True
        excess[rows] = np.maximum(excess[rows], counts - background(counts))
    runner_up = np.sort(excess)[-_MOST_ISOLATED - 1] if excess.size > _MOST_ISOLATED else 0
    # No smooth cdf could stay inside the band of the self-check across so high a step.
    too_high = (excess > 2 * BAND * total**0.5) & (runner_up < 1.5 * BAND * total**0.5)
    return found & candidates & ((excess >= _LEAD * runner_up) | too_high)


def heaped_values(table: Tally) -> Mask:
    """Every value with too many observations, whether or not it is one of a series."""
    counts, expected = table.counts, background(table.counts)
    sure = _stands_out(counts)
    rest = np.where(sure, expected, counts)
    # Where counts vary more than chance allows, a lesser heap is more likely real than not.
    uneven = rest @ (rest - 1) > _UNEVEN * (rest[1:] @ rest[:-1])
    lesser = (counts > _UNEVEN * expected) & (counts - expected > 1.5 * np.sqrt(counts + expected))
    return sure | (uneven & lesser & (counts >= _FEWEST - 1))


def is_clumped(values: Floats, counts: Floats, total: float) -> bool:
    """Whether each distinct value is better taken as one observation, with a weight.

    Under rounding alone, an observation is as often equal to another as it is one step above it.
    """
    equal = counts @ (counts - 1)
    if values.size < _NEIGHBOURHOOD or equal < 0.2 * total:
        return False
    gaps = np.diff(values)
    around = sliding_window_view(np.pad(gaps, _NEIGHBOURHOOD // 2, "edge"), _NEIGHBOURHOOD)
    one_step_apart = (counts[1:] * counts[:-1]) @ (gaps < 1.5 * around.min(axis=1))
    # So coarse a rounding that one value holds much of the data has few neighbours to offer.
    coarse = counts.max() > total / 4 and not _stands_out(counts).any()
    return bool(equal > _CLUMPED * one_step_apart and not coarse)


def overdispersion(counts: Floats) -> float:
    """The variance of a long run of counts about their trend, over that of Poisson counts."""
    # Fourth differences remove the trend, and their median any few exceptions.
    wiggles = (
        np.diff(np.sqrt(counts), 4)[sliding_window_view(counts, 5).mean(axis=1) >= 5]
        if counts.size > 4
        else counts[:0]
    )
    if wiggles.size < 20:
        return 1.0
    ratio = float(np.median(wiggles**2)) / 0.455 * 4 / 70
    return ratio if ratio > _CLUMPED else 1.0


def _stands_out(counts: Floats) -> Mask:
    """Which have more of their neighbourhood's repeats than chance or a steep slope would give."""
    padded = np.pad(counts, 2, constant_values=0)
    sides = [(padded[1:-3], padded[:-4]), (padded[3:-1], padded[4:])]
    # A large neighbour's own rise may go on; a small one's is chance.
    rises = [
        near * np.where(near >= 10, np.clip(near / np.maximum(far, 1), 1, 4), 1)
        for near, far in sides
    ]
    found = (counts >= _FEWEST) & (counts >= _MASS_RATIO * np.maximum(sides[0][0], sides[1][0]))
    found &= counts >= 1.5 * np.maximum(*rises)
    repeats, reach = np.maximum(counts - 1, 0), _NEIGHBOURHOOD // 2
    rows, below = np.flatnonzero(found), np.append(0, np.cumsum(repeats))
    first, stop = np.maximum(rows - reach, 0), np.minimum(rows + reach + 1, counts.size)
    others = np.maximum(below[stop] - below[first] - repeats[rows], 0)
    chance = betainc(repeats[rows], others + 1, 1 / (stop - first))
    found[rows] = chance * np.count_nonzero(repeats) < _FALSE_ALARMS
    return found
