"""What keeps version 0.1 working: its import paths, and the migration of its pickles.

A format 1 pickle names classes by their old paths, and hands each its old attributes. No other
module knows of either.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partialmethod
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from hjortglad.estimation.multivariate.estimate import MultivariateDensityEstimate
from hjortglad.estimation.multivariate.joint import Joint, Stratum
from hjortglad.estimation.multivariate.smooth_part import SmoothPart as TableSmoothPart
from hjortglad.estimation.regression.estimate import RegressionEstimate
from hjortglad.estimation.sample import Sample
from hjortglad.estimation.starts.mixture import Mixture
from hjortglad.estimation.starts.scipy_family import ScipyStart
from hjortglad.estimation.support import checked_supports
from hjortglad.estimation.ties.lumps import NO_LUMPS
from hjortglad.estimation.ties.separation import Ties
from hjortglad.estimation.univariate.core import Core
from hjortglad.estimation.univariate.estimate import DensityEstimate
from hjortglad.estimation.univariate.smooth_part import SmoothPart

# Each module that is gone or has lost names, and where to look for them now.
_MOVED = {
    "datasets": [],
    "datasets.analysis": ["analysis.fitting"],
    "datasets.figure": ["analysis.figure"],
    "estimation.bandwidths.sheather_jones": ["estimation.sheather_jones"],
    "estimation.diagnostics": ["estimation.univariate.diagnostics"],
    "estimation.multivariate.estimate": ["estimation.multivariate.start"],
    "estimation.multivariate.frame": ["estimation.sphering", "estimation.tables"],
    "estimation.plots": ["plotting.density", "plotting.estimates"],
    "estimation.result": ["storage"],
    "estimation.smoother": ["estimation.fast_sums"],
    "estimation.starts.base": ["estimation.floor", "estimation.starts.protocol"],
    "estimation.univariate": ["estimation.univariate.estimate"],
    "files.layout": ["files.source", "files.notes", "files.text.records"],
    "mixtures.hermite_sum": ["mixtures.standard_normal"],
    "reproduction.causes": ["reproduction.recipes"],
    "reproduction.markup": ["files.markup", "files.latex"],
    "reproduction.studies": [],
    "reproduction.studies.figures": ["simulation.reports.figures"],
    "reproduction.studies.report": ["simulation.reports.report"],
    "reproduction.studies.tables": ["simulation.reports.tables"],
    "reproduction.style": ["plotting.style"],
}


def install() -> None:
    """Open the old paths, and teach the classes whose attributes changed to take the old ones."""
    sys.meta_path.insert(0, _OldPaths())
    for old in _MOVED:
        if module := sys.modules.get(f"hjortglad.{old}"):
            _forward(module)
    vars(sys.modules[ScipyStart.__module__])["_by_name"] = ScipyStart
    for cls, migrate in _MIGRATIONS.items():
        cls.__setstate__ = partialmethod(_set_state, migrate)


def _set_state(instance: object, migrate: Any, old: dict[str, Any]) -> None:
    vars(instance).update(migrate(old))


def _result(old: dict[str, Any]) -> dict[str, Any]:
    if (version := old.pop("format")) > 1:
        raise ValueError(f"this estimate is stored in format {version}: upgrade hjortglad")
    return old


def _density(old: dict[str, Any]) -> dict[str, Any]:
    smoother = _result(old).pop("_smoother")
    if not smoother.floored and smoother.start.tempering != 1:
        # Version 0.1 tempered only along with the floor.
        smoother = replace(smoother, start=replace(smoother.start, power=1.0))
    sample, h = Sample(*old.pop("_sample").data), old.pop("_h")
    smooth = SmoothPart(Core(sample, smoother, h), smoother.support)
    new = {"_smooth": smooth, "_lumps": NO_LUMPS, "_bandwidth": h, "_ties": Ties()}
    return old | new | {"_observed": None, "_misfit": None}


def _multivariate(old: dict[str, Any]) -> dict[str, Any]:
    x, columns = _result(old)["_data"], tuple(range(old["_data"].shape[1]))
    start, h, kernel, log_floor = map(old.pop, ("_start", "_h", "_kernel", "_log_floor"))
    limits = checked_supports(None, len(columns), None)
    smooth = TableSmoothPart(x, old["_weights"], start, h, kernel, log_floor, limits)
    joint = Joint((Stratum(1.0, (), columns, smooth),))
    return old | {"_joint": joint, "_columns": columns, "_bandwidth": h}


_MIGRATIONS: dict[Any, Any] = {
    DensityEstimate: _density,
    MultivariateDensityEstimate: _multivariate,
    RegressionEstimate: lambda old: _result(old) | {"_weights": None},
    Mixture: lambda old: {"mixture": old["mixture"], "fixed": not old["fitted"]},
}


def _forward(module: ModuleType) -> None:
    def find(name: str) -> Any:
        homes = [] if name.startswith("__") else _MOVED[module.__name__.removeprefix("hjortglad.")]
        for home in homes:
            if name in (names := vars(import_module(f"hjortglad.{home}"))):
                return names[name]
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = find


class _OldPaths:
    """An import hook that loads a module in `_MOVED`, or an empty one, and forwards the rest."""

    def find_spec(self, name: str, path: Sequence[str] | None, _target: Any = None) -> Any:
        if not name.startswith("hjortglad.") or name.removeprefix("hjortglad.") not in _MOVED:
            return None
        real = PathFinder.find_spec(name, path)
        spec: Any = real if real and real.origin else ModuleSpec(name, None, is_package=True)
        spec.loader_state, spec.loader = spec.loader, self
        return spec

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: Any) -> None:
        if real := module.__spec__.loader_state:
            module.__loader__ = module.__spec__.loader = real
            real.exec_module(module)
        _forward(module)
