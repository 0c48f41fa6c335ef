"""The evenly spaced values that a column lies on, allowing a few observations off them."""

from typing import NamedTuple

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.inputs.weights import weighted_quantile

# A value is on the grid within this share of a step, which single precision keeps.
_TOLERANCE = 1e-3
# Values that differ by under this share of their size are the same.
_NOISE = 1e-6
# This share of the observations may be off it, or one of at least the second number.
_MOST_OFF, _FEWEST_FOR_ONE_OFF = 0.02, 20
MOST_STEPS = 200_000


class Grid(NamedTuple):
    """origin + k step, for all whole k."""

    origin: float
    step: float

    def places(self, x: Floats) -> Floats:
        """The nearest k."""
        return np.rint((x - self.origin) / self.step)

    def values(self, places: Floats) -> Floats:
        """Rounded, so that three steps of 0.1 are 0.3."""
        digits = 9 - int(np.floor(np.log10(self.step)))
        x = self.origin + self.step * places
        is_safe = abs(digits) < 22 and np.abs(x).max() < 1e6 * self.step  # powers of ten stay exact
        return np.round(x, digits) + 0.0 if is_safe else x

    def holds(self, x: Floats) -> np.ndarray:
        """Which points are on it."""
        return np.abs((x - self.origin) / self.step - self.places(x)) < _TOLERANCE


def find_grid(x: Floats) -> Grid | None:
    """The coarsest grid that has nearly all observations, and spans them in `MOST_STEPS`."""
    values, counts = np.unique(x, return_counts=True)
    if values.size < 2:
        return None
    origin, gaps, span = float(values[counts.argmax()]), np.diff(values), np.ptp(values)
    if (values == values.round()).all() and span < 2**53:  # whole numbers are never off the grid
        step = _divisor(values - origin, 1.0)
        return Grid(origin, step) if span <= MOST_STEPS * step else None
    allowed = max(_MOST_OFF * x.size, x.size >= _FEWEST_FOR_ONE_OFF)
    # A gap between common values, and failing that, the decimals in which data are recorded.
    order = np.argsort(gaps)
    weights = np.minimum(counts[1:], counts[:-1])[order] * (gaps[order] > 1e-9 * gaps.max())
    usual = gaps[order][weights > 0]
    typical = weighted_quantile(usual, weights[weights > 0] / weights.sum(), 0.25)
    steps = [usual[np.searchsorted(usual, typical, "right") - 1], usual[0]]
    steps += [_divisor(values - origin, 10.0**k) for k in np.floor(np.log10(span)) - np.arange(7)]
    for step in sorted(steps, reverse=True):
        if span <= MOST_STEPS * step:
            grid = _refined(Grid(origin, float(step)), values, counts)
            off = ~grid.holds(values)
            # Beside one far value, a coarse grid would take all the others for one.
            on = values[~off]
            merged = (np.diff(grid.places(on)) == 0) & (
                np.diff(on) > _NOISE * np.abs(on[1:]) + 1e-15 * span
            )
            if counts @ off <= allowed and on.size > 1 and not merged.any():
                return grid
    return None


def _divisor(offsets: Floats, unit: float) -> float:
    """The greatest common divisor of the offsets that are whole multiples of the unit."""
    multiples = np.rint(offsets[Grid(0, unit).holds(offsets)] / unit).astype(np.int64)
    return unit * (int(np.gcd.reduce(multiples)) or 1)


def _refined(grid: Grid, values: Floats, counts: np.ndarray) -> Grid:
    """One gap's rounding error adds up over many steps, so fit the step to all values near it."""
    places, offsets = grid.places(values), (values - grid.origin) / grid.step
    weights = counts * places * grid.holds(values)
    factor = weights @ offsets / (weights @ places) if weights.any() else 1
    return grid._replace(step=float(f"{grid.step * factor:.13g}"))
