"""The limits that a user declares for a variable."""

import numpy as np

from hjortglad.estimation.sample import Sample
from hjortglad.estimation.starts.protocol import WHOLE_LINE

Support = tuple[float | None, float | None]


def checked_support(support: Support | None) -> tuple[float, float]:
    """Two ascending numbers, infinite where there is no limit."""
    if support is None:
        return WHOLE_LINE
    try:
        low, high = (
            default if end is None else float(end)
            for end, default in zip(support, WHOLE_LINE, strict=True)
        )
    except (TypeError, ValueError):
        low = high = np.nan
    if not low < high:
        raise ValueError(f"support must be a pair (low, high) with low < high, got {support!r}")
    return low, high


def require_inside(
    sample: Sample, limits: tuple[float, float], what: str, noun: str = "observation"
) -> None:
    """Raise if a value lies outside the limits, which are those of `what`."""
    if sample.low < limits[0] or sample.high > limits[1]:
        outside = sample.low if sample.low < limits[0] else sample.high
        raise ValueError(
            f"the {noun} {outside:g} lies outside {what}, {limits[0]:g} to {limits[1]:g}"
        )
