"""Section 7's conjecture: does the gain from a start grow with the dimension?"""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from hjortglad._arrays import Floats
from hjortglad.estimation.density import fit_density
from hjortglad.estimation.paper.multivariate.bandwidths import normal_reference
from hjortglad.mixtures.catalogue import marron_wand
from hjortglad.simulation.cell import Cell

# Independent coordinates: the density of the first, and of each further one.
_TARGETS = {
    "normal": (stats.norm(), stats.norm()),
    "skewed in every axis": (stats.gamma(6, -(6**0.5), 6**-0.5),) * 2,
    "heavy-tailed in every axis": (stats.t(6),) * 2,
    "bimodal in one axis": (marron_wand(6), stats.norm()),
}
# The scan of bandwidths runs by this factor a step, from so many steps below the normal
# reference rule to at least so many sds of the data.
_SCAN_STEP, _STEPS_BELOW, _WIDEST = 1.3, 4, 1.3
_TEST_POINTS = 1000
_WIDE = stats.norm(scale=1.5)


def dimension_cells(settings: Mapping[str, Any], with_default: bool = True) -> Iterator[Cell]:
    """Methods named "... @ h" form a scan, from which the summary finds the best h."""
    for name, (first, further) in _TARGETS.items():
        for d in settings["dimensions"]:
            for n in settings["sample_sizes"]:
                axes = [first, *[further] * (d - 1)]
                yield Cell("product", name, n, partial(_trial, axes, n, with_default), d)


def _trial(
    axes: list[Any], n: int, with_default: bool, rng: np.random.Generator
) -> dict[str, float]:
    d = len(axes)

    def draw(size: int) -> Floats:
        return np.column_stack([axis.rvs(size=size, random_state=rng) for axis in axes])

    # Importance sampling for the ISE: half the points from the truth, half from a wider normal.
    x, half = draw(n), _TEST_POINTS // 2
    points = np.vstack([draw(half), _WIDE.rvs((half, d), random_state=rng)])
    truth = np.prod([axis.pdf(t) for axis, t in zip(axes, points.T, strict=True)], axis=0)
    proposal = (truth + _WIDE.pdf(points).prod(axis=1)) / 2

    def ise(**options: Any) -> float:
        return float(
            np.mean((fit_density(x, **options).pdf(points).ravel() - truth) ** 2 / proposal)
        )

    # In one dimension a bandwidth is in the data's units, not sphered.
    unit = x.std() if d == 1 else 1.0
    reference = normal_reference(d, n)
    steps = np.arange(-_STEPS_BELOW, np.log(_WIDEST / reference) / np.log(_SCAN_STEP) + 1)
    return {
        "kernel, normal reference": ise(start="uniform", bandwidth=unit * reference),
        "normal, robust_hermite": ise(start="normal", bandwidth="robust_hermite"),
        **({"default": ise()} if with_default else {}),
    } | {
        f"{name}, best h @ {h:.8g}": ise(start=start, bandwidth=unit * h)
        for name, start in (("kernel", "uniform"), ("normal", "normal"))
        for h in reference * _SCAN_STEP**steps
    }
