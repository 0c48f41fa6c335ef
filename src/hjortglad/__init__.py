"""Hjort and Glad's nonparametric density estimation with a parametric start."""

from hjortglad.estimation.density import fit_density
from hjortglad.estimation.regression.fitting import fit_regression
from hjortglad.mixtures.catalogue import marron_wand
from hjortglad.mixtures.normal_mixture import NormalMixture
from hjortglad.theory.difficulty import difficulty, roughness
from hjortglad.theory.hermite import HermiteExpansion
from hjortglad.theory.mise import exact_mise
from hjortglad.theory.optimum import optimal_bandwidth

__version__ = "0.2.0"

__all__ = [
    "HermiteExpansion",
    "NormalMixture",
    "difficulty",
    "exact_mise",
    "fit_density",
    "fit_regression",
    "marron_wand",
    "optimal_bandwidth",
    "roughness",
]
