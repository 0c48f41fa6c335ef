"""The estimator (8.4) itself."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.paper.regression.kernels import Kernels
from hjortglad.estimation.paper.regression.starts import Curve

# A held estimate may leave the range of y by this share of it, as a trend does at its ends.
_MARGIN = 0.05


@dataclass(frozen=True, eq=False)
class CurveEstimator:
    """All that defines a regression estimate. `scaling` makes every bandwidth 1."""

    x: Floats
    y: Floats
    weights: Floats
    start: Curve
    shift: float
    scaling: Floats
    held: bool = False  # whether `predict` is kept near the range of y

    @cached_property
    def kernels(self) -> Kernels:
        """The rows' shares at any point."""
        return Kernels(self.x, self.weights, self.scaling)

    def moved_start(self, t: Floats) -> Floats:
        """The start plus the shift."""
        return self.start(t) + self.shift

    def predict(self, t: Floats) -> Floats:
        """The start times the kernel average of y over the start."""
        start, correction = self.moved_start(t), self.kernels.means(self._ratios, t)[:, 0]
        if not self.held:
            return start * correction - self.shift
        # In a gap between the data, the start's slope can carry the estimate anywhere. Only as far
        # as the start goes beyond its own values at the data may the estimate follow.
        inside, margin = np.clip(start, *self._range_of_the_start), _MARGIN * np.ptp(self.y)
        held = np.clip(
            inside * correction - self.shift, self.y.min() - margin, self.y.max() + margin
        )
        return held + (start - inside) * correction

    @cached_property
    def _range_of_the_start(self) -> tuple[float, float]:
        starts = self.moved_start(self.x)
        return float(starts.min()), float(starts.max())

    @cached_property
    def _ratios(self) -> Floats:
        return ((self.y + self.shift) / self.moved_start(self.x))[:, None]
