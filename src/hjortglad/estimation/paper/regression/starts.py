"""Parametric starts m(x, beta) for a regression curve."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations_with_replacement, product
from math import comb
from typing import Any

import numpy as np

from hjortglad._arrays import Floats, as_count, as_floats, require_finite
from hjortglad.storage import stored


@stored("polynomial")
@dataclass(frozen=True, eq=False)
class Polynomial:
    """A least-squares polynomial in the standardised covariates, with all cross terms."""

    degree: int
    centre: Floats
    unit: Floats
    coefficients: Floats

    def __call__(self, x: Floats) -> Floats:
        return self.design(x) @ self.coefficients

    def __str__(self) -> str:
        return {0: "constant", 1: "linear"}.get(self.degree, f"polynomial of degree {self.degree}")

    def in_data_units(self) -> Floats:
        """The coefficients of the same terms in the covariates as they were given."""
        terms = _terms(self.centre.size, self.degree)
        totals = dict.fromkeys(terms, 0.0)
        for axes, coefficient in zip(terms, self.coefficients, strict=True):
            # Multiply out ((x - centre) / unit)^power for each covariate.
            powers = Counter(axes)
            for kept in product(*(range(power + 1) for power in powers.values())):
                term, factor = [], coefficient
                for (axis, power), k in zip(powers.items(), kept, strict=True):
                    term += [axis] * k
                    factor *= comb(power, k) * (-self.centre[axis]) ** (power - k)
                    factor /= self.unit[axis] ** power
                totals[tuple(term)] += factor
        return np.array(list(totals.values()))

    def design(self, x: Floats) -> Floats:
        """The terms that the coefficients multiply, a row for each point."""
        return _design((x - self.centre) / self.unit, self.degree)


@stored("given curve")
@dataclass(frozen=True)
class GivenCurve:
    """The user's own function, taken as fixed."""

    function: Callable[[Floats], Any]

    def __call__(self, x: Floats) -> Floats:
        given = self.function(x[:, 0].copy() if x.shape[1] == 1 else x.copy())
        values = as_floats(given, "the start's values")
        if values.shape not in ((), (len(x),), (len(x), 1)):
            raise ValueError(
                f"the start must return one value for each of {len(x)} points, "
                f"got shape {values.shape}"
            )
        require_finite(values, "the start's values")
        return values.ravel() + np.zeros(len(x))

    def __str__(self) -> str:
        return "given function"

    def in_data_units(self) -> Floats:
        """No coefficients."""
        return np.empty(0)

    def design(self, x: Floats) -> Floats:
        """No columns, as nothing is refitted."""
        return np.empty((len(x), 0))


Curve = Polynomial | GivenCurve


def fit_curve(start: Any, degree: int | None, x: Floats, y: Floats, weights: Floats) -> Curve:
    """Fit a named start, or wrap a function."""
    if degree is not None and not (isinstance(start, str) and start == "polynomial"):
        raise ValueError("degree goes with start='polynomial' only")
    if callable(start):
        return GivenCurve(start)
    degrees = {"constant": 0, "linear": 1, "polynomial": 2 if degree is None else degree}
    if not isinstance(start, str) or start not in degrees:
        raise ValueError(
            f"unknown start {start!r}: choose from {', '.join(degrees)}, or pass a function"
        )
    degree = as_count(degrees[start], "degree", least=0)
    terms = comb(x.shape[1] + degree, degree)
    if terms >= len(x):
        raise ValueError(f"the start has {terms} coefficients, too many for {len(x)} observations")
    centre, unit = x.mean(axis=0), np.ptp(x, axis=0) / 2
    roots = np.sqrt(weights / weights.max())
    design = _design((x - centre) / unit, degree) * roots[:, None]
    return Polynomial(degree, centre, unit, np.linalg.lstsq(design, y * roots, rcond=1e-10)[0])


def basis_of(curve: Curve, x: Floats, weights: Floats) -> Callable[[Floats], Floats]:
    """The curve's terms, made orthonormal: y_i moves the fit at t by w_i b(x_i) · b(t)."""
    _, values, axes = np.linalg.svd(curve.design(x) * np.sqrt(weights)[:, None], False)
    kept = values > 1e-10 * values.max(initial=0)
    return lambda t: curve.design(t) @ (axes[kept].T / values[kept])


def _terms(d: int, degree: int) -> list[tuple[int, ...]]:
    """The covariates that each term multiplies."""
    return [
        axes
        for order in range(degree + 1)
        for axes in combinations_with_replacement(range(d), order)
    ]


def _design(z: Floats, degree: int) -> Floats:
    return np.column_stack([z[:, list(axes)].prod(axis=1) for axes in _terms(z.shape[1], degree)])
