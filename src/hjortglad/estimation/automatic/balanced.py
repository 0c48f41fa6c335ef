"""The default's variant of (7.3), in which every bump keeps its observation's weight.

In (7.3) a bump's mass depends on how the start curves under it, and in many dimensions a few bumps
then take nearly all. Here each is divided by the start's average over its kernel, not by its value
at the centre, so the estimate integrates to 1. The floor is added to the start, which keeps that
average in closed form. The variant is this project's own.
"""

import numpy as np

from hjortglad._arrays import Floats, log_sum_exp
from hjortglad.estimation.paper.multivariate.bumps import Bumps
from hjortglad.estimation.paper.multivariate.core import TableCore
from hjortglad.estimation.paper.multivariate.envelope import Envelope
from hjortglad.storage import stored


class BalancedBumps(Bumps):
    """f0 + floor, times the sum of weights K(s - centre) / (K * (f0 + floor))(centre)."""

    def _log_start(self, s: Floats) -> Floats:
        if self.start is None:
            return np.zeros(len(s))
        return np.logaddexp(self.start.logpdf(s), self.log_floor)

    @property
    def _has_the_envelopes_start(self) -> bool:
        return True

    def _log_mass_without_walls(self) -> float:
        return 0.0 if self.is_its_envelope else super()._log_mass_without_walls()

    def _log_weights(self) -> Floats:
        """(7.3) divides by the start's value, so these put that back and divide by its average."""
        terms = self._smoothed_start
        if self.walls:
            parts = Envelope(self.centres, self.start, terms).along(self.walls.axes)
            terms = terms + [self.walls.log_mass(*part, self.kernel) for part in parts]
        return np.log(self.weights) + self._log_start(self.centres) - log_sum_exp(terms, axis=0)


@stored("balanced table")
class BalancedTableCore(TableCore):
    """A table's estimate with such bumps."""

    bumps_type = BalancedBumps
