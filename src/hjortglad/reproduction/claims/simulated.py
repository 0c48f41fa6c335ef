"""Claims that rest on the simulation (6D, 7, 8E).

The cells that they need are run here, on the first samples that the simulation draws with the seed
that config.yaml comes with. So the verdicts neither wait for it nor follow a user's settings.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from hjortglad.mixtures.catalogue import CASE_NAMES
from hjortglad.reproduction.claims.claim import Claim, judged, judged_by_case, listed
from hjortglad.simulation.cell import Cell
from hjortglad.simulation.dimensions import dimension_cells
from hjortglad.simulation.regression import regression_cells
from hjortglad.simulation.reports.tables import grid, summarise
from hjortglad.simulation.studies import run_cells
from hjortglad.simulation.univariate import ALL_RULES, REFERENCE, method_cells

_SEED = 1995


def claims() -> Iterator[Claim]:
    """With the paper's methods alone."""
    yield _rule_6_3()
    yield from _several_dimensions()
    yield _regression()


def _run(study: str, cells: Iterable[Cell], replicates: int) -> pd.DataFrame:
    return summarise(study, run_cells(study, cells, _SEED, range(replicates)))


def _rule_6_3(n: int = 200, replicates: int = 24) -> Claim:
    rule, settings = "normal, robust_hermite", {"cases": CASE_NAMES, "mixtures": {}}
    methods = {name: ALL_RULES[name] for name in (rule, REFERENCE)}
    cells = method_cells(methods, settings | {"sample_sizes": [n]})
    table = _run("rules", (cell for cell in cells if cell.group == "Marron–Wand"), replicates)
    ratios = table[table["method"] == rule]["ratio"].set_axis(list(CASE_NAMES))
    poor = ratios[ratios >= 1.25]
    return judged_by_case(
        "6D",
        "In the authors' somewhat limited experience, rule (6.3) has been satisfactory.",
        f"At n = {n}, on {replicates} samples, its mean ISE is under 1.25 times that of the kernel "
        f"estimate with Sheather–Jones (satisfactory) in {len(ratios) - len(poor)} of the "
        f"{len(ratios)} cases, and {ratios[1]:.2f} times for the normal. The others have "
        f"{listed(map(_two_places, poor))}.",
        ratios < 1.25,
        f"except for cases {listed(poor.index)}",
    )


def _several_dimensions(n: int = 400, d: int = 5, replicates: int = 16) -> Iterator[Claim]:
    cells = dimension_cells({"dimensions": [1, d], "sample_sizes": [n]}, with_default=False)
    table = _run("dimensions", cells, replicates)

    def ratios(method: str) -> pd.DataFrame:
        return grid(table[table["method"] == method], "target", "d", "ratio")

    best = ratios("normal, best h")
    by_rule = ratios("normal, robust_hermite") / ratios("kernel, normal reference")
    setting = f"(n = {n}, {replicates} samples)"
    yield judged_by_case(
        "7A",
        "The multinormal start should beat the kernel estimator in a broad vicinity of the "
        "multinormal.",
        f"In {d} dimensions, each at its best h, the ratio of their mean ISEs is "
        f"{_by_target(best[d])} {setting}.",
        best[d] < 1,
        f"for: {listed(best.index[best[d] < 1])}",
    )
    low, high = np.exp(np.log(best).mean())
    yield judged(
        "7B",
        "The method could be particularly useful in higher dimensions.",
        f"From 1 dimension to {d}, the geometric mean of the ratios in 7A's row goes from "
        f"{low:.2f} to {high:.2f}.",
        high < low,
    )
    yield judged_by_case(
        "7B",
        "Its Hermite rule for the bandwidth should work well in many situations.",
        "Its mean ISE over that of the kernel estimator with the normal reference rule is "
        f"{by_rule[1].min():.2f} to {by_rule[1].max():.2f} in 1 dimension, and in {d} it is "
        f"{_by_target(by_rule[d])} (well: below 1).",
        by_rule < 1,
        "where that ratio is below 1",
    )


def _regression(n: int = 50, replicates: int = 30) -> Claim:
    cells = regression_cells({"sample_sizes": [n]}, with_rivals=False)
    table = _run("regression", cells, replicates)
    ratios = table[table["method"] == "linear start"].set_index("target")["ratio"]
    return judged(
        "8E",
        "In many cases, regression with a start has a lower error than Nadaraya–Watson.",
        f"With a linear start, and both cross-validated, the ratio of their mean squared errors "
        f"is {_by_target(ratios)} (n = {n}, {replicates} samples; many: a gain of over 5% "
        "on most).",
        (ratios < 0.95).mean() > 0.5,
    )


def _two_places(ratio: float) -> str:
    return f"{ratio:.2f}"


def _by_target(ratios: pd.Series) -> str:
    return listed(f"{ratio:.2f} ({target})" for target, ratio in ratios.items())
