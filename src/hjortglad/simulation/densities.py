"""The densities on which starts are compared: the config's own, and mixtures with several modes."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np
from scipy import stats

from hjortglad.estimation.paper.starts.scipy_family import parameter_names
from hjortglad.risk.exact import ExactRisk
from hjortglad.risk.undecided import UndecidedError
from hjortglad.simulation.targets import Target, mixture_targets

EVERYDAY = "SciPy"
_SEVERAL_MODES = range(6, 16)
_TOO_SLOW = ("levy_stable", "studentized_range", "ksone", "kstwo")


def named_density(family: str, parameters: Mapping[str, float]) -> Any:
    """The frozen distribution of that name in `scipy.stats`."""
    families = {k: v for k, v in vars(stats).items() if isinstance(v, stats.rv_continuous)}
    if family not in families:
        near = get_close_matches(family, families, n=1)
        hint = f" (is it {near[0]}?)" if near else ""
        raise ValueError(f"{family!r} is no continuous family in scipy.stats{hint}")
    if family in _TOO_SLOW:
        raise ValueError(f"SciPy computes the {family} density too slowly for a quadrature")
    names = parameter_names(families[family])
    if not set(names[:-2]) <= set(parameters) <= set(names):
        needs = f"needs {', '.join(names[:-2])} and " * (len(names) > 2)
        raise ValueError(
            f"{family} {needs}may have loc and scale, but got {', '.join(parameters) or 'none'}"
        )
    density = families[family](**parameters)
    if np.isnan(density.support()).any():
        raise ValueError(f"{family} does not allow the parameters {dict(parameters)}")
    return density


def compared_targets(settings: Mapping[str, Any]) -> list[Target]:
    """`densities`, then the configured Marron–Wand cases with several modes, then `mixtures`."""
    cases = [case for case in settings["cases"] if case in _SEVERAL_MODES]
    return [
        Target(name, EVERYDAY, named_density(**spec))
        for name, spec in settings["densities"].items()
    ] + mixture_targets({**settings, "cases": cases})


def risk_if_possible(density: Any, start: Any, **options: Any) -> ExactRisk | None:
    """None if the start cannot serve: it does not cover the density, or needs a missing moment."""
    try:
        return ExactRisk(density, start, **options)
    except UndecidedError:
        raise
    except ValueError:
        return None


def start_title(start: str) -> str:
    """How a start is headed in tables and figures."""
    return {"lognormal": "log-normal", "mixture": "two normals"}.get(start, start)
