"""The regression estimator (8.4), and the shift that keeps its start away from zero.

Adding a constant to the response and the start, and taking it off the result, cures that. As the
constant grows, the correction passes from multiplicative to additive. The paper has no such
device, but any start may need it.
"""

from dataclasses import dataclass
from functools import cached_property
from numbers import Real

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.paper.regression.kernels import Kernels
from hjortglad.estimation.paper.regression.linked import LinkedCurve
from hjortglad.estimation.paper.regression.starts import Curve

# A held estimate may leave the range of y by this share of it, as a trend does at its ends.
_MARGIN = 0.05

# A start is clear of zero if it keeps its sign and over this share of both its largest
# size and the residuals' sd.
_CLEAR = 0.1
# A start that cannot be negative nears zero by design. It is shifted only so far that no response
# is over this many times as large.
_LARGEST_RATIO = 4.0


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
        inside = np.clip(start, self._at_the_rows.min(), self._at_the_rows.max())
        margin = _MARGIN * np.ptp(self.y)
        held = np.clip(
            inside * correction - self.shift, self.y.min() - margin, self.y.max() + margin
        )
        return held + (start - inside) * correction

    @cached_property
    def _at_the_rows(self) -> Floats:
        return self.moved_start(self.x)

    @cached_property
    def _ratios(self) -> Floats:
        return ((self.y + self.shift) / self._at_the_rows)[:, None]


def choose_shift(shift: float | str, start: Curve, x: Floats, y: Floats) -> float:
    """The given constant or, for "auto", 0 unless the fitted start needs one."""
    fitted = start(x)
    low, high = float(fitted.min()), float(fitted.max())
    if shift != "auto":
        if not isinstance(shift, Real) or not np.isfinite(float(shift)):
            raise ValueError(f"shift must be 'auto' or a finite number, got {shift!r}")
        if (fitted + shift == 0).any():
            raise ValueError("the shifted start is zero at an observation, and (8.4) divides by it")
        return float(shift)
    if isinstance(start, LinkedCurve):
        return max(float(np.max(y - _LARGEST_RATIO * fitted)) / (_LARGEST_RATIO - 1), 0.0)
    sign = 1.0 if low + high >= 0 else -1.0
    nearest, farthest = sorted((sign * low, sign * high))
    if nearest > _CLEAR * max(farthest, float(np.std(y - fitted))):
        return 0.0
    # The shifted start then varies by a factor of 2 at most.
    return sign * (max(high - low, float(np.ptp(y)) or 1.0) - nearest)
