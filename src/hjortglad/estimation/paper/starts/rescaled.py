"""A start seen from another scale."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.paper.starts.base import LineStart
from hjortglad.numerics.transformations import Transformation
from hjortglad.storage import stored


@stored("rescaled start")
@dataclass(frozen=True)
class RescaledStart(LineStart):
    """In the data's units, a start that was fitted on the transformed scale; or the reverse."""

    inner: LineStart
    scale: Transformation
    to_data_units: bool

    @property
    def name(self) -> str:
        return self.inner.name

    @property
    def params(self) -> dict[str, Any]:
        return self.inner.params

    @property
    def support(self) -> tuple[float, float]:
        low, high = self._outwards(np.array(self.inner.support))
        return float(low), float(high)

    def __str__(self) -> str:
        return str(self.inner)

    def log_density(self, x: Floats) -> Floats:
        if self.to_data_units:
            inner, log_slope = self.scale.forward(x), self.scale.log_slope(x)
        else:
            inner = self.scale.inverse(x)
            log_slope = -self.scale.log_slope(inner)
        return np.where(np.isinf(log_slope), -np.inf, self.inner.log_density(inner) + log_slope)

    def landmarks(self) -> Floats:
        points = self.inner.landmarks()
        # A smooth stretch on one scale can span orders of magnitude on the other.
        points = (
            np.interp(np.arange(4 * points.size) / 4, np.arange(points.size), points)
            if points.size
            else points
        )
        points = self._outwards(points)
        return np.unique(points[np.isfinite(points)])

    def _outwards(self, points: Floats) -> Floats:
        return self.scale.inverse(points) if self.to_data_units else self.scale.forward(points)


def rescaled(start: LineStart, scale: Transformation, to_data_units: bool) -> LineStart:
    """The start on the other scale; going back gives the very start that came."""
    if isinstance(start, RescaledStart) and (start.scale, start.to_data_units) == (
        scale,
        not to_data_units,
    ):
        return start.inner
    return RescaledStart(start, scale, to_data_units)
