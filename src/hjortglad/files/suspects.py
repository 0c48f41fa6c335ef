"""Values that were read as data, but are likely to be something else."""

import re
from collections.abc import Iterator

import numpy as np

from hjortglad._arrays import Floats

_NINES = re.compile(r"-?9+\.?9*(e\+\d+)?")
_MOST_CODES = 3


def missing_codes(x: Floats) -> Iterator[tuple[float, int]]:
    """Values far from the rest that repeat, or are all nines; and how often each occurs."""
    values, counts = np.unique(x, return_counts=True)
    for sign in (1, -1):
        # The end in question comes first, and the values ascend from it.
        ordered, sizes = sign * values[::sign], counts[::sign]
        for outer in range(min(_MOST_CODES, values.size - 3), 0, -1):
            below = np.cumsum(sizes[outer:])
            low, high = ordered[outer + np.searchsorted(below, below[-1] * np.array([0.01, 0.99]))]
            gap, spread = ordered[outer] - ordered[outer - 1], high - low or ordered[-1] - low
            # Among values that are never negative, a negative one is far sooner.
            negative = sign == 1 and ordered[outer - 1] < 0 <= ordered[outer]
            step = ordered[outer + 1] - ordered[outer]
            if gap > spread or (negative and gap > max(0.05 * spread, 3 * step)):
                for value, count in zip(sign * ordered[:outer], sizes[:outer], strict=True):
                    if count > 1 or _NINES.fullmatch(f"{value:.12g}"):
                        yield float(value) + 0.0, int(count)
                break


def total_at_an_end(x: Floats) -> str | None:
    """ "first" or "last", if that value is the sum of the others, as one without a label can be."""
    for end, value, others in (("last", x[-1], x[:-1]), ("first", x[0], x[1:])):
        plain = np.count_nonzero(others) > 4 and abs(value) > 1.5 * np.abs(others).max()
        if plain and np.isclose(value, others.sum(), 1e-4, 0):
            return end
    return None
