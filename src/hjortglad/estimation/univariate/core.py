"""The paper's estimate (3.1) for one sample, on whatever scale it is given."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.atoms import Atoms
from hjortglad.estimation.binning import LARGE_SAMPLE, fast_atoms
from hjortglad.estimation.distribution import Distribution
from hjortglad.estimation.sample import Sample
from hjortglad.estimation.smoother import FAST_DEPTH, Smoother
from hjortglad.storage import stored


@stored("corrected start")
@dataclass(frozen=True, eq=False)
class Core:
    """The data, the smoother and the bandwidth h; its values are not yet normalised."""

    sample: Sample
    smoother: Smoother
    h: float

    def logpdf(self, t: Floats) -> Floats:
        """By the exact sum, or as good as."""
        return self.smoother.log_estimate(self.exact_atoms, self.h, t.ravel()).reshape(t.shape)[()]

    def fast_logpdf(self, t: Floats) -> Floats:
        """To within 1e-4 of the peak, for a vector t."""
        return self.smoother.log_estimate(self._fast_atoms, self.h, t, FAST_DEPTH)

    def grid_logpdf(self, t: Floats) -> Floats:
        """`fast_logpdf`. A large sample's is mostly read off the integral's polynomials."""
        if self.sample.size <= LARGE_SAMPLE:
            return self.fast_logpdf(t)
        logs = np.log(self.distribution.known_pdf(t)) + self.distribution.log_mass
        logs[np.isnan(logs)] = self.fast_logpdf(t[np.isnan(logs)])
        return logs

    @cached_property
    def distribution(self) -> Distribution:
        """The integral, and the normalised distribution."""
        step = 3 if self.smoother.kernel.radius == np.inf else 0.5
        edges = self.smoother.panel_edges(self._fast_atoms, self.h, step, FAST_DEPTH + 5)
        return Distribution(self.fast_logpdf, edges)

    @cached_property
    def exact_atoms(self) -> Atoms:
        """The observations, with their masses divided by the start."""
        return self.smoother.divided(self.sample.atoms) if self.h < np.inf else self._fast_atoms

    @cached_property
    def _fast_atoms(self) -> Atoms:
        if self.h == np.inf:  # the start alone is the estimate
            return Atoms(np.empty(0), np.empty(0))
        return fast_atoms(self.sample, self.smoother, self.h)
