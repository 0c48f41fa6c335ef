"""(8.4) divides by the start, and so explodes where that crosses or nears zero.

Adding a constant to the response and the start, and taking it off the result, cures that. As the
constant grows, the correction passes from multiplicative to additive. The paper has no such
device, but any start may need it.
"""

from numbers import Real

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.paper.regression.linked import LinkedCurve
from hjortglad.estimation.paper.regression.starts import Curve

# A start is clear of zero if it keeps its sign and over this share of both its largest
# size and the residuals' sd.
_CLEAR = 0.1
# A start that cannot be negative nears zero by design. It is shifted only so far that no response
# is over this many times as large.
_LARGEST_RATIO = 4.0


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
