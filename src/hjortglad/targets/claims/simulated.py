"""Claims about several dimensions (Section 7) and regression (Section 8E), by simulation.

The simulation's first replicates are rerun here, with the default seed of config.yaml. So the
verdicts neither wait for the full simulation nor depend on a user's settings.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from scipy import stats

from hjortglad.risk.exact import ExactRisk
from hjortglad.targets.claims.claim import Claim, judged, judged_with_proviso, listed
from hjortglad.targets.simulation.cell import Cell
from hjortglad.targets.simulation.dimensions import dimension_cells
from hjortglad.targets.simulation.regression import regression_cells
from hjortglad.targets.simulation.studies import run_cells
from hjortglad.targets.simulation.tables import grid, summarise

_SEED = 1995


def claims() -> Iterator[Claim]:
    yield from _several_dimensions()
    yield _rule_in_several_dimensions()
    yield _regression()


def simulated(
    study: str, cells: Iterable[Cell], replicates: int, against: str = ""
) -> pd.DataFrame:
    """Run the given cells of a simulation study with the fixed seed, and summarise them."""
    return summarise(study, run_cells(study, cells, _SEED, range(replicates)), against)


def _several_dimensions(n: int = 400, d: int = 5, replicates: int = 12) -> Iterator[Claim]:
    cells = dimension_cells({"dimensions": [1, d], "sample_sizes": [n]}, with_default=False)
    table = simulated("dimensions", cells, replicates)
    floored = grid(table[table["method"] == "normal, best h"], "target", "d", "ratio")
    bare, kernel = (ExactRisk(stats.norm(), start, floor=False) for start in ("normal", "uniform"))
    exact = {k: bare.optimum(n, k).mise / kernel.optimum(n, k).mise for k in (1, d, 7, 10)}
    as_printed = listed(f"{ratio:.2f} for d = {k}" for k, ratio in exact.items())
    proviso = "with Remark 1's floor, which the report gives for one dimension only"
    yield judged_with_proviso(
        "7A",
        "A multinormal start wins near the multinormal",
        "The multinormal start should beat the kernel estimator in a broad vicinity of the "
        "multinormal.",
        f"At n = {n}, each at its best h. As printed, with known parameters and on normal data, "
        f"the exact ratio of MISEs is {as_printed}. With estimated parameters and the floor, and "
        f"normalised, it is {_by_target(floored[d])} for d = {d}, on {replicates} samples.",
        max(exact.values()) < 1,
        (floored[d] < 1).all(),
        f"in a few dimensions, and in more only {proviso}",
    )
    low, high = np.exp(np.log(floored).mean())
    yield judged_with_proviso(
        "7B",
        "The gain grows with the dimension",
        "The method could be particularly useful in higher dimensions.",
        f"From 1 dimension to {d}, 7A's exact ratio as printed goes from {exact[1]:.2f} to "
        f"{exact[d]:.2f}. With the floor, the geometric mean of its simulated ratios goes from "
        f"{low:.2f} to {high:.2f}.",
        exact[d] < exact[1],
        high < low,
        f"only {proviso}",
    )


def _rule_in_several_dimensions(n: int = 400, replicates: int = 24) -> Claim:
    settings = {"dimensions": [1, 2, 3, 5], "sample_sizes": [n]}
    cells = dimension_cells(settings, with_default=False, with_scans=False)
    table = simulated("dimensions", cells, replicates, against="kernel, normal reference")
    ratios = table.loc[table["method"] == "normal, robust_hermite", "ratio"]
    return judged(
        "7B",
        "Its bandwidth rule works well in many situations",
        "Its Hermite rule for the bandwidth should work well in many situations.",
        f"In {listed(settings['dimensions'])} dimensions, at n = {n}, it has a lower mean ISE than "
        f"the kernel estimator with the normal reference rule (well) in {(ratios < 1).sum()} of "
        f"{len(ratios)} situations (many: over half). The ratio is at most {ratios.max():.2f}.",
        (ratios < 1).mean() > 0.5,
    )


def _regression(n: int = 50, replicates: int = 30) -> Claim:
    cells = regression_cells({"sample_sizes": [n]}, with_rivals=False)
    table = simulated("regression", cells, replicates)
    ratios = table[table["method"] == "linear start"].set_index("target")["ratio"]
    return judged(
        "8E",
        "A start often helps in regression too",
        "In many cases, regression with a start has a lower error than Nadaraya–Watson.",
        f"With a linear start, and both cross-validated, the ratio of their mean squared errors "
        f"is {_by_target(ratios)} (n = {n}, {replicates} samples; many: a gain of over 5% "
        "on most).",
        (ratios < 0.95).mean() > 0.5,
    )


def _by_target(ratios: pd.Series) -> str:
    return listed(f"{ratio:.2f} ({target})" for target, ratio in ratios.items())
