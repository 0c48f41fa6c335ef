"""Edges: ends of the data at which the density jumps rather than fades.

A kernel estimate sags there, and spills mass beyond. At an edge the estimate is renormalised, as at
a declared limit (Jones 1993). The true end is not known, so past the last observation the density
falls exponentially, on the scale of the gaps between the last few.
"""

from dataclasses import dataclass

import numpy as np

from hjortglad._arrays import WHOLE_LINE, Floats
from hjortglad.estimation.automatic.log_polynomial import fit_log_polynomials
from hjortglad.estimation.automatic.start import Blend, blended, fit_candidates
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.paper.boundaries import Boundaries
from hjortglad.estimation.paper.starts.base import LineStart
from hjortglad.estimation.paper.starts.mixture import candidate
from hjortglad.numerics.kernels import Kernel
from hjortglad.storage import stored

Sides = tuple[bool, bool]

# At an edge the density has at least this share of its height a little way in: past a tenth of the
# observations, or past so many if those are fewer.
_LEAST_HEIGHT, _SHARE_PASSED, _MOST_PASSED = 0.7, 0.1, 100
# The typical gap at an end is the mean of so many.
_GAPS = 3
# An edge is the declared limit if no more than so many such gaps lie between them.
_GAPS_TO_A_LIMIT = 10


@stored("soft boundaries")
@dataclass(frozen=True)
class SoftBoundaries(Boundaries):
    """Past a wall inside the support, the estimate falls by a factor e over each `decays`."""

    decays: tuple[float, float] = (0.0, 0.0)

    def log_factor(self, t: Floats, kernel: Kernel, h: float) -> Floats | float:
        total = super().log_factor(t, kernel, h)
        for side, wall, length in zip((-1, 1), self.walls, self.decays, strict=True):
            if length:
                with np.errstate(over="ignore"):
                    total = total - np.maximum(side * (t - wall), 0) / length
        return total

    def landmarks(self) -> Floats:
        beyond = np.array(self.walls) + np.outer([4, 12, 30], self.decays) * [-1, 1]
        return np.append(super().landmarks(), beyond)


def find_edges(sample: Sample, suspected: Sides) -> tuple[Sides, Blend]:
    """Which ends are edges, and the automatic start that goes with that.

    The scale's scores raise the suspicion, but take a steep rise for an edge too. So the density
    must also be high at the very end, by the start and by the spacing of the data.
    """
    fits = fit_candidates(sample)
    if any(suspected):
        abrupt = [candidate(fit, sample, k) for fit, k in fit_log_polynomials(sample, suspected)]
        passed = min(_SHARE_PASSED, _MOST_PASSED / sample.n)
        shares = passed * np.array([0, 0.5, 1, 2])
        end, near, inside, far = sample.quantile(np.column_stack([shares, 1 - shares]))

        def height(start: LineStart) -> Floats:
            return start.pdf(end) / np.maximum(start.pdf(inside), 1e-300)

        # Between `near` and `far` lie three times as many observations as before `near`.
        by_spacing = np.abs(far - near) / np.maximum(3 * np.abs(near - end), 1e-300)
        by_both = np.sqrt(height(blended(fits + abrupt, sample)) * by_spacing)
        edges = np.logical_and(suspected, by_both >= _LEAST_HEIGHT)
        if edges.any():
            # A member that falls at an edge would pull the estimate down there.
            high = [fit for fit in fits if (height(fit.start) >= _LEAST_HEIGHT)[edges].all()]
            return (bool(edges[0]), bool(edges[1])), blended(high + abrupt, sample)
    return (False, False), blended(fits, sample)


def boundaries_at(
    edges: Sides, sample: Sample, support: tuple[float, float], declared: tuple[float, float]
) -> SoftBoundaries:
    """A wall at each edge: the support's limit if that is near, and otherwise the last value.

    Zero ends the support of non-negative data, but is a wall only if it is declared or an edge.
    """
    walls, decays, few = list(declared), [0.0, 0.0], min(_GAPS / sample.n, 0.5)
    for side in np.flatnonzero(edges):
        end, near = sample.quantile(np.abs(side - np.array([0, few]))).tolist()
        gap = max(abs(near - end) / _GAPS, 1e3 * np.spacing(abs(end)), 1e-9 * sample.scale)
        if abs(support[side] - end) > _GAPS_TO_A_LIMIT * gap + sample.rounding * (
            support[side] == declared[side]
        ):
            walls[side], decays[side] = end, gap
        else:
            walls[side] = support[side]
    return SoftBoundaries(support, (walls[0], walls[1]), (decays[0], decays[1]))


def span_within(edges: Sides, sample: Sample) -> tuple[float, float]:
    """The line, cut at the last observation of each edge."""
    low, high = np.where(edges, sample.ends, WHOLE_LINE).tolist()
    return low, high
