"""The known reasons why a printed table cell differs from its exact value, each with a check.

The reasons were found by search: they show how the digits can arise, not what the authors did.
"""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from hjortglad.mixtures.catalogue import marron_wand
from hjortglad.mixtures.normal_mixture import NormalMixture
from hjortglad.theory.mise import exact_mise

Row = Mapping[str, float]

COMB = 14
_GRID = np.linspace(-7.5, 7.5, 30_001)

HALF_UNIT = 5e-5

Check = Callable[[str, Row, Row], bool]


def mixture_as_printed(case: int) -> NormalMixture:
    """The test density that reproduces the printed tables: case 14's sds have 32/62 for 32/63."""
    mixture = marron_wand(case)
    if case != COMB:
        return mixture
    return NormalMixture(mixture.weights, mixture.means, mixture.sds * 63 / 62)


def on_the_grid(row: Row) -> Row:
    """A row of Table A.1, with each integral in rho¹ (A.3) taken as 15 times a mean over _GRID."""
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


def prints_as(value: float, printed: float) -> bool:
    """Whether a value rounds to the printed four decimals."""
    return f"{value:.4f}" == f"{printed:.4f}"


def _same(column: str, printed: Row, computed: Row) -> bool:
    return prints_as(computed[column], printed[column])


class Cause(NamedTuple):
    """A reason for a difference from print, and the test of whether it explains a cell.

    A row is put through `recipe`, and `explains(column, printed_row, new_row)` judges the result.
    The value before the recipe must also lie within `reach` of the printed one, as a recipe that
    computes afresh would otherwise excuse any error in that value.
    """

    status: str
    text: str
    evidence: str  # a template: of {tried} cells, {hits} match with the recipe, {exact} without
    recipe: Callable[[Row], Row] = dict
    explains: Check = _same
    reach: float = np.inf
    is_error: bool = False  # a wrong result in print, rather than a loss of its last digits


def _off_the_minimum(_column: str, printed: Row, computed: Row) -> bool:
    # The curve is steep here, so the fifth decimal of h*, which was not printed, matters.
    h = printed["h_new"] + np.linspace(-HALF_UNIT, HALF_UNIT, 101)
    mise = exact_mise(marron_wand(int(printed["case"])), h, int(printed["n"]))
    gives_both = any(
        prints_as(value, printed["mise_new"])
        and prints_as(value / computed["mise_trad"], printed["ratio"])
        for value in mise
    )
    still_falling = np.all(np.diff(mise) < 0) and computed["mise_new"] < mise.min()
    return bool(gives_both and still_falling)


def _lower_by_under(bound: float) -> Check:
    return lambda column, printed, computed: 0 < computed[column] - printed[column] < bound


# The key of the cause whose cells are computed from `mixture_as_printed`.
COMB_SD = "comb_sd"
NO_MINIMUM = "no_minimum"

CAUSES = {
    COMB_SD: Cause(
        "reproduced",
        "Case 14 with 32/62 in place of 32/63 in its sds",
        "Strong: one slip gives {hits} of the case's {tried} cells, and the right sds {exact}.",
        is_error=True,
    ),
    NO_MINIMUM: Cause(
        "reproduced",
        "The MISE at the printed h*, where the curve still falls",
        "Strong: the printed h* gives the printed mise* and ratio in each row.",
        explains=_off_the_minimum,
        is_error=True,
    ),
    "grid": Cause(
        "reproduced",
        "Each integral as 15 × the mean over 30 001 points from −7.5 to 7.5",
        "Good: this one rule gives {hits} of all {tried} ρ¹ cells, and exact integrals {exact}.",
        on_the_grid,
        reach=1.5e-3,
    ),
    "five_decimals": Cause(
        "reproduced",
        "mise* rounded to five decimals before dividing",
        "Moderate: the list of cells was read off the table. In every row, the rule gives "
        "{hits} of {tried} ratios, and no rounding {exact}.",
        partial(with_rounded, "mise_new", 5),
    ),
    "seven_decimals": Cause(
        "reproduced",
        "mise*_trad rounded to seven decimals before dividing",
        "Weak: the best of 20 roundings. In every row, it gives {hits} of {tried} ratios, and "
        "no rounding {exact}.",
        partial(with_rounded, "mise_trad", 7),
    ),
    "spike_integration": Cause(
        "bounded",
        "Printed lower by under 1.5e-3",
        "None: the grid misses it by 0.001, which may be a misprint of one digit.",
        explains=_lower_by_under(1.5e-3),
    ),
    "integration": Cause(
        "bounded",
        "Printed lower by under 2e-4",
        "None: the grid misses it in the last digit.",
        explains=_lower_by_under(2e-4),
    ),
}
