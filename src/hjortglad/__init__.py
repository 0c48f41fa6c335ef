"""Hjort and Glad's nonparametric density estimation with a parametric start."""

from hjortglad import _compatibility
from hjortglad.estimation.density import fit_density
from hjortglad.estimation.multivariate.estimate import MultivariateDensityEstimate
from hjortglad.estimation.regression.estimate import RegressionEstimate
from hjortglad.estimation.regression.fitting import fit_regression
from hjortglad.estimation.starts.protocol import Start
from hjortglad.estimation.univariate.estimate import DensityEstimate
from hjortglad.mixtures.catalogue import marron_wand
from hjortglad.mixtures.normal_mixture import NormalMixture
from hjortglad.theory.difficulty import difficulty, roughness
from hjortglad.theory.hermite import HermiteExpansion
from hjortglad.theory.mise import exact_mise
from hjortglad.theory.optimum import optimal_bandwidth

__version__ = "0.2.0"

__all__ = [
    "DensityEstimate",
    "HermiteExpansion",
    "MultivariateDensityEstimate",
    "NormalMixture",
    "RegressionEstimate",
    "Start",
    "difficulty",
    "exact_mise",
    "fit_density",
    "fit_regression",
    "marron_wand",
    "optimal_bandwidth",
    "roughness",
]

_compatibility.install()
