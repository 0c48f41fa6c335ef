"""Least exact MISEs, each beside the kernel estimator's: the rows of results/starts.csv."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hjortglad.estimation.paper.starts.base import Uniform
from hjortglad.mixtures.normal_mixture import NormalMixture
from hjortglad.risk.exact import ExactRisk
from hjortglad.targets.densities import (
    Target,
    compared_targets,
    mixture_targets,
    optimum_if_known,
    risk_if_possible,
)
from hjortglad.theory.optimum import Optimum, optimal_bandwidth

QUESTIONS = ("start", "floor", "kernel", "dimension")
POSITIVE_STARTS = ("lognormal", "gamma")
CUT = "cut at zero"
DIMENSIONS, DIMENSION_SIZES = range(1, 11), (100, 400, 10_000)
# Marron–Wand densities, as their tails are light enough for a normal start without the floor.
_IN_EVERY_AXIS = mixture_targets({"cases": [1, 2, 6, 7], "mixtures": {}})


class LeastError(NamedTuple):
    """A row of starts.csv: an estimator's best h and MISE, and the kernel estimator's (`_trad`)."""

    question: str
    group: str
    density: str
    start: str
    start_is_true: bool
    kernel: str
    floor: bool
    d: int
    n: int
    h: float
    mise: float
    h_trad: float
    mise_trad: float
    ratio: float


@dataclass(frozen=True)
class _CutAtZero(Uniform):
    """A flat start on x > 0, which shows what a positive start gains by its boundary alone."""

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, np.inf


def comparison_rows(
    settings: Mapping[str, Any], part: int = 0, parts: int = 1
) -> Iterator[LeastError]:
    """The rows of the `part`-th of `parts` jobs, among which the densities are divided."""
    # Each task is a generator, so the other jobs' tasks are listed but never run.
    tasks = [
        *(_start_and_floor_rows(target, settings) for target in compared_targets(settings)),
        *(_kernel_rows(target, settings) for target in mixture_targets(settings)),
        *map(_dimension_rows, _IN_EVERY_AXIS),
    ]
    for rows in tasks[part::parts]:
        yield from rows


def ordered_table(rows: Iterable[Sequence[Any]], settings: Mapping[str, Any]) -> pd.DataFrame:
    """The rows of all parts, by question and then in the config's order of the densities."""
    targets = [*mixture_targets(settings), *_IN_EVERY_AXIS]
    names = list(dict.fromkeys([*settings["densities"], *(target.name for target in targets)]))
    in_order = sorted(rows, key=lambda row: (QUESTIONS.index(row[0]), names.index(row[2])))
    return pd.DataFrame(in_order, columns=LeastError._fields)


def _start_and_floor_rows(target: Target, settings: Mapping[str, Any]) -> Iterator[LeastError]:
    compare = _Comparison(target, "gaussian", settings["sample_sizes"])
    is_mixture = isinstance(target.density, NormalMixture)
    starts = list(settings["starts"])
    has_positive_start = any(name in starts for name in POSITIVE_STARTS)
    for start in [*starts, CUT] if has_positive_start else starts:
        yield from compare.rows("start", start, floor=start != CUT)
    # Of the mixtures, only those that a two-normal start can equal are tried without the floor.
    for start in starts if not is_mixture or target.density.weights.size <= 2 else ():
        yield from compare.rows("floor", start, floor=False)
    for kernel in settings["kernels"] if not is_mixture else ():
        other = compare if kernel == "gaussian" else _Comparison(target, kernel, compare.sizes)
        yield from other.rows("kernel", "normal", floor=True)


def _kernel_rows(target: Target, settings: Mapping[str, Any]) -> Iterator[LeastError]:
    for kernel in settings["kernels"]:
        compare = _Comparison(target, kernel, settings["sample_sizes"])
        yield from compare.rows("kernel", "normal", floor=False)


def _dimension_rows(target: Target) -> Iterator[LeastError]:
    compare = _Comparison(target, "gaussian", DIMENSION_SIZES)
    for d in DIMENSIONS:
        yield from compare.rows("dimension", "normal", floor=False, d=d)


class _Comparison:
    """Compares estimators for one density and kernel, and caches their risks and optima."""

    def __init__(self, target: Target, kernel: str, sizes: Sequence[int]) -> None:
        self.target, self.kernel, self.sizes = target, kernel, sizes
        self._risk, self._optimum = cache(self._set_up), cache(self._find_optimum)

    def rows(self, question: str, start: str, floor: bool, d: int = 1) -> Iterator[LeastError]:
        """A row for each sample size, or none if the start does not apply to the density."""
        if (risk := self._risk(start, floor)) is None:
            return
        x = self.target.density.rvs(size=50, random_state=0)
        is_true = np.allclose(risk.start.logpdf(x), self.target.density.logpdf(x), 0, 1e-6)
        is_true &= start != CUT
        for n in self.sizes:
            new, trad = self._optimum(start, floor, n, d), self._optimum("uniform", False, n, d)
            what = question, self.target.group, self.target.name, start, bool(is_true)
            yield LeastError(
                *what, self.kernel, floor, d, n, *new, *trad, ratio=new.mise / trad.mise
            )

    def _set_up(self, start: str, floor: bool) -> ExactRisk | None:
        given = _CutAtZero() if start == CUT else start
        return risk_if_possible(self.target.density, given, kernel=self.kernel, floor=floor)

    def _find_optimum(self, start: str, floor: bool, n: int, d: int) -> Optimum:
        density, method = self.target.density, {"normal": "new", "uniform": "trad"}.get(start)
        in_the_paper = self.kernel == "gaussian" and not floor and d == 1
        if method and in_the_paper and isinstance(density, NormalMixture):
            return optimal_bandwidth(density, n, method)
        risk = self._risk(start, floor)
        assert risk is not None
        return optimum_if_known(risk, n, d)
