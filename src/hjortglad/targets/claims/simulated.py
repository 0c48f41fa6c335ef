"""Claims about several dimensions (Section 7) and regression (Section 8E), by simulation.

The simulation's first replicates are rerun here, with the default seed of config.yaml. So the
verdicts neither wait for the full simulation nor depend on a user's settings.
"""

from bisect import bisect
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
    cells = dimension_cells({"dimensions": [1, d], "sample_sizes": [n]}, further={})
    table = simulated("dimensions", cells, replicates)
    floored = grid(table[table["method"] == "normal, best h"], "target", "d", "ratio")
    bare, kernel = (ExactRisk(stats.norm(), start, floor=False) for start in ("normal", "uniform"))

    def ratio(m: int, k: int) -> float:
        return bare.optimum(m, k).mise / kernel.optimum(m, k).mise

    def first_win(k: int) -> int:
        sizes = range(2, 10**4)
        return sizes[bisect(sizes, 1.0, key=lambda m: 1 / ratio(m, k))]

    exact = {k: ratio(n, k) for k in (1, d, 7, 10)}
    as_printed = listed(f"{value:.2f} for d = {k}" for k, value in exact.items())
    dimensions = [*exact][1:]
    from_n = [first_win(k) for k in dimensions]
    yield judged_with_proviso(
        "7A",
        "A multinormal start wins near the multinormal",
        "The multinormal start should beat the kernel estimator in a broad vicinity of the "
        "multinormal.",
        f"At n = {n}, each at its best h. As printed, with known parameters and on normal data, "
        f"the exact ratio of MISEs is {as_printed}. For d = {listed(dimensions)} it is below 1 "
        f"from n = {listed(from_n)}. With estimated parameters and the floor, and "
        f"normalised, it is {_by_target(floored[d])} for d = {d}, on {replicates} samples.",
        max(exact.values()) < 1,
        (floored[d] < 1).all(),
        "as printed only if n is large enough for the dimension",
    ).quoting(even_dimensions=listed(dimensions), even_sizes=listed(from_n))
    low, high = np.exp(np.log(floored).mean())
    yield judged_with_proviso(
        "7B",
        "It could be particularly useful in higher dimensions",
        "The method could be particularly useful in higher dimensions.",
        f"At n = {n}, from 1 dimension to {d}, 7A's exact ratio as printed goes from "
        f"{exact[1]:.2f} to {exact[d]:.2f} (particularly useful: the ratio falls). Estimated, "
        f"floored and normalised, the geometric mean of its simulated ratios goes from "
        f"{low:.2f} to {high:.2f}.",
        exact[d] < exact[1],
        high < low,
        "at this n with the floor, which the report gives for one dimension only",
    )


def _rule_in_several_dimensions(n: int = 400, replicates: int = 24) -> Claim:
    settings = {"dimensions": [1, 2, 3, 5], "sample_sizes": [n]}
    bare = {"start": "normal", "bandwidth": "robust_hermite", "floor": False, "normalize": False}
    cells = dimension_cells(settings, further={"as printed": bare}, with_scans=False)
    table = simulated("dimensions", cells, replicates, against="kernel, normal reference")
    printed, floored = (
        table.loc[table["method"] == method, "ratio"] < 1
        for method in ("as printed", "normal, robust_hermite")
    )
    return judged_with_proviso(
        "7B",
        "Its bandwidth rule works well in many situations",
        "Its Hermite rule for the bandwidth should work well in many situations.",
        f"In {listed(settings['dimensions'])} dimensions, at n = {n}, on {replicates} samples, an "
        "estimated start with no floor has a lower mean ISE than the kernel estimator with the "
        f"normal reference rule (well) in {printed.sum()} of {len(printed)} situations (many: over "
        f"half). Floored and normalised, it has in {floored.sum()}.",
        printed.mean() > 0.5,
        floored.mean() > 0.5,
        "only floored and normalised",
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
