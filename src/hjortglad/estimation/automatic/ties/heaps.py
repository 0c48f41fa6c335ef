"""Mixed rounding: evenly spaced values that have more than their share, such as fives and tens."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.automatic.ties.tally import background
from hjortglad.estimation.inputs.weights import weighted_quantile
from hjortglad.numerics.atoms import Indices

# Together, a series has this many times its background, by this many standard errors.
_RATIO, _ERRORS = 1.25, 3.0
# A value may miss its place by this share of the spacing, as after a change of units.
_TOLERANCE = 0.04
_MOST_LAYERS, _MOST_PLACES = 6, 20_000


class Layer(NamedTuple):
    """Observations rounded alike: their places in the table, how many, and to what step."""

    rows: Indices
    counts: Floats
    steps: Floats


class _Heaps(NamedTuple):
    """The values nearest to origin + k spacing, their k, and the counts expected there."""

    origin: float
    spacing: float
    rows: Indices
    places: Indices
    expected: Floats


def layers_of(values: Floats, counts: Floats, finest: Floats) -> list[Layer]:
    """The finest rounding, then each series of heaps that stands on the last."""
    layers = [Layer(np.arange(values.size), counts, finest)]
    while len(layers) < _MOST_LAYERS:
        rows, counts, steps = layers[-1]
        series = _finest_series(values[rows], counts)
        if series is None:
            break
        excess = np.zeros(counts.size)
        excess[series.rows] = np.maximum(counts[series.rows] - series.expected, 0)
        heaps = excess > 0
        layers[-1] = Layer(rows, counts - excess, steps)
        layers.append(Layer(rows[heaps], excess[heaps], np.maximum(steps[heaps], series.spacing)))
    return layers


def _finest_series(values: Floats, counts: Floats) -> _Heaps | None:
    """Guess the spacing from the largest heaps, then see if those between them are heaps too."""
    if values.size < 5:
        return None
    excess = counts - background(counts)
    largest = np.argsort(-excess)[:10]
    largest = largest[excess[largest] > np.sqrt(counts[largest])]
    guesses = list(combinations(largest[:4], 2))
    # Where most of the data are in the series, its members are simply the common values.
    common = np.flatnonzero(counts >= max(counts @ counts / counts.sum() / 4, 2))
    if common.size > 4:
        typical = np.argsort(np.diff(values[common]))[common.size // 2 - 1]
        guesses.append((common[typical], common[typical + 1]))
    best, strongest = None, _ERRORS
    widest = np.ptp(weighted_quantile(values, counts / counts.sum(), [0.15, 0.85]))
    for first, second in guesses:
        if abs(values[second] - values[first]) > widest:  # nobody rounds that coarsely
            continue
        heaps = values[np.union1d(largest, [first, second])]
        guess = _refitted(heaps, values[first], abs(values[second] - values[first]))
        series = _series(values, counts, *guess)
        # The two that suggested it are no evidence for it.
        strength = _strength(series, counts, (series.rows != first) & (series.rows != second))
        if strength > strongest:
            best, strongest = series, strength
    for parts in (2, 2, 2, 3, 3, 5, 5, 7) if best else ():
        assert best is not None
        finer = _series(values, counts, best.origin, best.spacing / parts)
        if _strength(finer, counts, finer.places % parts != 0) > _ERRORS:
            best = finer
    return None if best and _are_true_peaks(best, counts) else best


def _are_true_peaks(series: _Heaps, counts: Floats) -> bool:
    """A mode lifts the values beside it above those farther off, and a heap does not."""
    rows = series.rows[(series.rows >= 2) & (series.rows < counts.size - 2)]
    if rows.size < 2 or np.diff(rows).min() < 4:
        return False
    near, far = (counts[rows - step].sum() + counts[rows + step].sum() for step in (1, 2))
    return bool(near > _RATIO * far and near - far > _ERRORS * np.sqrt(near + far))


def _refitted(heaps: Floats, origin: float, spacing: float) -> tuple[float, float]:
    """A spacing taken from two values drifts, so use all the heaps that it nearly meets."""
    places = (heaps - origin) / spacing
    near = np.abs(places - places.round()) < 2 * _TOLERANCE
    k, misses = places.round()[near], (places - places.round())[near]
    slope = (k - k.mean()) @ misses / ((k - k.mean()) @ k)
    return origin + spacing * (misses.mean() - slope * k.mean()), spacing * (1 + slope)


def _series(values: Floats, counts: Floats, origin: float, spacing: float) -> _Heaps:
    first, last = np.clip((values[[0, -1]] - origin) / spacing, -_MOST_PLACES, _MOST_PLACES)
    places = np.arange(round(first), round(last) + 1)
    sites = origin + spacing * places
    rows = np.rint(np.interp(sites, values, np.arange(values.size))).astype(np.intp)
    met = np.abs(values[rows] - sites) < _TOLERANCE * spacing
    rows, places = rows[met], places[met]
    others = np.delete(np.arange(values.size), rows)
    if others.size < 2:  # this is the rounding itself
        return _Heaps(origin, spacing, rows, places, counts[rows])
    expected = np.exp(np.interp(values[rows], values[others], np.log(counts[others])))
    return _Heaps(origin, spacing, rows, places, expected)


def _strength(series: _Heaps, counts: Floats, judged: np.ndarray) -> float:
    """In standard errors, how far some of a series exceed their background, less the largest."""
    seen, expected = counts[series.rows[judged]], series.expected[judged]
    if seen.size < 2:
        return 0.0
    kept = np.arange(seen.size) != np.argmax(seen - expected)
    total, base = seen[kept].sum(), expected[kept].sum()
    # Heaps come and go together; values that are uneven by themselves do not.
    spread = max(1.25 * base + total / 4, np.sum(np.minimum(seen - expected, 0) ** 2) * 4)
    return float((total - base) / np.sqrt(spread)) if total > _RATIO * base else 0.0
