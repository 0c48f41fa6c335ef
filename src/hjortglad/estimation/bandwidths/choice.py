"""From the `bandwidth` argument to a number."""

from collections.abc import Callable
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from hjortglad.estimation.bandwidths import cross_validation, plug_in
from hjortglad.estimation.notices import warn
from hjortglad.estimation.sample import Sample
from hjortglad.estimation.sheather_jones import sheather_jones
from hjortglad.estimation.smoother import Smoother


def _sj(sample: Sample, smoother: Smoother) -> float:
    h = sheather_jones(sample)
    if h < 0.4 * sample.rounding:
        warn(
            f"the data are rounded to about {sample.rounding:.4g}, and the 'sj' bandwidth is so "
            "much smaller that the estimate has a spike at each value; 'auto' avoids this"
        )
    return h * smoother.kernel.gaussian_equivalent


RULES: dict[str, Callable[[Sample, Smoother], float]] = {
    "auto": plug_in.automatic,
    "mixture": plug_in.mixture_rule,
    "hermite": plug_in.hermite,
    "robust_hermite": plug_in.robust_hermite,
    "hermite_debiased": partial(plug_in.hermite, debiased=True),
    "robust_hermite_debiased": partial(plug_in.robust_hermite, debiased=True),
    "plugin": plug_in.nonparametric,
    "plugin_iterated": plug_in.iterated,
    "bcv": cross_validation.bcv,
    "ucv": cross_validation.ucv,
    "sj": _sj,
}


def given_bandwidth(value: Any) -> float:
    """Check a number that the user or the user's function gave."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, Real) or isinstance(value, bool) or not float(value) > 0:
        raise ValueError(f"bandwidth must be a positive number, got {value!r}")
    return float(value)


def rule_named(name: str) -> Callable[[Sample, Smoother], float]:
    """Look a rule up."""
    if name not in RULES:
        raise ValueError(
            f"unknown bandwidth rule {name!r}: give a number or one of {', '.join(RULES)}"
        )
    return RULES[name]
