"""Sample curves densely enough to be drawn as straight segments, and encode them."""

from typing import Any

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.numerics.distribution import Curve

# The error allowed between two points, as a share of the panel's height.
TOLERANCE = 0.004
# After this many halvings, a step of the first grid is narrower than a pixel.
_MOST_HALVINGS = 6
# A curve is rounded to this many levels per panel height.
_LEVELS = 1000
# Points in x are whole numbers from 0 at the panel's left edge to WIDTH at its right edge.
WIDTH = 2**16


def refined(x: Floats, curves: Curve, allowed: Curve) -> tuple[Floats, Floats]:
    """Add points to x where any row of `curves` bends too much; return x and the rows there.

    `allowed` gives the tolerated error for each value. Points of an integer type stay integers.
    """
    rows = curves(x)
    for _ in range(_MOST_HALVINGS):
        gaps = np.diff(x)
        with np.errstate(invalid="ignore"):
            # This is a line's error in the middle of the wider gap, if the curve is a parabola.
            bend = np.diff(np.diff(rows) / gaps) / (gaps[1:] + gaps[:-1])
            error = np.abs(bend) * np.maximum(gaps[1:], gaps[:-1]) ** 2 / 4
            is_bent = (error > allowed(rows)[:, 1:-1]).any(axis=0)
        is_coarse = np.r_[is_bent, False] | np.r_[False, is_bent]
        middles = np.setdiff1d((x[:-1] + gaps / 2)[is_coarse].astype(x.dtype), x)
        if not middles.size:
            break
        order = np.argsort(x := np.append(x, middles))
        x, rows = x[order], np.hstack([rows, curves(middles)])[:, order]
    return x, rows


def polylines(points: Floats, curves: Curve, heights: list[float]) -> dict[str, Any]:
    """Trace and encode curves in x, whose panels are at least as high as `heights`."""
    least = np.array(heights)[:, None]
    # A larger value is in view only if the y range is that large, so a relative error will do.
    x, rows = refined(points, curves, lambda rows: TOLERANCE * np.maximum(least, np.abs(rows)))
    return {"x": _packed(x, 1), "rows": list(map(_encoded, rows, heights))}


def _encoded(row: Floats, height: float) -> list[float] | str:
    if not np.isfinite(row).all():
        return "NaN" if np.isnan(row).any() else "Infinity"
    return _packed(row, float(f"{height / _LEVELS:.2g}"))


def _packed(row: Floats, unit: float) -> list[float]:
    """The unit, and then the row's second differences in that unit, which compress well."""
    return [unit, *np.diff(np.rint(row / unit).astype(int), 2, prepend=[0, 0]).tolist()]


def unpacked(row: list[float]) -> Floats:
    """Decode a row that `_packed` has encoded."""
    return row[0] * np.cumsum(np.cumsum(row[1:], dtype=float))
