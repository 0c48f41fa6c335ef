"""The estimator (8.4) itself."""

from dataclasses import dataclass
from functools import cached_property

from hjortglad._arrays import Floats
from hjortglad.estimation.paper.regression.kernels import Kernels
from hjortglad.estimation.paper.regression.starts import Curve


@dataclass(frozen=True, eq=False)
class CurveEstimator:
    """All that defines a regression estimate. `scaling` makes every bandwidth 1."""

    x: Floats
    y: Floats
    weights: Floats
    start: Curve
    shift: float
    scaling: Floats

    @cached_property
    def kernels(self) -> Kernels:
        """The rows' shares at any point."""
        return Kernels(self.x, self.weights, self.scaling)

    def moved_start(self, t: Floats) -> Floats:
        """The start plus the shift."""
        return self.start(t) + self.shift

    def predict(self, t: Floats) -> Floats:
        """The start times the kernel average of y over the start."""
        return self.moved_start(t) * self.kernels.means(self._ratios, t)[:, 0] - self.shift

    @cached_property
    def _ratios(self) -> Floats:
        return ((self.y + self.shift) / self.moved_start(self.x))[:, None]
