"""The rows as the user gave them, which `loo_logpdf` answers for."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hjortglad._arrays import Floats
from hjortglad.estimation.inputs.tables import as_observations
from hjortglad.storage import stored


@stored("given rows")
class GivenRows(NamedTuple):
    """In their order, each with the share of the whole that one observation of it has."""

    values: Floats
    shares: Floats | float


def given_rows(
    values: Floats, weights: ArrayLike | None, frequencies: ArrayLike | None
) -> GivenRows:
    """For weights and frequencies that have been checked, and values that no one will change."""
    if weights is None and frequencies is None:
        return GivenRows(values, 1 / len(values))
    each, counts = (
        np.ones(len(values)) if given is None else as_observations(given, "weights")
        for given in (weights, frequencies)
    )
    each = np.where(counts > 0, each, 0)
    each = each / each.max()
    return GivenRows(values, each / (each @ counts))


def require_rows(given: GivenRows | None) -> GivenRows:
    """Raise if an estimate cannot leave an observation out."""
    if given is None:
        raise ValueError(
            "loo_logpdf needs the rows as they were given, which neither a marginal nor an "
            "estimate stored before version 0.3 has: fit those data again"
        )
    if np.max(given.shares) >= 1:
        raise ValueError("loo_logpdf needs at least two observations")
    return given
