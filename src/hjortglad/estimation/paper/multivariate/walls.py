"""The limits of a table's columns, as the kernels see them."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from hjortglad._arrays import Floats
from hjortglad.numerics.kernels import Kernel
from hjortglad.theory.quadrature import panel_rule


class Walls(NamedTuple):
    """s @ axes must lie between `low` and `high`. The axes have length 1, so a kernel has sd 1."""

    axes: Floats
    low: Floats
    high: Floats

    def hold(self, s: Floats) -> np.ndarray:
        """Which points are inside, but for rounding."""
        along = s @ self.axes
        slack = 1e-12 * (1 + np.abs(s).sum(axis=1, keepdims=True))
        return ((along >= self.low - slack) & (along <= self.high + slack)).all(axis=1)

    def log_inside_share(self, s: Floats, kernel: Kernel) -> Floats:
        """The share of a kernel at s that is inside, as if the columns were independent."""
        return np.log(self._shares(s @ self.axes, kernel)).sum(axis=1)

    def log_mass(self, means: Floats, sds: Floats, kernel: Kernel) -> Floats:
        """About the mass of Gaussians along the axes, once cut and divided by that share."""
        below, above = ndtr((self.low - means) / sds), ndtr((self.high - means) / sds)
        lifts = sum(
            weight
            / self._shares(
                means + sds * ndtri(below + (above - below) * node).clip(-40, 40), kernel
            )
            for node, weight in zip(*panel_rule(np.arange(2.0), 4), strict=True)
        )
        return np.log(np.maximum(above - below, 1e-300) * lifts).sum(axis=1)

    def _shares(self, along: Floats, kernel: Kernel) -> Floats:
        along = np.clip(along, self.low, self.high)
        return kernel.cdf(self.high - along) - kernel.cdf(self.low - along)
