"""A fitted regression curve."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from hjortglad._arrays import Floats, as_floats, blocks, require_finite
from hjortglad.estimation.multivariate.frame import Names, as_points
from hjortglad.estimation.notices import warn
from hjortglad.estimation.regression.starts import Curve
from hjortglad.estimation.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FAR = 8.0


@dataclass(eq=False, repr=False)
class RegressionEstimate(Result):
    """The generalised Nadaraya–Watson estimate (8.4), as `fit_regression` returns it."""

    _x: Floats
    _y: Floats
    _names: Names
    _start: Curve
    _shift: float
    _h: float | Floats
    _rule: str
    _scaling: Floats  # to coordinates in which every bandwidth is 1

    @property
    def bandwidth(self) -> Any:
        """A number for one covariate; for several, one each, or the sphered h that was given."""
        return self._h.copy() if isinstance(self._h, np.ndarray) else self._h

    @property
    def shift(self) -> float:
        """The constant added to y and the start to keep the start from zero; 0 in plain (8.4)."""
        return self._shift

    def start(self, t: ArrayLike) -> Floats:
        """The parametric start at the points t."""
        points, shape = self._points(t)
        return self._start(points).reshape(shape)[()]

    def predict(self, t: ArrayLike) -> Floats:
        """The estimated mean of y at the points t. Warns of points far from all the data."""
        points, shape = self._points(t)
        values, far = self._predict(points)
        if far:
            warn(
                f"{far} of the points lie over {_FAR:g} bandwidths from all the data; there the "
                "estimate is the start, corrected by the nearest observations alone"
            )
        return values.reshape(shape)[()]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the estimate and the data, on the given or on new axes."""
        from hjortglad.estimation.plots import plot_regression

        return plot_regression(self, ax)

    def _predict(self, points: Floats) -> tuple[Floats, int]:
        ratios = (self._y + self._shift) / (self._start(self._x) + self._shift)
        data, s = ((rows - self._x[0]) @ self._scaling for rows in (self._x, points))
        correction, nearest = np.empty(len(s)), np.empty(len(s))
        for rows in blocks(len(s), len(data)):
            squares = cdist(s[rows], data, "sqeuclidean").clip(max=1e300)
            nearest[rows] = squares.min(axis=1)
            # Weights relative to the nearest observation's cannot all underflow.
            weights = np.exp(0.5 * (nearest[rows, None] - squares))
            correction[rows] = weights @ ratios / weights.sum(axis=1)
        values = (self._start(points) + self._shift) * correction - self._shift
        return values, int((nearest > _FAR**2).sum())

    def _points(self, t: ArrayLike) -> tuple[Floats, tuple[int, ...]]:
        d = self._x.shape[1]
        if d == 1 and (np.ndim(t) != 2 or not hasattr(t, "columns")):
            points = as_floats(t, "the points")
            points = points if points.shape[1:] == (1,) else points[..., None]
        else:
            points = as_points(t, d, self._names)
        require_finite(points, "the points")
        return points.reshape(-1, d), points.shape[:-1]

    def _describe(self) -> dict[str, str]:
        n, d = self._x.shape
        shifted = f", shifted by {self._shift:.6g} to stay clear of zero" if self._shift else ""
        widths = ", ".join(f"{h:.6g}" for h in np.atleast_1d(self._h))
        sphered = " on sphered data" if d > 1 and not np.ndim(self._h) else ""
        return {
            "data": f"n = {n}, {d} covariate{'s' * (d > 1)}",
            "start": f"{self._start}{shifted}",
            "bandwidth": f"{widths}{sphered} ({self._rule})",
        }
