"""The unit of a study."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np


class AtBandwidth(NamedTuple):
    """One step of a scan of bandwidths, from which the summary finds the method's best h."""

    method: str
    h: float


Errors = Mapping[Any, float]  # by a method's name, or by AtBandwidth
Trial = Callable[[np.random.Generator], Errors]


class Cell(NamedTuple):
    """One target and sample size. `trial` draws a sample and gives each method's error on it."""

    group: str
    target: str
    n: int
    trial: Trial
    d: int = 1
