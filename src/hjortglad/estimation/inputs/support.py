"""The limits that a user declares for a variable."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hjortglad._arrays import WHOLE_LINE, Floats
from hjortglad.estimation.inputs.tables import Names, column_positions

Support = tuple[float | None, float | None]
Supports = Support | Sequence[Support | None] | Mapping[Any, Support | None]


def checked_support(support: Support | None) -> tuple[float, float]:
    """Check a support, and return it as (low, high), infinite where there is no limit."""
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


def checked_supports(support: Any, d: int, names: Names) -> Floats:
    """The 2 × d lower and upper limits, from a pair per column, a mapping, or one pair for all."""
    pairs = [support] * d
    if isinstance(support, Mapping):
        places = column_positions([*support], d, names) if support else []
        given = dict(zip(places, support.values(), strict=True))
        pairs = [given.get(k) for k in range(d)]
    elif np.iterable(support) and not isinstance(support, str):
        listed = list(support)
        if any(map(np.iterable, listed)) or listed == [None] * d:
            pairs = listed
    if len(pairs) != d:
        raise ValueError(
            f"support must have a pair or None for each of {d} columns, got {support!r}"
        )
    return np.transpose([checked_support(pair) for pair in pairs])


def require_inside(
    ends: Sequence[float], limits: Any, what: str, noun: str = "observation"
) -> None:
    """Raise if the sorted values `ends` go outside `limits`, which the message calls `what`."""
    if ends[0] < limits[0] or ends[-1] > limits[1]:
        outside = ends[0] if ends[0] < limits[0] else ends[-1]
        raise ValueError(
            f"the {noun} {outside:g} lies outside {what}, {limits[0]:g} to {limits[1]:g}"
        )
