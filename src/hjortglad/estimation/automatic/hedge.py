"""The automatic start is used with caution.

A start that is chosen to fit also fits some of the noise, and (3.1) would take that over in full.
So it is tempered: raised to a power under 1, part of the way to the flat start of the ordinary
kernel estimate. Near an edge, where its members fade as they please, it is held level. Both
precautions are this project's own.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hjortglad._arrays import WHOLE_LINE, Floats
from hjortglad.estimation.automatic.start import Blend
from hjortglad.estimation.paper.floored_start import FlooredStart
from hjortglad.estimation.paper.starts.base import LineStart
from hjortglad.storage import stored


@stored("hedged start")
@dataclass(frozen=True)
class HedgedStart(FlooredStart):
    """The floored start to a `power`, and level outside `span`."""

    power: float
    span: tuple[float, float] = WHOLE_LINE

    def logpdf(self, x: Floats) -> Floats:
        return super().logpdf(x if self.span == WHOLE_LINE else np.clip(x, *self.span))

    def altered(self, x: Floats, log_density: Floats) -> Floats:
        return self.power * super().altered(x, log_density)

    @property
    def is_altered(self) -> bool:
        return self.power != 1 or super().is_altered

    @cached_property
    def log_peak(self) -> float:
        return self.power * super().log_peak

    def landmarks(self) -> Floats:
        return np.append(super().landmarks(), self.span)

    def __str__(self) -> str:
        return super().__str__() + f", tempered to the power {self.power:.2g}" * (self.power != 1)


def hedged(start: LineStart, floor: bool, span: tuple[float, float] = WHOLE_LINE) -> FlooredStart:
    """The automatic start is hedged only in the fit that chose it; any other is only floored."""
    if isinstance(start, Blend) and not start.fixed:
        return HedgedStart(start, floor, start.power, span)
    return FlooredStart(start, floor)
