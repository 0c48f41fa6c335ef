"""From the `start` argument to a fitted start."""

from collections.abc import Callable
from typing import Any

from hjortglad.estimation.inputs.names import STARTS
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.paper.starts.base import LineStart, Uniform
from hjortglad.estimation.paper.starts.given import given_start, refuse_a_class
from hjortglad.estimation.paper.starts.mixture import Mixture, fit_mixture
from hjortglad.estimation.paper.starts.normal import fit_normal, fit_robust_normal
from hjortglad.estimation.paper.starts.positive import fit_gamma, fit_lognormal
from hjortglad.estimation.paper.starts.scipy_family import (
    fit_scipy_family,
    frozen_start,
    histogram_start,
)
from hjortglad.mixtures.normal_mixture import NormalMixture

_FITTERS: dict[str, Callable[[Sample], LineStart]] = {
    "normal": fit_normal,
    "robust_normal": fit_robust_normal,
    "lognormal": fit_lognormal,
    "gamma": fit_gamma,
    "mixture": fit_mixture,
}


def fixed_start(start: Any, sample: Sample) -> LineStart | None:
    """Wrap a fully specified density, in the data's units; None for a name or a family."""
    if isinstance(start, str):
        return None
    if callable(getattr(start, "fit", None)):
        return histogram_start(start)
    if isinstance(start, NormalMixture):
        return Mixture(start, fixed=True)
    return frozen_start(start) or given_start(start, sample)


def fit_start(start: Any, sample: Sample, support: tuple[float, float]) -> LineStart:
    """Fit a named start, or a family of SciPy's or the user's."""
    fitted: LineStart | None = None
    if isinstance(start, str):
        if start == "uniform":
            return Uniform()
        if start in _FITTERS:
            sample.require_spread(f"fitting the {start} start")
            return _FITTERS[start](sample)
    elif callable(getattr(start, "fit", None)):
        fitted = fit_scipy_family(start, sample, support) or _fit_own_family(start, sample)
    if fitted is None:
        raise ValueError(
            f"unknown start {start!r}: choose from {', '.join(STARTS)}, or pass a "
            "continuous scipy.stats distribution, or an object with a logpdf method (see Start)"
        )
    return fitted


def _fit_own_family(family: Any, sample: Sample) -> LineStart | None:
    refuse_a_class(family)
    values, weights = sample.data
    fitted = family.fit(values.copy(), None if weights is None else weights.copy())
    return histogram_start(fitted) or frozen_start(fitted) or given_start(fitted, sample)
