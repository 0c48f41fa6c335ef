"""Gauss–Legendre panels that are halved until the integrand is a polynomial on each."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.risk.errors import UndecidedError
from hjortglad.theory.quadrature import legendre_rule, to_legendre

ORDER = 16
NODES, WEIGHTS = legendre_rule(ORDER)
_MOST_HALVINGS, _MOST_ADDED_PANELS = 60, 4000
# Rounding the nodes to floats adds noise of about this many times their spacing over the width.
_ROUNDING = 64


class Panels(NamedTuple):
    """Intervals that do not overlap, each with its own Gauss–Legendre rule."""

    left: Floats
    right: Floats

    @classmethod
    def between(cls, edges: Floats) -> "Panels":
        """The panels between consecutive finite edges."""
        edges = np.unique(edges[np.isfinite(edges)])
        return cls(edges[:-1], edges[1:])

    @property
    def width(self) -> Floats:
        return self.right - self.left

    @property
    def middle(self) -> Floats:
        return self.left + self.width / 2

    @property
    def nodes(self) -> Floats:
        """The quadrature points, with a row for each panel."""
        return self.left[:, None] + self.width[:, None] / 2 * (1 + NODES)

    @property
    def weights(self) -> Floats:
        return self.width[:, None] / 2 * WEIGHTS

    @property
    def noise(self) -> Floats:
        """The relative error that no halving removes, as it comes from rounding the nodes."""
        return _ROUNDING * np.spacing(np.maximum(abs(self.left), abs(self.right))) / self.width

    def take(self, which: np.ndarray) -> "Panels":
        return Panels(self.left[which], self.right[which])

    def halved(self) -> "Panels":
        return Panels(np.append(self.left, self.middle), np.append(self.middle, self.right))


def misfit(values: Floats) -> Floats:
    """How badly a polynomial fits each row: the size of its last two Legendre coefficients."""
    return np.abs(values @ to_legendre(ORDER)[:, -2:]).sum(axis=-1)


def relative_misfit(logs: Floats) -> Floats:
    """`misfit` of exp(logs) relative to each row's maximum; 0 for a row with no finite maximum."""
    return np.nan_to_num(misfit(np.exp(logs - logs.max(axis=-1, keepdims=True))))


def refined(panels: Panels, is_rough: Callable[[Panels], np.ndarray]) -> Panels:
    """Halve the rough panels until none is left; the result is in ascending order."""
    smooth, added = [], 0
    for _ in range(_MOST_HALVINGS):
        rough = is_rough(panels)
        smooth.append(panels.take(~rough))
        if not rough.any():
            done = Panels(*map(np.concatenate, zip(*smooth, strict=True)))
            return done.take(np.argsort(done.left))
        panels, added = panels.take(rough).halved(), added + int(rough.sum())
        if added > _MOST_ADDED_PANELS:
            break
    raise UndecidedError(f"the quadrature does not converge near {np.median(panels.left):.6g}")


def integrate(
    integrands: Callable[[Floats], Floats], panels: Panels, tolerances: Callable[[Floats], Floats]
) -> Floats:
    """The integrals of several functions, whose values `integrands` stacks along a first axis.

    `tolerances` maps the current integrals to the misfit that each function may have on a panel.
    """
    finished: list[Floats] = []

    def is_rough(part: Panels) -> np.ndarray:
        values = integrands(part.nodes.ravel()).reshape(-1, part.left.size, ORDER)
        values = values * part.width[:, None] / 2
        sums = values @ WEIGHTS
        totals = sum(finished, sums.sum(axis=1))
        allowed = np.maximum(tolerances(totals)[:, None], part.noise * np.abs(sums))
        rough = (misfit(values) > allowed)[np.isfinite(totals)].any(axis=0)
        finished.append(sums[:, ~rough].sum(axis=1))
        return np.asarray(rough)

    refined(panels, is_rough)
    return np.sum(finished, axis=0)
