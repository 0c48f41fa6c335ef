"""Section 7's conjecture: does the gain from a start grow with the dimension?"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from hjortglad._arrays import Floats
from hjortglad.estimation.density import fit_density
from hjortglad.estimation.paper.multivariate.bandwidths import normal_reference
from hjortglad.mixtures.catalogue import marron_wand
from hjortglad.risk.exact import ExactRisk
from hjortglad.targets.simulation.cell import AtBandwidth, Cell, Errors
from hjortglad.theory.optimum import Optimum

# Densities with independent coordinates: the first coordinate's law, and that of all the others.
_TARGETS = {
    "normal": (stats.norm(), stats.norm()),
    "skewed in every axis": (stats.gamma(6, -(6**0.5), 6**-0.5),) * 2,
    "heavy-tailed in every axis": (stats.t(6),) * 2,
    "bimodal in one axis": (marron_wand(6), stats.norm()),
}
# The factor between neighbouring bandwidths of a scan.
_SCAN_STEP = 1.3
# A scan of bandwidths begins this many steps below the normal reference rule.
_STEPS_BELOW = 4
# A scan of bandwidths goes up to at least this many standard deviations of the data.
_WIDEST = 1.3
_TEST_POINTS = 1000
_WIDE = stats.norm(scale=1.5)


def dimension_cells(
    settings: Mapping[str, Any], with_default: bool = True, with_scans: bool = True
) -> Iterator[Cell]:
    """A cell for each density, dimension and sample size; `with_scans` adds a search over h."""
    for name, (first, further) in _TARGETS.items():
        for d in settings["dimensions"]:
            for n in settings["sample_sizes"]:
                axes = [first, *[further] * (d - 1)]
                trial = partial(_trial, axes, n, with_default, with_scans)
                yield Cell("product", name, n, trial, d)


def safeguard_cells(settings: Mapping[str, Any]) -> Iterator[Cell]:
    """Normal-data cells that go step by step from the paper's estimator (7.3) to `fit_density`."""
    bare, kernel = (ExactRisk(stats.norm(), start, floor=False) for start in ("normal", "uniform"))
    for d in settings["dimensions"]:
        for n in settings["sample_sizes"]:
            trial = partial(_safeguards, d, n, bare.optimum(n, d), kernel.optimum(n, d).mise)
            yield Cell("product", "normal", n, trial, d)


def _safeguards(
    d: int, n: int, best: Optimum, kernel_mise: float, rng: np.random.Generator
) -> Errors:
    _, ise = _sample_and_its_error([stats.norm()] * d, n, rng)
    bare = {"bandwidth": best.h, "floor": False, "normalize": False}
    # Without the floor the ISE has infinite variance. The true start's ISE on the same sample,
    # whose mean is known exactly, is a control variate that removes most of that noise.
    true_start = stats.multivariate_normal(np.zeros(d))
    control = best.mise - ise(start=true_start, **bare | {"bandwidth": [best.h] * d})
    return {
        "kernel": kernel_mise,
        "as printed": best.mise,
        "estimated": ise(start="normal", **bare) + control,
        "estimated, normalised": ise(start="normal", **bare | {"normalize": True}) + control,
    } | {
        AtBandwidth(f"{name}, best h", h): ise(start="normal", bandwidth=h, normalize=normalize)
        for name, normalize in (("estimated, floored", False), ("all three", True))
        for h in best.h * _SCAN_STEP ** np.arange(-1.0, 4)
    }


def _sample_and_its_error(
    axes: list[Any], n: int, rng: np.random.Generator
) -> tuple[Floats, Callable[..., float]]:
    """A sample, and a function from the options of `fit_density` to the ISE of its fit."""

    def draw(size: int) -> Floats:
        return np.column_stack([axis.rvs(size=size, random_state=rng) for axis in axes])

    # Importance sampling for the ISE: half the points from the truth, half from a wider normal.
    x, half = draw(n), _TEST_POINTS // 2
    points = np.vstack([draw(half), _WIDE.rvs((half, len(axes)), random_state=rng)])
    truth = np.prod([axis.pdf(t) for axis, t in zip(axes, points.T, strict=True)], axis=0)
    proposal = (truth + _WIDE.pdf(points).prod(axis=1)) / 2

    def ise(**options: Any) -> float:
        return float(
            np.mean((fit_density(x, **options).pdf(points).ravel() - truth) ** 2 / proposal)
        )

    return x, ise


def _trial(
    axes: list[Any], n: int, with_default: bool, with_scans: bool, rng: np.random.Generator
) -> Errors:
    d, (x, ise) = len(axes), _sample_and_its_error(axes, n, rng)
    # In one dimension h is in the data's units; in more, it applies to the whitened data.
    unit = x.std() if d == 1 else 1.0
    reference = normal_reference(d, n)
    steps = np.arange(-_STEPS_BELOW, np.log(_WIDEST / reference) / np.log(_SCAN_STEP) + 1)
    return {
        "kernel, normal reference": ise(start="uniform", bandwidth=unit * reference),
        "normal, robust_hermite": ise(start="normal", bandwidth="robust_hermite"),
        **({"default": ise()} if with_default else {}),
    } | {
        AtBandwidth(f"{name}, best h", h): ise(start=start, bandwidth=unit * h)
        for name, start in (("kernel", "uniform"), ("normal", "normal"))
        for h in reference * _SCAN_STEP**steps
        if with_scans
    }
