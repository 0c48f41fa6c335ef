"""Limits to the support of (3.1).

Near a limit, part of each kernel falls outside and the estimate would sag to half its height. So it
is divided by the kernel's share inside: the renormalisation in Jones (1993). The paper has no such
step, and with no limits it does nothing.
"""

from dataclasses import dataclass

import numpy as np

from hjortglad._arrays import WHOLE_LINE, Floats
from hjortglad.numerics.kernels import Kernel
from hjortglad.storage import stored


@stored("boundaries")
@dataclass(frozen=True)
class Boundaries:
    """The estimate is zero outside `support`, and is renormalised at the two `walls`."""

    support: tuple[float, float] = WHOLE_LINE
    walls: tuple[float, float] = WHOLE_LINE

    def hold(self, t: Floats) -> np.ndarray:
        """Which points are finite and inside the support."""
        return np.isfinite(t) & (t >= self.support[0]) & (t <= self.support[1])

    def log_factor(self, t: Floats, kernel: Kernel, h: float) -> Floats | float:
        """The log of what the estimate is multiplied by, at points that the support holds."""
        if self.walls == WHOLE_LINE:
            return 0.0
        low, high = self.walls
        t = np.clip(t, low, high)
        return -np.log(kernel.cdf((high - t) / h) - kernel.cdf((low - t) / h))

    def landmarks(self) -> Floats:
        """Points between which that factor is smooth; some may be infinite."""
        return np.array([*self.support, *self.walls])
