"""(7.3) as a distribution, in coordinates where every bandwidth is 1: its mass, and draws."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import chndtr, ndtr, ndtri, softmax

from hjortglad._arrays import Floats, blocks, log_sum_exp
from hjortglad.estimation.paper.estimator import Estimator
from hjortglad.estimation.paper.left_out import log_share_left
from hjortglad.estimation.paper.multivariate.envelope import Envelope, sobol_points
from hjortglad.estimation.paper.multivariate.gaussians import Gaussians
from hjortglad.numerics.atoms import Indices
from hjortglad.numerics.kernels import GAUSSIAN, Kernel
from hjortglad.theory.quadrature import panel_rule

_SOBOL_POINTS = 2**16
# A sampled integral must rest on this many points' worth.
_FEWEST_POINTS = 1000
# Rejection sampling: how far, in logs, a new ratio may exceed those seen; and how often to try.
_BOUND_MARGIN, _MOST_ROUNDS = 0.1, 1000


class Walls(NamedTuple):
    """s @ axes must lie between `low` and `high`. The axes have length 1, so a kernel has sd 1."""

    axes: Floats
    low: Floats
    high: Floats

    def hold(self, s: Floats) -> np.ndarray:
        """Which points are inside, but for rounding."""
        along = s @ self.axes
        slack = 1e-12 * (1 + np.abs(s).sum(axis=1, keepdims=True))
        return ((along >= self.low - slack) & (along <= self.high + slack)).all(axis=1)

    def log_inside_share(self, s: Floats, kernel: Kernel) -> Floats:
        """The share of a kernel at s that is inside, as if the columns were independent."""
        return np.log(self._shares(s @ self.axes, kernel)).sum(axis=1)

    def log_mass(self, means: Floats, sds: Floats, kernel: Kernel) -> Floats:
        """About the mass of Gaussians along the axes, once cut and divided by that share."""
        below, above = ndtr((self.low - means) / sds), ndtr((self.high - means) / sds)
        lifts = sum(
            weight
            / self._shares(
                means + sds * ndtri(below + (above - below) * node).clip(-40, 40), kernel
            )
            for node, weight in zip(*panel_rule(np.arange(2.0), 4), strict=True)
        )
        return np.log(np.maximum(above - below, 1e-300) * lifts).sum(axis=1)

    def _shares(self, along: Floats, kernel: Kernel) -> Floats:
        along = np.clip(along, self.low, self.high)
        return kernel.cdf(self.high - along) - kernel.cdf(self.low - along)


@dataclass(frozen=True, eq=False)
class Bumps:
    """max(f0, floor) times the sum of weights K(s - centre) / max(f0, floor)(centre).

    A `start` of None is uniform.
    """

    centres: Floats
    weights: Floats
    start: Gaussians | None
    log_floor: float
    kernel: Kernel
    walls: Walls | None

    def logpdf(self, s: Floats, fast: bool) -> Floats:
        """The log of (7.3), at points inside the walls."""
        logs = self._estimator.log_f(s, fast)
        return logs - self.walls.log_inside_share(s, self.kernel) if self.walls else logs

    def log_share_left(self, s: Floats, weights: Floats) -> Floats:
        """The log of the share of (7.3) at each row that stays if its bump loses that weight."""
        return log_share_left(self._estimator, s, weights, self.weights)

    @cached_property
    def log_mass(self) -> float:
        """The log of the integral."""
        return self._sampled_log_mass() if self.walls else self._log_mass_without_walls()

    def rvs(self, size: int, rng: np.random.Generator) -> Floats:
        """Draws, by rejection from the envelope."""
        d = self.centres.shape[1]
        if self.start is None and not self.walls:
            return self.centres[rng.choice(self.weights.size, size, p=self.weights)] + (
                self.kernel.ppf(rng.random((size, d)))
            )
        kept, missing, bound = [np.empty((0, d))], size, self._log_bound()
        for _ in range(_MOST_ROUNDS):
            if missing <= 0:
                return np.concatenate(kept)[:size]
            draws, origins = self.envelope.rvs(2 * size + 1000, rng)
            chances = np.exp(self.log_ratio(draws, origins) - bound)
            kept.append(draws[rng.random(len(draws)) < chances])
            missing -= len(kept[-1])
        raise ValueError(
            "too few draws are accepted; use the Gaussian kernel, or a smaller bandwidth"
        )

    @cached_property
    def envelope(self) -> Envelope:
        """The estimate with Gaussian kernels, the start f0 + floor, and no walls."""
        return Envelope(self.centres, self.start, self._smoothed_start + self._log_masses)

    @property
    def is_its_envelope(self) -> bool:
        """Whether `log_ratio` is 0 everywhere."""
        return self._has_the_envelopes_start and self.kernel is GAUSSIAN and not self.walls

    def log_ratio(self, s: Floats, origins: Indices) -> Floats:
        """The log of a centre's bump over its part of the envelope."""
        u = s - self.centres[origins]
        ratio = (self.kernel.logpdf(u) - GAUSSIAN.logpdf(u)).sum(axis=1)
        if not self._has_the_envelopes_start:
            ratio += self._log_start_ratio(s, origins)
        if self.walls:
            ratio -= np.where(
                self.walls.hold(s), self.walls.log_inside_share(s, self.kernel), np.inf
            )
        return ratio

    def _log_start(self, s: Floats) -> Floats:
        if self.start is None:
            return np.zeros(len(s))
        return np.maximum(self.start.logpdf(s), self.log_floor)

    @property
    def _has_the_envelopes_start(self) -> bool:
        return self.log_floor == -np.inf

    def _log_start_ratio(self, s: Floats, origins: Indices) -> Floats:  # noqa: ARG002
        """The greater of f0 and the floor, over their sum."""
        assert self.start is not None
        return -np.log1p(np.exp(-np.abs(self.start.logpdf(s) - self.log_floor)))

    def _log_bound(self) -> float:
        """The most that `log_ratio` can be."""
        if self.walls:  # the true bound, in a corner, would reject nearly all draws
            return self._sampled_log_bound()
        u = np.linspace(0, 3, 3001)
        return self.centres.shape[1] * float((self.kernel.logpdf(u) - GAUSSIAN.logpdf(u)).max())

    def _sampled_log_bound(self) -> float:
        return float(self._spread_ratios.max()) + _BOUND_MARGIN

    def _log_mass_without_walls(self) -> float:
        if self.start is None:
            return 0.0
        if self.kernel is not GAUSSIAN:
            # Each bump is sampled in proportion to a guess at its mass.
            guess = log_sum_exp(self.envelope.log_masses, axis=0)
            picks, points = self._spread_points(softmax(guess))
            ratios = (
                self._log_start(points) + (self._log_masses - guess + log_sum_exp(guess))[picks]
            )
            return float(log_sum_exp(ratios) - np.log(len(points)))
        log_mass = float(log_sum_exp(self.envelope.log_masses[:-1].ravel()))
        if self.log_floor > -np.inf:
            log_mass += np.log1p(self._mass_added_by_floor(self.start) * np.exp(-log_mass))
        return log_mass

    def _sampled_log_mass(self) -> float:
        """By importance sampling from the envelope, at fixed quasi-random points."""
        ratios = self._spread_ratios
        if ratios.max() == -np.inf or 1 / (softmax(ratios) ** 2).sum() < _FEWEST_POINTS:
            self._object_to_few_points()
        whole = log_sum_exp(self.envelope.log_masses.ravel())
        return float(whole + log_sum_exp(ratios) - np.log(ratios.size))

    def _object_to_few_points(self) -> None:
        raise ValueError(
            "too little of the kernels lies inside the support to find the integral: "
            "use a smaller bandwidth, limits for fewer columns, or transform='logit'"
        )

    @cached_property
    def _estimator(self) -> Estimator:
        return Estimator(self.centres, self._log_weights(), self._log_start, self.kernel, h=1)

    def _log_weights(self) -> Floats:
        return np.log(self.weights)

    @property
    def _log_masses(self) -> Floats:
        return self._estimator.log_masses

    @cached_property
    def _smoothed_start(self) -> Floats:
        """The log of each component, and of the floor, averaged over each kernel by (A.6)."""
        n, d = self.centres.shape
        if self.start is None:
            return np.zeros((1, n))
        widened = self.start._replace(covariances=self.start.covariances + np.eye(d))
        terms = np.hstack([widened.log_terms(self.centres[rows]) for rows in blocks(n)])
        return np.vstack([terms, np.full(n, self.log_floor)])

    @cached_property
    def _spread_ratios(self) -> Floats:
        return self.log_ratio(*self.envelope.spread(_SOBOL_POINTS))

    def _mass_added_by_floor(self, start: Gaussians) -> float:
        """The integral of the kernel sum times (floor - f0), where that is positive."""
        d, v = self.centres.shape[1], start.covariances[0, 0, 0]
        flat = np.exp(self._log_masses + self.log_floor)
        centred = start.weights.size == 1 and np.abs(start.means).max() < 1e-9
        if centred and np.allclose(start.covariances[0] / v, np.eye(d), 0, 1e-12):
            # Under (7.5) the floor begins on a sphere, so noncentral chi-squares give the mass.
            radius2 = -2 * v * (self.log_floor + d / 2 * np.log(2 * np.pi * v))
            distance2, shrink = (self.centres**2).sum(axis=1), v / (1 + v)
            beyond = flat @ (1 - chndtr(radius2, d, distance2))
            tilted = np.exp(self.envelope.log_masses[0])
            added = beyond - tilted @ (1 - chndtr(radius2 / shrink, d, distance2 * shrink))
            if np.isfinite(added):  # SciPy gives up on noncentralities past about 1e10
                return float(added)
        _, points = self._spread_points(flat / flat.sum())
        shortfall = -np.expm1(np.minimum(start.logpdf(points) - self.log_floor, 0))
        return float(flat.sum() * shortfall.mean())

    def _spread_points(self, chances: Floats) -> tuple[Indices, Floats]:
        """Indices of centres picked by `chances`, and quasi-random points from their kernels."""
        u = sobol_points(self.centres.shape[1] + 1, _SOBOL_POINTS)
        order = np.argsort(self._log_masses - np.log(self.weights), kind="stable")
        picks = order[np.searchsorted(np.cumsum(chances[order])[:-1], u[:, 0])]
        origins, offsets = self.centres[picks], self.kernel.ppf(u[:, 1:])
        return np.tile(picks, 2), np.vstack([origins + offsets, origins - offsets])
