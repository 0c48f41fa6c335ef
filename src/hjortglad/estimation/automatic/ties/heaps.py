"""Heaps: evenly spaced values, such as fives and tens, that hold more than their share.

Some observations were rounded more coarsely than others (Heitjan and Rubin 1990). We guess a
spacing from the largest excesses, and test it on the other values that it points to.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.automatic.ties.tally import excess_over_neighbours
from hjortglad.numerics.atoms import Indices

# Together, a series has this many times the counts between its members, by so many standard errors.
_RATIO, _ERRORS = 1.25, 3.0
# A value may miss its place by this share of the spacing, as after a change of units.
_TOLERANCE = 0.04
# Each pair of so many largest excesses suggests a spacing.
_SUGGESTING = 4
# The largest heaps may be every so many of a finer series.
_DIVISIONS = (2, 2, 2, 3, 3, 5, 5, 7)
_MOST_PLACES = 20_000


class Heaps(NamedTuple):
    """The values nearest to origin + k spacing, their k, and the counts expected there."""

    origin: float
    spacing: float
    rows: Indices
    places: Indices
    expected: Floats


def finest_heaps(values: Floats, counts: Floats) -> Heaps | None:
    """The most closely spaced series of heaps, if there is any."""
    excess = excess_over_neighbours(counts)
    largest = np.argsort(-excess)[:_SUGGESTING]
    best, strongest = None, _ERRORS
    for pair in combinations(largest[excess[largest] > np.sqrt(counts[largest])], 2):
        series = _series(values, counts, values[pair[0]], np.ptp(values[[*pair]]))
        # The two that suggested it are no evidence for it.
        if (strength := _strength(series, counts, ~np.isin(series.rows, pair))) > strongest:
            best, strongest = series, strength
    if best is None:
        return None
    for parts in _DIVISIONS:
        finer = _series(values, counts, best.origin, best.spacing / parts)
        if _strength(finer, counts, finer.places % parts != 0) > _ERRORS:
            best = finer
    return None if _are_modes(best.rows, counts) else best


def _series(values: Floats, counts: Floats, origin: float, spacing: float) -> Heaps:
    first, last = np.clip((values[[0, -1]] - origin) / spacing, -_MOST_PLACES, _MOST_PLACES)
    places = np.arange(round(first), round(last) + 1)
    sites = origin + spacing * places
    rows = np.rint(np.interp(sites, values, np.arange(values.size))).astype(np.intp)
    met = np.abs(values[rows] - sites) < _TOLERANCE * spacing
    rows, places = rows[met], places[met]
    others = np.delete(np.arange(values.size), rows)
    if others.size < 2:  # this is the rounding itself
        return Heaps(origin, spacing, rows, places, counts[rows])
    expected = np.exp(np.interp(values[rows], values[others], np.log(counts[others])))
    return Heaps(origin, spacing, rows, places, expected)


def _strength(series: Heaps, counts: Floats, judged: np.ndarray) -> float:
    """The z-score of some members' total excess. The largest is left out, as it may be a spike."""
    seen, expected = counts[series.rows[judged]], series.expected[judged]
    if seen.size < 2:
        return 0.0
    kept = np.arange(seen.size) != np.argmax(seen - expected)
    total, base = seen[kept].sum(), expected[kept].sum()
    # The variance is that of Poisson counts or, if members fall short, what their shortfalls imply.
    variance = max(_RATIO * base + total / 4, 4 * np.sum(np.minimum(seen - expected, 0) ** 2))
    return float((total - base) / np.sqrt(variance)) if total > _RATIO * base else 0.0


def _are_modes(rows: Indices, counts: Floats) -> bool:
    """A mode lifts the values beside it above those two steps off, and a heap does not."""
    rows = rows[(rows >= 2) & (rows < counts.size - 2)]
    near, far = (counts[rows - step].sum() + counts[rows + step].sum() for step in (1, 2))
    is_lifted = near > _RATIO * far and near - far > _ERRORS * np.sqrt(near + far)
    return bool(is_lifted and rows.size > 1 and np.diff(rows).min() >= 4)
