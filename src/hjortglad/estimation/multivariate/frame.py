"""The sphering of 7B, and the checks on tables of points."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hjortglad._arrays import Floats, as_floats, require_finite

Names = tuple[str, ...] | None


@dataclass(frozen=True, eq=False)
class Frame:
    """Coordinates y = (x - mean) @ sphering, in which the data have unit covariance."""

    mean: Floats
    sphering: Floats
    names: Names

    def sphere(self, x: Floats) -> Floats:
        """From the data's units to y."""
        return (x - self.mean) @ self.sphering

    def restore(self, y: Floats) -> Floats:
        """From y to the data's units."""
        return self.mean + y @ np.linalg.inv(self.sphering)

    @property
    def log_jacobian(self) -> float:
        """The log of det(Sigma)^(-1/2), which the second line of (7.5) leaves out."""
        return float(np.linalg.slogdet(self.sphering)[1])


def fit_frame(x: Floats, weights: Floats, names: Names, canonical: bool) -> Frame:
    """Sphere by the maximum-likelihood covariance.

    Sphering leaves a rotation open. If `canonical`, it is fixed by the data's own fourth and
    third moments, so that whatever is then done to y is affine equivariant.
    """
    require_table(x, names)
    mean = x[0] + weights @ (x - x[0])
    ranges = np.ptp(x, axis=0)
    sds = ranges * np.sqrt(weights @ ((x - mean) / ranges) ** 2)
    _, spreads, axes = np.linalg.svd((x - mean) / sds * np.sqrt(weights)[:, None], False)
    if spreads[-1] < 1e-7:
        involved = _labels(np.flatnonzero(np.abs(axes[-1]) > 1e-3), names)
        raise ValueError(f"the columns {involved} are collinear: drop one of them")
    sphering = axes.T / spreads @ axes / sds[:, None]
    if canonical:
        y = (x - mean) @ sphering
        rotation = np.linalg.eigh(y.T * (weights * (y * y).sum(axis=1)) @ y)[1]
        sphering = sphering @ rotation * np.where(weights @ (y @ rotation) ** 3 < 0, -1, 1)
    return Frame(mean, sphering, names)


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
        raise ValueError(f"column {_labels(constant, names)} is constant: drop it")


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


def _labels(columns: Any, names: Names) -> str:
    return ", ".join(repr(names[k]) if names else str(k) for k in columns)
