"""A density, a start or an estimate, as a quadrature sees it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.risk.breaks import find_breaks

# Panels shrink by this factor towards a singular point, which integrates a power to 1e-10.
GRADING = 8.0


@dataclass(frozen=True, eq=False)
class Curve:
    """A non-negative function, with `landmarks` that span its features."""

    log_density: Callable[[Floats], Floats]
    support: tuple[float, float]
    landmarks: Floats
    is_smooth: bool = False  # known to have no jump or kink inside its support

    def logpdf(self, x: Floats) -> Floats:
        """The log, which is -inf outside the support and where a library overflows to NaN."""
        logs = np.full(np.shape(x), -np.inf)
        inside = np.isfinite(x) & (x >= self.support[0]) & (x <= self.support[1])
        if inside.any():
            logs[inside] = self.log_density(x[inside])
        return np.where(np.isnan(logs), -np.inf, logs)

    @cached_property
    def singular_points(self) -> Floats:
        """The finite ends of the support, and any landmark that is a pole or a zero."""
        low, high = self.support
        inner = self.landmarks[(self.landmarks > low) & (self.landmarks < high)]
        singular = np.pad(~np.isfinite(self.logpdf(inner)), 1, constant_values=True)
        # A run of such landmarks is an underflow or a gap, not a point.
        points = np.append(self.support, inner[singular[1:-1] & ~singular[:-2] & ~singular[2:]])
        return np.unique(points[np.isfinite(points)])

    @cached_property
    def breaks(self) -> Floats:
        """The jumps and kinks among and around the landmarks, but for the singular points."""
        if self.is_smooth or self.landmarks.size < 2:
            return np.empty(0)
        marks = np.unique(self.landmarks)
        beyond = np.ptp(marks) * 2.0 ** np.arange(-6, 2)
        # Without graded panels, a power law beside a singular point would pass for a kink.
        steps = np.ptp(np.quantile(marks, [0.4, 0.6])) * GRADING ** np.arange(-8.0, 3)
        graded = self.singular_points[:, None] + np.append(-steps, steps)
        edges = np.concatenate([marks[0] - beyond, marks, marks[-1] + beyond, graded.ravel()])
        heights = self.logpdf(marks)
        typical = float(np.quantile(heights[np.isfinite(heights)], 0.75))
        found = find_breaks(self.logpdf, np.unique(np.clip(edges, *self.support)), typical)
        distance = np.abs(found[:, None] - self.singular_points).min(axis=1, initial=np.inf)
        return found[distance > GRADING * steps[0]]
