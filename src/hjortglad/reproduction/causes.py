"""The known reasons for a printed cell to differ, each with a check that can fail."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from hjortglad.mixtures.catalogue import marron_wand
from hjortglad.mixtures.normal_mixture import NormalMixture
from hjortglad.theory.mise import exact_mise

Row = Mapping[str, float]

HALF_UNIT = 5e-5


class Cause(NamedTuple):
    """`explains(column, printed_row, computed_row)` says whether a cell fits the cause."""

    status: str
    text: str
    explains: Callable[[str, Row, Row], bool]


def prints_as(value: float, printed: float) -> bool:
    """Whether a value rounds to the printed four decimals."""
    return f"{value:.4f}" == f"{printed:.4f}"


def comb_as_printed() -> NormalMixture:
    """Case 14 with 32/62 in place of 32/63 in its sds."""
    comb = marron_wand(14)
    return NormalMixture(comb.weights, comb.means, comb.sds * 63 / 62)


def _same(column: str, printed: Row, computed: Row) -> bool:
    return prints_as(computed[column], printed[column])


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


def _lower_by_under(bound: float) -> Callable[[str, Row, Row], bool]:
    return lambda column, printed, computed: 0 < computed[column] - printed[column] < bound


def _within_rounded_mise(column: str, printed: Row, computed: Row) -> bool:
    return abs(computed[column] - printed[column]) <= HALF_UNIT + 5e-6 / computed["mise_trad"]


# Cells under this key are checked against the tables of `comb_as_printed`.
COMB_SD = "comb_sd"

CAUSES = {
    COMB_SD: Cause("reproduced", "computed with 32/62 in place of 32/63 in the sds", _same),
    "no_minimum": Cause(
        "reproduced", "the MISE at the printed h*, where the curve still falls", _off_the_minimum
    ),
    "integration": Cause(
        "bounded",
        "printed lower by under 2e-4; perhaps coarse integration (unproved)",
        _lower_by_under(2e-4),
    ),
    "spike_integration": Cause(
        "bounded",
        "printed lower by under 1.5e-3; perhaps coarse integration of the spikes (unproved)",
        _lower_by_under(1.5e-3),
    ),
    "rounded_mise": Cause(
        "bounded",
        "amounts to at most 5e-6 in mise*; perhaps mise* kept to five decimals (unproved)",
        _within_rounded_mise,
    ),
}
