"""Section 8E: regression with a start against two rivals, all with a cross-validated h."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.regression import fit_regression
from hjortglad.simulation.cell import Cell
from hjortglad.simulation.local_linear import local_linear, local_linear_bandwidth

Curve = Callable[[Floats], Floats]

# Each curve with its number of covariates, which are independent beta(2, 2) variables.
CURVES: dict[str, tuple[int, Curve]] = {
    "line": (1, lambda x: 2 + 3 * x[:, 0]),
    "exponential": (1, lambda x: np.exp(1.5 * x[:, 0])),
    "line through zero, with a bump": (
        1,
        lambda x: 4 * x[:, 0] - 2 + np.exp(-50 * (x[:, 0] - 0.6) ** 2),
    ),
    "two periods of a sine": (1, lambda x: np.sin(4 * np.pi * x[:, 0])),
    "bent plane": (2, lambda x: 1 + 2 * x[:, 0] + x[:, 1] + x[:, 0] * x[:, 1]),
}
_NOISE, _TEST_POINTS = 0.4, 200
_STARTS = {"Nadaraya–Watson": "constant", "linear start": "linear"}


def regression_cells(settings: Mapping[str, Any], with_rivals: bool = True) -> Iterator[Cell]:
    """The error is the mean square at new points from the covariates' distribution.

    The rivals are those that 8E does not speak of: the quadratic start and the local linear fit.
    """
    for name, (d, curve) in CURVES.items():
        for n in settings["sample_sizes"]:
            yield Cell("curve", name, n, partial(_trial, curve, d, n, with_rivals), d)


def _trial(
    curve: Curve, d: int, n: int, with_rivals: bool, rng: np.random.Generator
) -> dict[str, float]:
    x, new = rng.beta(2, 2, (n, d)), rng.beta(2, 2, (_TEST_POINTS, d))
    y = curve(x) + _NOISE * rng.standard_normal(n)
    predictions = {
        name: fit_regression(x, y, start).predict(new) for name, start in _STARTS.items()
    }
    if with_rivals:
        predictions["quadratic start"] = fit_regression(x, y, "polynomial").predict(new)
        predictions["local linear"] = local_linear(x, y, new, local_linear_bandwidth(x, y))
    return {name: float(np.mean((found - curve(new)) ** 2)) for name, found in predictions.items()}
