"""The one-dimensional studies: bandwidth rules, and the defaults."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from hjortglad.estimation.density import fit_density
from hjortglad.estimation.inputs.names import RULES
from hjortglad.targets.densities import Target, all_targets
from hjortglad.targets.simulation.cell import Cell
from hjortglad.targets.simulation.rivals import rival_errors

Methods = Mapping[str, Mapping[str, Any]]

REFERENCE = "kernel, sj"
DEFAULTS: Methods = {REFERENCE: {"start": "uniform", "bandwidth": "sj"}, "default": {}}
ALL_RULES: Methods = {
    "kernel, Scott": {"start": "uniform", "bandwidth": lambda x: x.std(ddof=1) * x.size**-0.2},
    **{f"normal, {rule}": {"start": "normal", "bandwidth": rule} for rule in RULES},
    **DEFAULTS,
}


def method_cells(methods: Methods, settings: Mapping[str, Any]) -> Iterator[Cell]:
    """A cell for each density and n, in which all the methods are fitted to the same samples."""
    for target in all_targets(settings):
        for n in settings["sample_sizes"]:
            trial = partial(fitted_errors, methods, target, n, rivals=settings.get("rivals", {}))
            yield Cell(target.group, target.name, n, trial)


def fitted_errors(
    methods: Methods,
    target: Target,
    n: int,
    rng: np.random.Generator,
    rivals: Methods | None = None,
) -> dict[str, float]:
    """Each method's ISE on one sample."""
    x = target.density.rvs(size=n, random_state=rng)
    ours = {name: target.ise(fit_density(x, **options).pdf) for name, options in methods.items()}
    return ours | rival_errors(rivals or {}, target, x)
