"""The unit of a study."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

Trial = Callable[[np.random.Generator], dict[str, float]]


class Cell(NamedTuple):
    """One target and sample size. `trial` draws a sample and gives each method's error on it."""

    group: str
    target: str
    n: int
    trial: Trial
    d: int = 1
