"""What the estimator asks of a start, and Remark 1's floor."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from hjortglad._arrays import Floats, as_floats, blockwise
from hjortglad.estimation.result import WithoutCaches
from hjortglad.theory.quadrature import panel_rule

FLOOR_SDS = 2.5
FLOOR_TAIL = float(ndtr(-FLOOR_SDS))
NORMAL_SCORES = np.arange(-7.0, 8.0)
WHOLE_LINE = (-np.inf, np.inf)


class Floor(NamedTuple):
    """The least log density allowed: `left` below `low`, `right` above `high`, else `middle`.

    The floored density is raised to `power`, which only the automatic start sets under 1.
    """

    middle: float
    low: float = -np.inf
    left: float = -np.inf
    high: float = np.inf
    right: float = -np.inf
    power: float = 1.0

    def apply(self, x: Floats, log_density: Floats) -> Floats:
        """The floored log density."""
        level: Floats | float = self.middle
        if (self.low, self.high) != WHOLE_LINE:
            level = np.where(x < self.low, self.left, np.where(x > self.high, self.right, level))
        return self.power * np.maximum(log_density, level)


@dataclass(frozen=True)
class Start(WithoutCaches, ABC):
    """A fitted or fixed start. Users may rely on name, params, support, pdf and logpdf."""

    @property
    @abstractmethod
    def name(self) -> str:
        """The family."""

    @property
    def params(self) -> dict[str, Any]:
        """The parameters by name."""
        return {f.name: getattr(self, f.name) for f in fields(self) if not f.kw_only}

    @property
    def support(self) -> tuple[float, float]:
        """The interval outside which an estimate with this start is zero."""
        return WHOLE_LINE

    def logpdf(self, x: ArrayLike) -> Floats:
        """log f0(x), without the floor."""
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            return blockwise(self._logpdf, as_floats(x, "x"))

    def pdf(self, x: ArrayLike) -> Floats:
        """f0(x), without the floor."""
        return np.exp(self.logpdf(x))

    def __str__(self) -> str:
        listed = ", ".join(f"{name}={_brief(value)}" for name, value in self.params.items())
        return f"{self.name}({listed})" if listed else self.name

    @abstractmethod
    def _logpdf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _landmarks(self) -> Floats:
        """Ascending points that span the density, between which it is smooth."""

    def _floor(self) -> Floor:
        """The level under which f0 has the same mass as the normal has beyond 2.5 sds."""
        return Floor(self._level(2 * FLOOR_TAIL))

    def _level(self, share: float) -> float:
        """The log density under which the given share of the mass lies."""
        _, log_density, log_mass = self._nodes
        order = np.argsort(log_density)
        mass = np.exp(log_mass[order])
        return float(np.interp(share * mass.sum(), np.cumsum(mass) - mass / 2, log_density[order]))

    def _scores(self, x: Floats) -> Floats:
        """u0(x) along a new last axis, in any parametrisation; empty if nothing was fitted."""
        return np.empty((*x.shape, 0))

    def _influence(self, x: Floats) -> Floats:
        """I(x) of (3.4), by default that of maximum likelihood."""
        return self._scores(x) @ self._inverse_information

    def _left_out_logpdf(self, left_out: Floats, share: float, x: Floats) -> Floats:
        """log f(x, theta_(i)), by default to first order in the observation's `share`."""
        change = (self._scores(x) * self._influence(left_out)).sum(axis=-1) * share / (1 - share)
        return self.logpdf(x) - np.clip(change, -10, 10)

    def _quadrature(self, edges: Floats) -> tuple[Floats, Floats, Floats]:
        """A rule for f0 between the edges: its points, log f0 there, and their log masses."""
        x, weights = panel_rule(np.unique(edges), 8)
        log_density = self.logpdf(x)
        keep = np.isfinite(log_density)
        return x[keep], log_density[keep], log_density[keep] + np.log(weights[keep])

    @cached_property
    def _nodes(self) -> tuple[Floats, Floats, Floats]:
        return self._quadrature(self._landmarks())

    @cached_property
    def _inverse_information(self) -> Floats:
        x, _, log_mass = self._nodes
        scores = self._scores(x)
        information = scores.T * np.exp(log_mass) @ scores
        return np.linalg.pinv(information, rcond=1e-9, hermitian=True)


class StartWithQuantiles(Start):
    """A start whose quantile function is at hand."""

    @abstractmethod
    def _ppf(self, q: Floats) -> Floats: ...

    def _landmarks(self) -> Floats:
        points = self._ppf(ndtr(NORMAL_SCORES))
        return np.unique(points[np.isfinite(points)])

    def _floor(self) -> Floor:
        """Hold each tail at its own level: a skewed density's short side is far the steeper."""
        low, high = ends = np.sort(self._ppf(np.array([FLOOR_TAIL, 1 - FLOOR_TAIL])))
        left, right = self.logpdf(ends)
        return Floor(min(super()._floor().middle, left, right), low, left, high, right)


@dataclass(frozen=True)
class Uniform(Start):
    """The constant start, which gives the ordinary kernel estimator (1.1)."""

    name = "uniform"

    def _logpdf(self, x: Floats) -> Floats:
        return np.zeros_like(x)

    def _landmarks(self) -> Floats:
        return np.empty(0)

    def _floor(self) -> Floor:
        return Floor(-np.inf)

    def _influence(self, x: Floats) -> Floats:
        return self._scores(x)


def _brief(value: Any) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(map(_brief, value)) + "]"
    return f"{value:.6g}" if isinstance(value, float) else str(value)
