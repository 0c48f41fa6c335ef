"""Simulate Table A.2 at its own bandwidths, with the start's mean and sd known or estimated."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.mixtures.normal_mixture import NormalMixture
from hjortglad.targets.densities import mixture_targets
from hjortglad.targets.simulation.cell import Cell
from hjortglad.theory.ise import ise_of_each
from hjortglad.theory.optimum import optimal_bandwidth

# The names of the methods whose estimated sd has the divisor n or n − 1 (the paper's Example 1).
ESTIMATED, UNBIASED = "estimated", "estimated, n − 1"
# A ratio of errors is noisier for large h / sd and small n. To give all cells similar standard
# errors, a replicate is the mean of _WIDE (h / sd)² + _SMALL / n samples.
_WIDE, _SMALL = 100, 400


def estimated_cells(settings: Mapping[str, Any]) -> Iterator[Cell]:
    """A cell for each configured mixture and sample size, as in the rows of Table A.2."""
    for target in mixture_targets(settings):
        for n in settings["sample_sizes"]:
            new, trad = (optimal_bandwidth(target.density, n, m).h for m in ("new", "trad"))
            yield Cell(target.group, target.name, n, partial(_trial, target.density, n, new, trad))


def samples_in_a_replicate(truth: NormalMixture, n: int, h_new: float) -> int:
    """How many samples one replicate averages, given the normal start's best bandwidth."""
    return math.ceil(_WIDE * min(h_new / truth.sd, 1) ** 2 + _SMALL / n - 0.01)


def _trial(
    truth: NormalMixture, n: int, h_new: float, h_trad: float, rng: np.random.Generator
) -> dict[str, float]:
    x = truth.rvs((samples_in_a_replicate(truth, n, h_new), n), rng)

    def mean_ise(h: float, mean: Floats | float, sd: Floats | float) -> float:
        return float(ise_of_each(truth, x, h, mean, sd).mean())

    return {
        "kernel": mean_ise(h_trad, 0.0, np.inf),
        "true": mean_ise(h_new, truth.mean, truth.sd),
        ESTIMATED: mean_ise(h_new, x.mean(axis=1), x.std(axis=1)),
        UNBIASED: mean_ise(h_new, x.mean(axis=1), x.std(axis=1, ddof=1)),
    }
