"""An import hook that leads from the modules of earlier releases to where their names now are."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# Each module that is gone or has lost names, and where to look for them now.
MOVED: dict[str, list[str]] = {
    "datasets": [],
    "datasets.analysis": ["analysis.fitting"],
    "datasets.figure": ["analysis.figure"],
    "estimation.atoms": ["numerics.atoms"],
    "estimation.bandwidths": [],
    "estimation.bandwidths.choice": [
        "estimation.paper.bandwidths.choice",
        "estimation.inputs.options",
    ],
    "estimation.bandwidths.criteria": ["estimation.paper.bandwidths.criteria"],
    "estimation.bandwidths.cross_validation": ["estimation.paper.bandwidths.cross_validation"],
    "estimation.bandwidths.plug_in": ["estimation.paper.bandwidths.plug_in"],
    "estimation.bandwidths.sheather_jones": ["estimation.paper.bandwidths.sheather_jones"],
    "estimation.binning": ["numerics.binning"],
    "estimation.diagnostics": ["estimation.paper.diagnostics"],
    "estimation.distribution": ["numerics.distribution"],
    "estimation.fast_sums": ["numerics.fast_sums"],
    "estimation.floor": ["estimation.paper.floor"],
    "estimation.interpolation": ["numerics.interpolation"],
    "estimation.kernels": ["numerics.kernels"],
    "estimation.multivariate": [],
    "estimation.automatic.choices": ["estimation.paper.choices"],
    "estimation.automatic.description": ["estimation.description"],
    "estimation.automatic.regression.shift": ["estimation.paper.regression.shift"],
    "estimation.multivariate.automatic": ["estimation.automatic.table"],
    "estimation.multivariate.bandwidths": ["estimation.paper.multivariate.bandwidths"],
    "estimation.multivariate.bumps": ["estimation.paper.multivariate.bumps"],
    "estimation.multivariate.column": ["estimation.estimates.marginal"],
    "estimation.multivariate.envelope": ["estimation.paper.multivariate.envelope"],
    "estimation.multivariate.estimate": [
        "estimation.estimates.multivariate",
        "estimation.paper.multivariate.start",
    ],
    "estimation.multivariate.fitting": ["estimation.table"],
    "estimation.multivariate.frame": ["estimation.paper.sphering", "estimation.inputs.tables"],
    "estimation.multivariate.gaussians": ["estimation.paper.multivariate.gaussians"],
    "estimation.multivariate.joint": ["estimation.estimates.joint"],
    "estimation.multivariate.kernel_sum": ["numerics.product_sums"],
    "estimation.multivariate.lattice": ["numerics.lattice"],
    "estimation.multivariate.margins": ["estimation.paper.multivariate.margins"],
    "estimation.multivariate.smooth_part": ["estimation.paper.multivariate.core"],
    "estimation.multivariate.start": ["estimation.paper.multivariate.start"],
    "estimation.multivariate.ticks": ["estimation.estimates.ticks"],
    "estimation.multivariate.ties": ["estimation.automatic.ties.strata"],
    "estimation.multivariate.walls": ["estimation.paper.multivariate.walls"],
    "estimation.notices": ["estimation.inputs.notices"],
    "estimation.plots": ["plotting.density", "plotting.diagnostics", "plotting.estimates"],
    "estimation.regression": [],
    "estimation.regression.band": ["estimation.estimates.band"],
    "estimation.regression.cross_validation": ["estimation.automatic.regression.cross_validation"],
    "estimation.regression.estimate": ["estimation.estimates.regression"],
    "estimation.regression.fitting": ["estimation.regression"],
    "estimation.regression.kernels": ["estimation.paper.regression.kernels"],
    "estimation.regression.leave_one_out": ["estimation.automatic.regression.leave_one_out"],
    "estimation.regression.rows": ["estimation.automatic.regression.rows"],
    "estimation.regression.smoother": ["estimation.paper.regression.estimator"],
    "estimation.regression.starts": [
        "estimation.paper.regression.starts",
        "estimation.paper.regression.polynomial",
    ],
    "estimation.result": ["estimation.estimates.result", "storage"],
    "estimation.safety_net": ["estimation.estimates.safety_net"],
    "estimation.sample": ["estimation.inputs.sample"],
    "estimation.scale_choice": ["estimation.automatic.scale_choice"],
    "estimation.sheather_jones": ["estimation.paper.bandwidths.sheather_jones"],
    "estimation.smoother": ["estimation.paper.smoother", "numerics.fast_sums"],
    "estimation.sphering": ["estimation.paper.sphering"],
    "estimation.starts": [],
    "estimation.starts.automatic": ["estimation.automatic.start"],
    "estimation.starts.base": [
        "estimation.paper.starts.base",
        "estimation.paper.floor",
        "estimation.paper.starts.protocol",
    ],
    "estimation.starts.choice": ["estimation.paper.starts.choice"],
    "estimation.starts.given": ["estimation.paper.starts.given"],
    "estimation.starts.log_polynomial": ["_compatibility.retired_starts"],
    "estimation.starts.mixture": ["estimation.paper.starts.mixture"],
    "estimation.starts.normal": ["estimation.paper.starts.normal"],
    "estimation.starts.positive": ["estimation.paper.starts.positive"],
    "estimation.starts.protocol": ["estimation.paper.starts.protocol"],
    "estimation.starts.rescaled": ["estimation.paper.starts.rescaled"],
    "estimation.starts.scipy_family": ["estimation.paper.starts.scipy_family"],
    "estimation.starts.shapes": ["estimation.automatic.beta", "_compatibility.retired_starts"],
    "estimation.support": ["estimation.inputs.support"],
    "estimation.tables": ["estimation.inputs.tables"],
    "estimation.ties": [],
    "estimation.ties.heaps": ["estimation.automatic.ties.heaps"],
    "estimation.ties.lumps": ["estimation.estimates.masses"],
    "estimation.ties.piles": ["estimation.automatic.ties.account"],
    "estimation.ties.separation": ["estimation.automatic.ties.separation"],
    "estimation.ties.spreading": ["estimation.automatic.ties.spreading"],
    "estimation.ties.table": ["estimation.automatic.ties.tally"],
    "estimation.transformations": ["numerics.transformations", "estimation.inputs.options"],
    "estimation.univariate": ["estimation.estimates.density"],
    "estimation.univariate.automatic": ["estimation.automatic.column"],
    "estimation.univariate.core": ["estimation.paper.core"],
    "estimation.univariate.description": ["estimation.description"],
    "estimation.univariate.diagnostics": ["estimation.paper.diagnostics"],
    "estimation.univariate.estimate": ["estimation.estimates.density"],
    "estimation.univariate.fitting": ["estimation.column"],
    "estimation.univariate.moments": ["numerics.moments"],
    "estimation.univariate.self_check": ["estimation.automatic.self_check"],
    "estimation.univariate.smooth_part": ["estimation.estimates.smooth_part"],
    "estimation.weights": ["estimation.inputs.weights"],
    "files.layout": ["files.source", "files.notes", "files.text.records"],
    "mixtures.hermite_sum": ["mixtures.standard_normal"],
    "plotting.density": ["plotting.diagnostics"],
    "reproduction.causes": ["reproduction.recipes"],
    "reproduction.markup": ["files.markup", "files.latex"],
    "reproduction.studies": [],
    "reproduction.studies.figures": ["simulation.reports.figures"],
    "reproduction.studies.report": ["simulation.reports.report"],
    "reproduction.studies.tables": ["simulation.reports.tables"],
    "reproduction.style": ["plotting.style"],
}


def install() -> None:
    """Open the old paths. Nothing is imported until one is used."""
    sys.meta_path.insert(0, _OldPaths())


def _forward(module: ModuleType) -> None:
    def find(name: str) -> Any:
        homes = [] if name.startswith("__") else MOVED[module.__name__.removeprefix("hjortglad.")]
        if homes:  # a pickle of format 1 asks for its classes in this way
            import_module("hjortglad._compatibility.format_1")
        for home in homes:
            if name in (names := vars(import_module(f"hjortglad.{home}"))):
                return names[name]
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = find


class _OldPaths:
    """An import hook that loads a module in `MOVED`, or an empty one, and forwards the rest."""

    def find_spec(self, name: str, path: Sequence[str] | None, _target: Any = None) -> Any:
        if not name.startswith("hjortglad.") or name.removeprefix("hjortglad.") not in MOVED:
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
        vars(module).setdefault("__path__", [])  # it may have been a folder
        _forward(module)
