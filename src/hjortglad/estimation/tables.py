"""Checks on tables of observations and of points."""

from typing import Any

import numpy as np

from hjortglad._arrays import Floats, as_floats, require_finite

Names = tuple[str, ...] | None


def require_table(x: Floats, names: Names) -> None:
    """Raise unless the rows of x are enough finite observations, varying in every column."""
    n, d = x.shape
    if n == 0 or d == 0:
        raise ValueError(f"the data are empty (shape {x.shape})")
    if n <= d:
        hint = "; if the array is transposed, pass its transpose" if n < d else ""
        raise ValueError(
            f"there must be more observations (rows) than dimensions (columns), "
            f"got n = {n} and d = {d}{hint}"
        )
    require_finite(x, "the data")
    constant = np.flatnonzero(np.ptp(x, axis=0) == 0)
    if constant.size:
        raise ValueError(f"column {column_labels(constant, names)} is constant: drop it")


def column_names(table: Any) -> Names:
    """A DataFrame's column names, if they are text."""
    columns = tuple(getattr(table, "columns", ()))
    return columns if columns and all(isinstance(name, str) for name in columns) else None


def as_points(t: Any, d: int, names: Names) -> Floats:
    """Points along the last axis. A DataFrame's columns are matched by name."""
    given = column_names(t)
    if names and given and given != names:
        if not set(names) <= set(given):
            raise ValueError(f"the points must have the columns {list(names)}, got {list(given)}")
        t = t[list(names)]
    points = as_floats(t, "the points")
    if points.shape == (0,):
        return points.reshape(0, d)
    if points.shape[-1:] != (d,):
        hint = "; the array may be transposed" if points.shape[:1] == (d,) else ""
        raise ValueError(f"the points must have shape (m, {d}), got {points.shape}{hint}")
    return points


def per_axis_bandwidths(bandwidth: Any, d: int) -> Floats:
    """Check a bandwidth for each column."""
    h = as_floats(bandwidth, "bandwidth").copy()
    if h.shape != (d,) or not (np.isfinite(h) & (h > 0)).all():
        raise ValueError(f"bandwidth must be {d} positive, finite numbers, got {bandwidth!r}")
    return h


def column_labels(columns: Any, names: Names) -> str:
    """Some columns' names or positions, for a message."""
    return ", ".join(repr(names[k]) if names else str(k) for k in columns)
