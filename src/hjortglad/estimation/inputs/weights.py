"""Observation weights, for every estimator."""

import numpy as np
from numpy.typing import ArrayLike

from hjortglad._arrays import Floats, require_finite
from hjortglad.estimation.inputs.tables import as_observations

# Weights below this fraction of the largest are dropped, as products with them could underflow.
_NEGLIGIBLE = 1e-250
_MOST_CELLS = 10**8


def checked_weights(values: Floats, weights: ArrayLike | None) -> tuple[Floats, Floats | None]:
    """Drop the rows of zero weight, and scale the weights to sum to 1 (None if all are equal)."""
    if weights is None:
        return values, None
    shares = _one_each(weights, values)
    require_finite(shares, "weights")
    require_finite(values, "the data")
    if shares.min() < 0:
        raise ValueError(f"weights must not be negative, got {shares.min():g}")
    if shares.max() == 0:
        raise ValueError("weights are all zero")
    shares = shares / shares.max()
    if shares.min() < _NEGLIGIBLE:
        values, shares = values[shares >= _NEGLIGIBLE], shares[shares >= _NEGLIGIBLE]
    if shares.min() == 1:
        return values, None
    shares /= shares.sum()
    if shares.max() > 1 - 1e-9:
        raise ValueError("one observation carries all but 1e-9 of the weights")
    return values, shares


def checked_frequencies(frequencies: ArrayLike, size: int) -> Floats:
    """Check that `frequencies` has a whole, non-negative count for each of `size` rows."""
    counts = as_observations(frequencies, "frequencies")
    if counts.shape != (size,):
        raise ValueError(
            f"frequencies must have one entry for each of the {size} rows, got shape {counts.shape}"
        )
    require_finite(counts, "frequencies")
    if (bad := (counts < 0) | (counts != counts.round()) | (counts > 2**53)).any():
        raise ValueError(
            f"frequencies must be counts, whole and not negative, got {counts[bad][0]:g}; "
            "other numbers can be passed as weights"
        )
    if not counts.any():
        raise ValueError("frequencies are all zero")
    return counts


def repeated(
    values: Floats, weights: ArrayLike | None, repeats: Floats
) -> tuple[Floats, Floats | None]:
    """Repeat each row, and its weight, as often as `repeats` says."""
    times = repeats.astype(np.intp)
    shares = None if weights is None else _one_each(weights, values).repeat(times)
    return values.repeat(times, axis=0), shares


def repeated_rows(
    table: Floats, weights: ArrayLike | None, frequencies: ArrayLike | None
) -> tuple[Floats, ArrayLike | None]:
    """Check a user's `frequencies`, and repeat the table's rows and weights accordingly."""
    if frequencies is None:
        return table, weights
    counts = checked_frequencies(frequencies, len(table))
    if counts.sum() * table.shape[1] > _MOST_CELLS:
        raise ValueError(f"frequencies sum to {counts.sum():g}, too many rows to repeat")
    return repeated(table, weights, counts)


def effective_size(size: int, weights: Floats | None) -> float:
    """Kish's effective sample size, which takes the place of n in the formulas."""
    return float(size if weights is None else 1 / (weights @ weights))


def weighted_quantile(ascending: Floats, weights: Floats, q: ArrayLike) -> Floats:
    """Quantiles that interpolate between the midpoints of the cumulative weights."""
    return np.interp(np.asarray(q, float), np.cumsum(weights) - weights / 2, ascending)


def _one_each(weights: ArrayLike, values: Floats) -> Floats:
    shares = as_observations(weights, "weights")
    if shares.shape != values.shape[:1]:
        raise ValueError(
            f"weights must have one entry for each of the {len(values)} observations, "
            f"got shape {shares.shape}"
        )
    return shares
