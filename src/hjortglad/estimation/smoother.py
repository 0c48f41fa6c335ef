"""The estimator (3.1) itself, with its floor and edge correction, before normalisation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hjortglad._arrays import Floats, blockwise
from hjortglad.estimation.atoms import Atoms
from hjortglad.estimation.fast_sums import log_kernel_sum
from hjortglad.estimation.floor import FLOOR_TAIL, NO_FLOOR, Floor
from hjortglad.estimation.kernels import Kernel
from hjortglad.estimation.starts.base import LineStart
from hjortglad.estimation.starts.protocol import WHOLE_LINE
from hjortglad.storage import stored

# Terms this many e-folds under the largest are beneath the fast path's accuracy.
FAST_DEPTH = 20.0

_LARGEST_PULL = 5000


@stored("smoother")
@dataclass(frozen=True)
class Smoother:
    """All that defines an estimate but the data and the bandwidth.

    The estimate is zero outside `support`; kernels are renormalised at the ends of `walls`.
    The start is held level outside `span`. Past a wall inside the support, the estimate falls by
    a factor e over each length in `decays`.
    """

    start: LineStart
    kernel: Kernel
    floored: bool = True
    support: tuple[float, float] = WHOLE_LINE
    walls: tuple[float, float] = WHOLE_LINE
    span: tuple[float, float] = WHOLE_LINE
    decays: tuple[float, float] = (0.0, 0.0)

    @cached_property
    def floor(self) -> Floor:
        """Remark 1's floor, or none."""
        return self.start.floor() if self.floored else NO_FLOOR

    @property
    def alters_start(self) -> bool:
        """Whether the start is floored or tempered before use."""
        return self.floor != NO_FLOOR or self.start.tempering != 1

    @cached_property
    def landmarks(self) -> Floats:
        """Where a quadrature must cut for the floored start to be smooth in between."""
        beyond = np.array(self.walls) + np.outer([0, 4, 12, 30], self.decays) * [-1, 1]
        ends = [self.floor.low, self.floor.high, *self.support, *self.span]
        points = np.concatenate([self.start.landmarks(), ends, beyond.ravel()])
        return np.unique(points[np.isfinite(points)])

    def log_start(self, x: Floats) -> Floats:
        """The log of the start as the estimator uses it."""
        x = x if self.span == WHOLE_LINE else np.clip(x, *self.span)
        return self.altered(x, self.start.logpdf(x))

    def altered(self, x: Floats, log_density: Floats) -> Floats:
        """Floor and temper a start's log density at the points x."""
        return self.start.tempering * self.floor.apply(x, log_density)

    def divided(self, data: Atoms) -> Atoms:
        """The data with their masses divided by the start."""
        log_mass = blockwise(self.log_start, data.x)
        if not np.isfinite(log_mass).all():
            bad = np.flatnonzero(~np.isfinite(log_mass))[0]
            size = {np.inf: "infinite", -np.inf: "zero"}.get(log_mass[bad], "undefined")
            raise ValueError(
                f"the start {self.start} is {size} at the observation {data.x[bad]:g}, "
                "and the estimator divides by it"
            )
        return Atoms(data.x, np.subtract(data.log_mass, log_mass, out=log_mass))

    def log_inside_share(self, t: Floats, h: float) -> Floats | float:
        """The log of the share of a kernel at t that lies between the walls."""
        if self.walls == WHOLE_LINE:
            return 0.0
        low, high = self.walls
        t = np.clip(t, low, high)
        return np.log(self.kernel.cdf((high - t) / h) - self.kernel.cdf((low - t) / h))

    def _log_decay(self, t: Floats) -> Floats | float:
        total: Floats | float = 0.0
        for side, wall, length in zip((-1, 1), self.walls, self.decays, strict=True):
            if length:
                with np.errstate(over="ignore"):
                    total = total - np.maximum(side * (t - wall), 0) / length
        return total

    def log_estimate(
        self, divided: Atoms, h: float, t: Floats, depth: float | None = None
    ) -> Floats:
        """log of (3.1) at the points t, from the atoms that `divided` returns.

        Terms over `depth` e-folds under the largest are left out; by default, none that matters.
        """
        result = np.where(np.isnan(t), np.nan, -np.inf)
        inside = np.isfinite(t) & (t >= self.support[0]) & (t <= self.support[1])
        t = t[inside]
        if h == np.inf:
            result[inside] = self.start.logpdf(t)
        else:
            logs = (
                log_kernel_sum(divided, t, self.kernel, h)
                if depth is None
                else divided.log_kernel_sum(t, self.kernel, h, depth)
            )
            result[inside] = logs + blockwise(lambda x: self._log_factor(x, h), t)
        return result

    def _log_factor(self, t: Floats, h: float) -> Floats:
        return self.log_start(t) - self.log_inside_share(t, h) + self._log_decay(t)

    def pull(self, x: Floats) -> Floats:
        """A bound, in bandwidths, on how far the start can drag the bump of an observation."""
        if self.kernel.radius < np.inf:
            return np.zeros_like(x)
        pull = np.sqrt(2 * np.maximum(self._peak - self.log_start(x), 0))
        if pull.max() > _LARGEST_PULL:
            raise ValueError(
                f"the start {self.start} has practically no density at the observation "
                f"{x[pull.argmax()]:g}; keep floor=True, or choose a start that covers the data"
            )
        return pull

    def reach(self, x: Floats, h: float, depth: float) -> Floats:
        """How far from each observation its bump matters."""
        return h * np.minimum(np.hypot(self.pull(x), np.sqrt(2 * depth)), self.kernel.radius)

    def panel_edges(self, atoms: Atoms, h: float, step: float, depth: float) -> Floats:
        """Cuts about `step` bandwidths apart, over all the estimate's mass."""
        if h == np.inf:
            edges = self.landmarks
        else:
            edges = atoms.covering_edges(self.reach(atoms.x, h, depth), step * h)
            cuts = [edges, self.landmarks]
            if self.kernel.radius < np.inf and atoms.x.size <= 512:
                cuts += [atoms.x - self.kernel.radius * h, atoms.x + self.kernel.radius * h]
            edges = np.clip(np.concatenate(cuts), edges[0], edges[-1])
        return np.unique(np.clip(edges, *self.support))

    @cached_property
    def _peak(self) -> float:
        """The start's highest log density, short of the very tip of a pole."""
        return self.start.tempering * self.start.level(1 - FLOOR_TAIL)
