"""Inexact ways to compute the tables that return printed digits.

They were found by search, so they show how the digits can arise, not what the authors did.
"""

from collections.abc import Mapping
from functools import cache

import numpy as np

from hjortglad.mixtures.catalogue import marron_wand
from hjortglad.mixtures.normal_mixture import NormalMixture

Row = Mapping[str, float]

COMB = 14
_GRID = np.linspace(-7.5, 7.5, 30_001)


def mixture_as_printed(case: int) -> NormalMixture:
    """A test density; case 14 has 32/62 in place of 32/63 in its sds."""
    mixture = marron_wand(case)
    if case != COMB:
        return mixture
    return NormalMixture(mixture.weights, mixture.means, mixture.sds * 63 / 62)


def on_the_grid(row: Row) -> Row:
    """A row of Table A.1 with the integrals of (A.3) taken as 15 times a mean over the grid."""
    return {**row, **_rho1_on_the_grid(mixture_as_printed(int(row["case"])))}


def with_rounded(column: str, decimals: int, row: Row) -> Row:
    """A row of Table A.2 whose ratio is taken after rounding one of its two terms."""
    rounded = {**row, column: round(row[column], decimals)}
    return rounded | {"ratio": rounded["mise_new"] / rounded["mise_trad"]}


@cache
def _rho1_on_the_grid(mixture: NormalMixture) -> Row:
    root = np.sqrt(mixture.pdf(_GRID)).mean()
    biases = {
        f"rho1_{method}": np.abs(mixture.bias_factor(_GRID, method)).mean()
        for method in ("trad", "new")
    }
    return {name: float(np.ptp(_GRID) * root**0.8 * bias**0.2) for name, bias in biases.items()}
