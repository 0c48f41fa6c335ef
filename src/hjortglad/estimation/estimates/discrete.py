"""A fitted distribution on a grid of values."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hjortglad._arrays import Floats, as_floats, as_level
from hjortglad.estimation.estimates.density import DensityEstimate
from hjortglad.estimation.estimates.peaks import likeliest, peaks
from hjortglad.storage import stored

# `grid` leaves out at most this probability at either end.
_TAIL = 1e-6


@stored("discrete estimate")
@dataclass(init=False, eq=False, repr=False, match_args=False)
class DiscreteEstimate(DensityEstimate):
    """What `fit_density` returns for ``discrete=True``: point masses alone, and no density.

    `start`, `bandwidth` and the diagnostics are those of the smooth estimate behind it.
    """

    @property
    def discrete(self) -> bool:
        """bool: True."""
        return True

    def logpdf(self, t: ArrayLike) -> Floats:  # noqa: ARG002
        """Not available: use `pmf`."""
        raise ValueError("a discrete estimate has no density: use pmf")

    def grid(
        self,
        size: int = 1024,  # noqa: ARG002
        bounds: tuple[float, float] | None = None,
    ) -> tuple[Floats, Floats]:
        """The values within the bounds, or those with nearly all the mass, and their `pmf`."""
        if bounds is None:
            bounds = min(self.ppf(_TAIL), self.data[0]), max(self.isf(_TAIL), self.data[-1])
        (low, high), values = as_floats(bounds, "bounds"), self._masses.values
        shown = (values >= low) & (values <= high)
        return values[shown], self._masses.shares[shown]

    def curve(self, size: int = 1024) -> tuple[Floats, Floats]:
        """The same as `grid`."""
        return self.grid(size)

    def hdi(self, level: float = 0.95) -> list[tuple[float, float]]:
        """The fewest values that reach the level, as runs from the first value to the last."""
        chosen = np.pad(likeliest(self._masses.shares, as_level(level)), 1)
        runs = np.flatnonzero(np.diff(chosen)).reshape(-1, 2) - [0, 1]
        return [(first, last) for first, last in self._masses.values[runs].tolist()]

    def modes(self) -> Floats:
        """The values that are likelier than their neighbours, the likeliest first."""
        values, _, _, shares, _ = self._masses
        return values[peaks(shares, shares, self._sample.n)]

    def _describe(self) -> dict[str, str]:
        rows = super()._describe()
        del rows["integral"]
        return rows
