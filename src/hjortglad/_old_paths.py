"""An import hook that leads from the modules of earlier releases to where their names now are."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any

# Each folder or module that is gone or has lost names, and where to look for them now. A folder's
# line also serves every module in that folder that has kept its name.
MOVED = {
    "_compatibility": "estimation.old_formats",
    "_compatibility.paths": "_old_paths",
    "analysis": "command",
    "datasets": "command",
    "datasets.analysis": "command.fitting",
    "estimation": "estimation.paper estimation.inputs estimation.estimates numerics",
    "estimation.automatic.choices": "estimation.paper.choices",
    "estimation.automatic.description": "estimation.description",
    "estimation.automatic.hedge": "estimation.automatic.start",
    "estimation.automatic.regression.rows": "estimation.automatic.regression.leave_one_out",
    "estimation.automatic.regression.shift": "estimation.paper.regression.estimator",
    "estimation.automatic.regression.start": "estimation.automatic.regression.curve",
    "estimation.bandwidths.choice": "estimation.paper.bandwidths.choice estimation.inputs.options",
    "estimation.estimates.given_rows": "estimation.estimates.result",
    "estimation.estimates.point_masses": "estimation.estimates.masses",
    "estimation.multivariate": "estimation.paper.multivariate estimation.estimates numerics",
    "estimation.multivariate.automatic": "estimation.automatic.table",
    "estimation.multivariate.column": "estimation.estimates.marginal",
    "estimation.multivariate.estimate": "estimation.estimates.multivariate "
    "estimation.paper.multivariate.start",
    "estimation.multivariate.fitting": "estimation.table",
    "estimation.multivariate.frame": "estimation.paper.sphering estimation.inputs.tables",
    "estimation.multivariate.kernel_sum": "numerics.product_sums",
    "estimation.multivariate.smooth_part": "estimation.paper.multivariate.core",
    "estimation.multivariate.ties": "estimation.automatic.ties.strata",
    "estimation.paper.bandwidths.hermite": "estimation.paper.bandwidths.plug_in",
    "estimation.paper.boundaries": "estimation.paper.smoother",
    "estimation.paper.multivariate.walls": "estimation.paper.multivariate.bumps",
    "estimation.paper.reach": "estimation.paper.core",
    "estimation.paper.regression.shift": "estimation.paper.regression.estimator",
    "estimation.plots": "plotting.density plotting.diagnostics plotting.estimates",
    "estimation.regression": "estimation.paper.regression estimation.automatic.regression "
    "estimation.estimates",
    "estimation.regression.estimate": "estimation.estimates.regression",
    "estimation.regression.fitting": "estimation.regression",
    "estimation.regression.smoother": "estimation.paper.regression.estimator",
    "estimation.regression.starts": "estimation.paper.regression.starts "
    "estimation.paper.regression.polynomial",
    "estimation.result": "estimation.estimates.result storage",
    "estimation.scale_choice": "estimation.automatic.scale_choice",
    "estimation.sheather_jones": "estimation.paper.bandwidths.sheather_jones",
    "estimation.smoother": "estimation.paper.smoother numerics.kernel_sums",
    "estimation.starts.automatic": "estimation.automatic.start",
    "estimation.starts.base": "estimation.paper.starts.base estimation.paper.floor "
    "estimation.paper.starts.protocol",
    "estimation.starts.log_polynomial": "estimation.old_formats.retired_starts",
    "estimation.starts.shapes": "estimation.automatic.beta estimation.old_formats.retired_starts",
    "estimation.ties": "estimation.automatic.ties",
    "estimation.ties.lumps": "estimation.estimates.masses",
    "estimation.ties.piles": "estimation.automatic.ties.account",
    "estimation.ties.table": "estimation.automatic.ties.tally",
    "estimation.transformations": "numerics.transformations estimation.inputs.options",
    "estimation.univariate": "estimation.estimates.density estimation.paper estimation.estimates "
    "estimation.automatic estimation numerics",
    "estimation.univariate.automatic": "estimation.automatic.column",
    "estimation.univariate.estimate": "estimation.estimates.density",
    "estimation.univariate.fitting": "estimation.column",
    "explorer": "targets.explorer",
    "extension": "targets.starts",
    "files.extras": "files.formats",
    "files.groups": "files.columns",
    "files.latex": "files.markup",
    "files.layout": "files.source files.notes files.text.records",
    "files.parquet": "files.typed",
    "files.suspects": "files.doubts",
    "files.text.decimal_mark": "files.text.values",
    "files.text.doubts": "files.doubts",
    "files.text.numeric_header": "files.text.header",
    "mixtures.hermite_sum": "mixtures.standard_normal",
    "numerics.fast_sums": "numerics.kernel_sums",
    "numerics.lattice": "numerics.product_sums",
    "numerics.moments": "numerics.distribution",
    "pipeline.freshness": "pipeline.receipts",
    "pipeline.launch": "command.reproduce",
    "pipeline.locking": "command.reproduce",
    "pipeline.read_only": "pipeline.internals",
    "pipeline.rivals": "pipeline.settings",
    "pipeline.tether": "command.reproduce",
    "plotting.bars": "plotting.axis",
    "plotting.density": "plotting.diagnostics",
    "plotting.fonts": "plotting.style",
    "plotting.view": "plotting.axis",
    "reproduction": "targets.replication targets files plotting",
    "reproduction.studies": "targets.simulation",
    "risk.breaks": "risk.curve",
    "risk.undecided": "risk.errors",
    "simulation": "targets.simulation targets",
    "simulation.reports": "targets.simulation",
    "simulation.targets": "targets.densities",
    "targets.explorer.grids": "targets.explorer.curves",
    "targets.replication.bias_figure": "targets.replication.figures",
    "targets.replication.ratio_figure": "targets.replication.figures",
    "targets.replication.recipes": "targets.replication.causes",
    "targets.replication.tables": "targets.cases",
    "targets.simulation.local_linear": "targets.simulation.regression",
}


def install() -> None:
    """Make the old paths importable. Nothing is imported until one is used."""
    sys.meta_path.insert(0, _OldPaths())


def _homes(name: str) -> list[str]:
    """Where the names of an old module now are; nowhere if there was no such module."""
    if name in MOVED:
        return MOVED[name].split()
    folder, _, module = name.rpartition(".")
    if not folder or _exists(name):
        return []
    candidates = (f"{home}.{module}" for home in _homes(folder))
    return [home for home in candidates if home in MOVED or _exists(home)][:1]


def _exists(name: str) -> bool:
    path = Path(__file__).parent.joinpath(*name.split("."))
    return path.with_suffix(".py").is_file() or (path / "__init__.py").is_file()


class _OldPaths:
    """Loads an old module, or an empty one if it is gone, and forwards the names that it lacks."""

    def find_spec(self, name: str, path: Sequence[str] | None, _target: Any = None) -> Any:
        if not name.startswith("hjortglad.") or not _homes(name.removeprefix("hjortglad.")):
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

        def find(name: str) -> Any:
            homes = [] if name.startswith("__") else _homes(module.__name__.partition(".")[2])
            for home in (import_module(f"hjortglad.{home}") for home in homes):
                # A folder forwards nothing: its modules come through the import system.
                if not str(getattr(home, "__file__", "")).endswith("__init__.py") and hasattr(
                    home, name
                ):
                    # This may be a pickle of format 1 asking for one of its classes.
                    import_module("hjortglad.estimation.old_formats.format_1")
                    return getattr(home, name)
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        vars(module).setdefault("__path__", [])  # it may have been a folder
        module.__getattr__ = find
