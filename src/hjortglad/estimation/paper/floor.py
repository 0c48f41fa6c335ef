"""Remark 1's floor, which keeps a start away from zero in any dimension."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from hjortglad._arrays import Floats

FLOOR_SDS = 2.5
FLOOR_TAIL = float(ndtr(-FLOOR_SDS))
# Every start has this share of its mass under its floor, as the normal has beyond 2.5 sds.
FLOOR_SHARE = 2 * FLOOR_TAIL


class Floor(NamedTuple):
    """The least log density allowed: `middle`, but on a line `left` and `right` in the tails."""

    middle: float
    low: float = -np.inf
    left: float = -np.inf
    high: float = np.inf
    right: float = -np.inf

    def apply(self, x: Floats, log_density: Floats) -> Floats:
        """The floored log density at the points x."""
        level: Floats | float = self.middle
        if (self.low, self.high) != (-np.inf, np.inf):
            level = np.where(x < self.low, self.left, np.where(x > self.high, self.right, level))
        return np.maximum(log_density, level)


NO_FLOOR = Floor(-np.inf)
