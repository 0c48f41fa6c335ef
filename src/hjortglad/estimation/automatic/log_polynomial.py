"""Candidates for the automatic start that can end abruptly, as the data do at an edge.

Normals and their mixtures fade at both ends. These are exponential families on an interval, whose
log density is a polynomial, fitted by maximum likelihood.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from hjortglad._arrays import Floats, log_sum_exp
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.paper.starts.base import LineStart
from hjortglad.storage import stored
from hjortglad.theory.quadrature import panel_rule

_HIGHEST_DEGREE = 4
# An end that is no edge is left this share of the data's range for a tail.
_ROOM_FOR_A_TAIL = 0.25
_NODES, _WEIGHTS = panel_rule(np.linspace(-1, 1, 9), 8)


@stored("log-polynomial")
@dataclass(frozen=True)
class LogPolynomial(LineStart):
    """A density from `low` to `high` whose log is a Legendre series.

    The first three degrees give the uniform, and the truncated exponential and normal.
    """

    name = "log-polynomial"
    low: float
    high: float
    coefficients: tuple[float, ...]

    @property
    def params(self) -> dict[str, Any]:
        return super().params | {"coefficients": list(self.coefficients)}

    def log_density(self, x: Floats) -> Floats:
        u = 2 * (x - self.low) / (self.high - self.low) - 1
        inside = legendre.legval(u.clip(-1, 1), self.coefficients)
        return np.where((x < self.low) | (x > self.high), -np.inf, inside)

    def landmarks(self) -> Floats:
        return np.linspace(self.low, self.high, 9)


def fit_log_polynomials(
    sample: Sample, edges: tuple[bool, bool]
) -> Iterator[tuple[LineStart, int]]:
    """The maximum-likelihood fit of each degree, with its number of parameters."""
    margins = np.where(edges, 1 / sample.n, _ROOM_FOR_A_TAIL) * (sample.high - sample.low)
    low, high = sample.low - margins[0], sample.high + margins[1]
    x, log_mass = sample.summary
    targets = (
        np.exp(log_mass)
        @ legendre.legvander(2 * (x - low) / (high - low) - 1, _HIGHEST_DEGREE)[:, 1:]
    )
    basis, theta = legendre.legvander(_NODES, _HIGHEST_DEGREE)[:, 1:], np.empty(0)
    log_weights = np.log(_WEIGHTS * (high - low) / 2)
    for degree in range(_HIGHEST_DEGREE + 1):
        terms, converged = basis[:, :degree], degree == 0
        for _ in range(12 * (not converged)):  # Newton's method, from the last degree's fit
            exponent = terms @ theta + log_weights
            mass = np.exp(exponent - exponent.max())
            mass /= mass.sum()
            centred = terms - mass @ terms
            slope = targets[:degree] - mass @ terms
            step = np.linalg.solve(centred.T * mass @ centred + 1e-12 * np.eye(degree), slope)
            theta = theta + step / max(1, (step @ slope) ** 0.5)
            if converged := step @ slope < 1e-9:
                break
        if not converged:  # too peaked for the quadrature, and for this family
            return
        level = -float(log_sum_exp(terms @ theta + log_weights))
        yield LogPolynomial(float(low), float(high), (level, *theta.tolist())), degree + sum(edges)
        theta = np.append(theta, 0)
