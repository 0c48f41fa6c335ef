"""Tables A.1 and A.2, computed from the formulas alone."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from hjortglad.mixtures.catalogue import CASE_NAMES, marron_wand
from hjortglad.mixtures.normal_mixture import NormalMixture
from hjortglad.theory.difficulty import difficulty
from hjortglad.theory.optimum import optimal_bandwidths

PAPER_SIZES = (25, 50, 100, 200, 1000)


class Case(NamedTuple):
    """A density with its entries in the `case` and `name` columns."""

    key: str
    name: str
    mixture: NormalMixture


def select_cases(
    cases: Iterable[int] = CASE_NAMES, mixtures: Mapping[str, Any] | None = None
) -> list[Case]:
    """Marron–Wand densities by number, then the user's mixtures by name."""
    return [Case(str(number), CASE_NAMES[number], marron_wand(number)) for number in cases] + [
        Case(name, name, NormalMixture(**spec)) for name, spec in (mixtures or {}).items()
    ]


def case_title(key: str, name: str) -> str:
    """How a case is headed in tables and figures."""
    return name if key == name else f"#{key} {name}"


def table_a1(cases: Iterable[Case]) -> pd.DataFrame:
    """The difficulty measures (A.2) and (A.3)."""
    return pd.DataFrame(
        {"case": case.key, "name": case.name}
        | {
            f"{measure}_{method}": difficulty(case.mixture, method, norm)
            for measure, norm in (("rho", 2), ("rho1", 1))
            for method in ("trad", "new")
        }
        for case in cases
    )


def table_a2(cases: Iterable[Case], sizes: Sequence[int] = PAPER_SIZES) -> pd.DataFrame:
    """Best bandwidths, least MISE values and their ratio."""
    rows = [
        (case.key, case.name, n, *new, *trad, new.mise / trad.mise)
        for case in cases
        for n, new, trad in zip(
            sizes,
            optimal_bandwidths(case.mixture, sizes, "new"),
            optimal_bandwidths(case.mixture, sizes, "trad"),
            strict=True,
        )
    ]
    columns = ["case", "name", "n", "h_new", "mise_new", "h_trad", "mise_trad", "ratio"]
    return pd.DataFrame(rows, columns=columns)
