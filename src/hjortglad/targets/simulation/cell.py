"""The unit of a simulation study: one true density or curve, at one sample size."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np


class AtBandwidth(NamedTuple):
    """The key of a method's error at one h of a scan, from which the summary finds the best h."""

    method: str
    h: float


# The key in `Errors` of a control variate: the kernel estimate's ISE divided by its exact MISE.
CONTROL = "control"
Errors = Mapping[Any, float]  # by a method's name, or by AtBandwidth
Trial = Callable[[np.random.Generator], Errors]


class Cell(NamedTuple):
    """One target and sample size. `trial` draws a sample and gives each method's error on it."""

    group: str
    target: str
    n: int
    trial: Trial
    d: int = 1


def batched(trial: Trial, size: int) -> Trial:
    """A trial that averages `size` samples, which lowers a noisy cell's standard error."""

    def mean_errors(rng: np.random.Generator) -> Errors:
        found = [trial(rng) for _ in range(size)]
        return {key: sum(errors[key] for errors in found) / size for key in found[0]}

    return mean_errors
