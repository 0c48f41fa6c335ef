"""(3.1) for one sample: exactly, quickly, and integrated (8C)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hjortglad._arrays import Floats, blocks
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.paper.estimator import Estimator
from hjortglad.estimation.paper.smoother import Smoother
from hjortglad.numerics.atoms import Atoms
from hjortglad.numerics.binning import binned
from hjortglad.numerics.distribution import Distribution
from hjortglad.numerics.kernel_sums import LineSum, Shortcut
from hjortglad.storage import stored

# Above this sample size, the fast sum merges neighbours.
_SMALL_SAMPLE = 512
# Above this, it first bins the data.
_LARGE_SAMPLE = 20_000
# The bins are at least this many to a bandwidth,
_BINS_PER_BANDWIDTH = 96
# and this many to the data's range.
_BINS_PER_RANGE = 4096
# A bump that the start drags over more bandwidths magnifies the error of merging, and needs finer
# cells.
_HARMLESS_PULL = 2.5
# The integral covers each bump down to exp(-_DEPTH) of its top.
_DEPTH = 25.0
# Its panels' width in bandwidths, for the Gaussian kernel
_GAUSSIAN_PANEL = 3.0
# and for the others, which have kinks.
_COMPACT_PANEL = 0.5

# In bandwidths. A bump that is dragged farther has no digits left.
_LARGEST_PULL = 5000
# With up to this many compact kernels, a quadrature cuts at the ends of each.
_MOST_KINKS = 512


@stored("corrected start")
@dataclass(frozen=True, eq=False)
class Core:
    """The data, the smoother and the bandwidth h, on one scale. Values are not yet normalised."""

    sample: Sample
    smoother: Smoother
    h: float

    def logpdf(self, t: Floats) -> Floats:
        """By the exact sum, or as good as."""
        return self.smoother.log_estimate(self.estimator, t.ravel()).reshape(t.shape)[()]

    def fast_logpdf(self, t: Floats) -> Floats:
        """To within 1e-4 of the peak, for a vector t."""
        return self.smoother.log_estimate(self._fast_estimator, t, fast=True)

    def grid_logpdf(self, t: Floats) -> Floats:
        """`fast_logpdf`. A large sample's is mostly read off the integral's polynomials."""
        if self.sample.size <= _LARGE_SAMPLE:
            return self.fast_logpdf(t)
        logs = np.log(self.distribution.known_pdf(t)) + self.distribution.log_mass
        logs[np.isnan(logs)] = self.fast_logpdf(t[np.isnan(logs)])
        return logs

    @cached_property
    def distribution(self) -> Distribution:
        """The integral, and the normalised distribution."""
        step = _GAUSSIAN_PANEL if self.smoother.kernel.radius == np.inf else _COMPACT_PANEL
        kernels = self._fast_estimator.kernels
        assert isinstance(kernels, LineSum)
        edges = panel_edges(self.smoother, kernels.merged, self.h, step, _DEPTH)
        return Distribution(self.fast_logpdf, edges)

    @cached_property
    def estimator(self) -> Estimator:
        """(3.1) on every observation. With an infinite bandwidth none has any say."""
        data = self.sample.atoms if self.h < np.inf else Atoms(np.empty(0), np.empty(0))
        return self.smoother.estimator(data, self.h)

    @cached_property
    def _fast_estimator(self) -> Estimator:
        """(3.1) on a few thousand points that stand in for the data."""
        sample, smoother, h = self.sample, self.smoother, self.h
        if sample.size <= _SMALL_SAMPLE or h == np.inf:
            return self.estimator
        cell, data = h / smoother.kernel.resolution, None
        if sample.size > _LARGE_SAMPLE and sample.low < sample.high:
            span = sample.high - sample.low
            width = min(h / _BINS_PER_BANDWIDTH, cell / 2, span / _BINS_PER_RANGE)
            data = binned(*sample.data, sample.ends, width, smoother.f0.logpdf)
        data = data or sample.atoms
        farthest = max(pull(smoother, data.x[rows]).max() for rows in blocks(data.x.size))
        return smoother.estimator(data, h, Shortcut(cell=cell / max(1, farthest / _HARMLESS_PULL)))


def pull(smoother: Smoother, x: Floats) -> Floats:
    """A bound, in bandwidths, on how far the start's slope drags each observation's bump."""
    if smoother.kernel.radius < np.inf:
        return np.zeros_like(x)
    log_f0 = smoother.f0.logpdf(x)
    found = np.sqrt(2 * np.maximum(smoother.f0.log_peak - log_f0, 0))
    if found.max() > _LARGEST_PULL:
        smoother.f0.require_divisible(x, log_f0)
        raise ValueError(
            f"the start {smoother.start} has practically no density at the observation "
            f"{x[found.argmax()]:g}; keep floor=True, or choose a start that covers the data"
        )
    return found


def reach(smoother: Smoother, x: Floats, h: float, depth: float) -> Floats:
    """The distance from each observation beyond which its bump is under exp(-depth) of its top."""
    return h * np.minimum(np.hypot(pull(smoother, x), np.sqrt(2 * depth)), smoother.kernel.radius)


def panel_edges(smoother: Smoother, atoms: Atoms, h: float, step: float, depth: float) -> Floats:
    """Cuts about `step` bandwidths apart, over all the estimate's mass."""
    edges, radius = smoother.landmarks, smoother.kernel.radius
    if h < np.inf:
        covering = atoms.covering_edges(reach(smoother, atoms.x, h, depth), step * h)
        cuts = [covering, edges]
        if radius < np.inf and atoms.x.size <= _MOST_KINKS:
            cuts += [atoms.x - radius * h, atoms.x + radius * h]
        edges = np.clip(np.concatenate(cuts), covering[0], covering[-1])
    return np.unique(np.clip(edges, *smoother.boundaries.support))
