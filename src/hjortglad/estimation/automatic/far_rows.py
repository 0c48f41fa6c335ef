"""Rows so far from the others that they would rule a fit's scale, start and bandwidth."""

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.paper.sphering import has_full_rank

# At most this share of the rows are far.
_MOST_FAR = 0.02
# The nearest far row is this many times as far from the median as the farthest other row.
_FAR_FACTOR = 4.0


def usual_rows(x: Floats) -> np.ndarray:
    """All but the few that lie beyond a wide gap in some column, such as codes for missing."""
    usual, most = np.ones(len(x), bool), max(int(_MOST_FAR * len(x)), 1)
    for column in x.T:
        distances = np.abs(column - np.median(column))
        largest = np.sort(distances)[-most - 1 :]
        gaps = np.flatnonzero((largest[1:] > _FAR_FACTOR * largest[:-1]) & (largest[:-1] > 0))
        if gaps.size:
            usual &= distances <= largest[gaps[0]]
    return usual if usual.all() or has_full_rank(x[usual]) else np.ones(len(x), bool)
