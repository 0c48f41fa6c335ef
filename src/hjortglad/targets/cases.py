"""The test densities of the paper's tables, and the default densities of config.yaml.

Unlike densities.py, this module does not import scipy.stats, which takes a second to load.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from hjortglad.mixtures.catalogue import CASE_NAMES, marron_wand
from hjortglad.mixtures.normal_mixture import NormalMixture

PAPER_SIZES = (25, 50, 100, 200, 1000)
# The sample size that is shown where there is room for only one.
USUAL_SIZE = 200
# Each density's family in scipy.stats, and its parameters.
STOCK_DENSITIES: dict[str, tuple[str, dict[str, float]]] = {
    "normal": ("norm", {}),
    "logistic": ("logistic", {}),
    "Laplace": ("laplace", {}),
    "t(3)": ("t", {"df": 3}),
    "Gumbel": ("gumbel_r", {}),
    "exponential": ("expon", {}),
    "gamma(3)": ("gamma", {"a": 3}),
    "log-normal(0.5)": ("lognorm", {"s": 0.5}),
    "log-logistic(4)": ("fisk", {"c": 4}),
    "Weibull(3)": ("weibull_min", {"c": 3}),
    "beta(2, 5)": ("beta", {"a": 2, "b": 5}),
    "uniform": ("uniform", {}),
}


class Case(NamedTuple):
    """A normal mixture, with its labels for the tables' `case` and `name` columns."""

    key: str
    name: str
    mixture: NormalMixture


def select_cases(
    cases: Iterable[int] = CASE_NAMES, mixtures: Mapping[str, Any] | None = None
) -> list[Case]:
    """The given Marron–Wand densities, followed by the user's own mixtures."""
    return [Case(str(number), CASE_NAMES[number], marron_wand(number)) for number in cases] + [
        Case(name, name, NormalMixture(**spec)) for name, spec in (mixtures or {}).items()
    ]


def case_title(key: str, name: str) -> str:
    """A case's heading in tables and figures, such as "#10 claw"."""
    return name if key == name else f"#{key} {name}"
