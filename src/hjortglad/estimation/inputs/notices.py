"""Warnings that point at the user's line rather than ours."""

import inspect
import warnings

# Outside this range of integrals, isolated points or the floor on the start dominate the estimate.
_LARGEST_INTEGRAL, _SMALLEST_INTEGRAL = 2.0, 0.4


def warn(message: str, category: type[UserWarning] = UserWarning) -> None:
    """Issue a warning from the first frame outside the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("hjortglad."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def check_integral(integral: float, floor: bool) -> None:
    """Warn if the estimate's integral is far from 1, which normalising would otherwise hide."""
    if integral > _LARGEST_INTEGRAL or (floor and integral < _SMALLEST_INTEGRAL):
        warn(
            f"the uncorrected integral is {integral:.3g}, far from 1: the bandwidth is too large "
            "for this start" + ("" if floor else ", or a lonely point dominates (try floor=True)")
        )
