"""The estimator (7.3) in coordinates where every bandwidth is 1: its values, mass and draws."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chndtr, softmax

from hjortglad._arrays import BLOCK, Floats, blocks, log_sum_exp
from hjortglad.estimation.atoms import Indices
from hjortglad.estimation.kernels import GAUSSIAN, Kernel
from hjortglad.estimation.multivariate.gaussians import Gaussians

_SOBOL_POINTS = 2**16
_TILE = 256  # centres at a time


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

    def log_start(self, s: Floats) -> Floats:
        """The log of the floored start."""
        if self.start is None:
            return np.zeros(len(s))
        return np.maximum(self.start.logpdf(s), self.log_floor)

    def logpdf(self, s: Floats) -> Floats:
        """The log of (7.3), in blocks of bounded size."""
        result = np.empty(len(s))
        for rows in blocks(len(s), _TILE):
            result[rows] = self._quick_log_sum(s[rows])
        doubtful = np.flatnonzero(np.isnan(result))
        for rows in blocks(doubtful.size, _TILE):
            result[doubtful[rows]] = self._careful_log_sum(s[doubtful[rows]])
        return result + self.log_start(s)

    @cached_property
    def log_mass(self) -> float:
        """The log of the integral."""
        if self.start is None:
            return 0.0
        if self.kernel is not GAUSSIAN:
            # Each bump is sampled in proportion to a guess at its mass.
            guess = log_sum_exp(self._envelope_masses, axis=0)
            picks, points = self._spread_points(softmax(guess))
            ratios = self.log_start(points) + (self._log_masses - guess + log_sum_exp(guess))[picks]
            return float(log_sum_exp(ratios) - np.log(len(points)))
        log_mass = float(log_sum_exp(self._tilted_masses.ravel()))
        if self.log_floor > -np.inf:
            log_mass += np.log1p(self._mass_added_by_floor(self.start) * np.exp(-log_mass))
        return log_mass

    def rvs(self, size: int, rng: np.random.Generator) -> Floats:
        """Exact draws, by rejection from Gaussian bumps under the start f0 + floor."""
        d = self.centres.shape[1]
        if self.start is None:
            return self.centres[rng.choice(self.weights.size, size, p=self.weights)] + (
                self.kernel.ppf(rng.random((size, d)))
            )
        u = np.linspace(0, 3, 3001)
        log_envelope = (self.kernel.logpdf(u) - GAUSSIAN.logpdf(u)).max()
        chances = softmax(self._envelope_masses.ravel())
        kept, missing = [np.empty((0, d))], size
        for _ in range(1000):
            if missing <= 0:
                return np.concatenate(kept)[:size]
            count = 2 * size + 1000
            part, origin = np.divmod(rng.choice(chances.size, count, p=chances), self.weights.size)
            noise = rng.standard_normal((count, d))
            draws = self.centres[origin] + noise
            for k, (mean, covariance) in enumerate(zip(*self.start[1:], strict=True)):
                shrunk = np.linalg.solve(covariance + np.eye(d), covariance)
                pulled = mean + (self.centres[origin[part == k]] - mean) @ shrunk
                draws[part == k] = pulled + noise[part == k] @ np.linalg.cholesky(shrunk).T
            u = draws - self.centres[origin]
            accept = (self.kernel.logpdf(u) - GAUSSIAN.logpdf(u) - log_envelope).sum(axis=1)
            accept -= np.log1p(np.exp(-np.abs(self.start.logpdf(draws) - self.log_floor)))
            kept.append(draws[rng.random(count) < np.exp(accept)])
            missing -= len(kept[-1])
        raise ValueError("too few draws are accepted with this kernel; use the Gaussian one")

    @cached_property
    def _log_masses(self) -> Floats:
        return np.log(self.weights) - self.log_start(self.centres)

    @cached_property
    def _tilted_masses(self) -> Floats:
        """The log mass of each Gaussian bump times each component of the start, by (A.6)."""
        assert self.start is not None
        widened = self.start.covariances + np.eye(self.centres.shape[1])
        return self.start._replace(covariances=widened).log_terms(self.centres) + self._log_masses

    @property
    def _envelope_masses(self) -> Floats:
        """`_tilted_masses`, with the floor as one more component."""
        return np.vstack([self._tilted_masses, self._log_masses + self.log_floor])

    @cached_property
    def _expanded(self) -> Floats:
        """Columns such that [s, 1, -|s|²/2] @ column is the exponent of one bump."""
        constant = self._log_masses - self._log_masses.max() - 0.5 * (self.centres**2).sum(axis=1)
        return np.vstack([self.centres.T, constant, np.ones(len(constant))])

    def _quick_log_sum(self, s: Floats) -> Floats:
        """The kernel sum by matrix products; NaN far out, where they cancel or underflow."""
        squares, sums = (s * s).sum(axis=1), np.zeros(len(s))
        near = squares < 1e5
        if self.kernel is GAUSSIAN and near.any():
            points = np.column_stack([s, np.ones(len(s)), -0.5 * squares])[near]
            underflows = np.sqrt(squares[near].max()) + self._farthest > 35
            total, ones = np.zeros(len(points)), np.ones(BLOCK // len(s))
            for part in blocks(len(self.centres), len(s)):
                terms = points @ self._expanded[:, part]
                if underflows:  # where exp is slow
                    np.maximum(terms, -700, out=terms)
                total += np.exp(terms, out=terms) @ ones[: terms.shape[1]]
            sums[near] = total
        return np.log(np.where(sums > 1e-280, sums, np.nan)) + self._log_height

    def _careful_log_sum(self, s: Floats) -> Floats:
        total = np.full(len(s), -np.inf)
        for part in blocks(len(self.centres), len(s)):
            terms = self._log_masses[part] + sum(
                self.kernel.logpdf(s[:, [axis]] - self.centres[part, axis])
                for axis in range(s.shape[1])
            )
            total = np.logaddexp(total, log_sum_exp(terms))
        return total

    @cached_property
    def _farthest(self) -> float:
        return float(np.linalg.norm(self.centres, axis=1).max())

    @cached_property
    def _log_height(self) -> float:
        return float(self._log_masses.max() - self.centres.shape[1] / 2 * np.log(2 * np.pi))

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
            tilted = np.exp(self._tilted_masses[0])
            added = beyond - tilted @ (1 - chndtr(radius2 / shrink, d, distance2 * shrink))
            if np.isfinite(added):  # SciPy gives up on noncentralities past about 1e10
                return float(added)
        _, points = self._spread_points(flat / flat.sum())
        shortfall = -np.expm1(np.minimum(start.logpdf(points) - self.log_floor, 0))
        return float(flat.sum() * shortfall.mean())

    def _spread_points(self, chances: Floats) -> tuple[Indices, Floats]:
        """Indices of centres picked by `chances`, and quasi-random points from their kernels."""
        from scipy.stats import qmc  # slow to import, and most fits do without it

        u = qmc.Sobol(self.centres.shape[1] + 1, rng=0).random(_SOBOL_POINTS) + 2.0**-31
        order = np.argsort(self._log_masses - np.log(self.weights), kind="stable")
        picks = order[np.searchsorted(np.cumsum(chances[order])[:-1], u[:, 0])]
        origins, offsets = self.centres[picks], self.kernel.ppf(u[:, 1:])
        return np.tile(picks, 2), np.vstack([origins + offsets, origins - offsets])
