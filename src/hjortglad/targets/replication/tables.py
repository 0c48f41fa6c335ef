"""Tables A.1 and A.2, computed from the formulas alone."""

from collections.abc import Iterable, Sequence

import pandas as pd

from hjortglad.targets.cases import PAPER_SIZES, Case
from hjortglad.theory.difficulty import difficulty
from hjortglad.theory.optimum import optimal_bandwidths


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
