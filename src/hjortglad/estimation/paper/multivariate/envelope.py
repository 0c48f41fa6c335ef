"""The envelope: a Gaussian mixture near the estimate, with exact draws and marginals."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import ndtri, softmax

from hjortglad._arrays import Floats, nearest_in
from hjortglad.estimation.paper.multivariate.gaussians import Gaussians
from hjortglad.numerics.atoms import Atoms, Indices
from hjortglad.numerics.product_sums import KernelSum


@dataclass(frozen=True, eq=False)
class Envelope:
    """A Gaussian for each kernel times each component of the start, and times the start's floor.

    `log_masses` has a row for each component, a last row for the floor, and a column per centre.
    """

    centres: Floats
    start: Gaussians | None
    log_masses: Floats

    def rvs(self, size: int, rng: np.random.Generator) -> tuple[Floats, Indices]:
        """Draw random points; also return the index of the centre that each came from."""
        picks = rng.choice(self._chances.size, size, p=self._chances)
        return self._placed(picks, rng.standard_normal((size, self.centres.shape[1])))

    def spread(self, size: int) -> tuple[Floats, Indices]:
        """Like `rvs`, but give `size` antithetic pairs of fixed quasi-random points."""
        picks = _even_picks(self._chances, self._order, size)
        return self._placed(picks, _even_noise(self.centres.shape[1], size))

    def log_marginal(self, axes: Floats, t: Floats, fast: bool) -> Floats:
        """The log of the unnormalised marginal density of s @ axes, at t."""
        total = np.full(len(t), -np.inf)
        for whitening, bumps in self._projected(axes):
            logs = bumps.log_values(t @ whitening, fast) + np.linalg.slogdet(whitening)[1]
            total = np.logaddexp(total, logs)
        return total

    def conditional(self, axes: Floats, t: Floats, size: int) -> Iterator[tuple[Floats, Indices]]:
        """For each row of t, yield points like `spread`'s, conditional on s @ axes = that row."""
        projected = list(self._projected(axes))
        gains = np.linalg.solve(axes.T @ self._covariances @ axes, axes.T @ self._covariances)
        heights = [bumps.log_masses + np.linalg.slogdet(to_unit)[1] for to_unit, bumps in projected]
        for point in t:
            logs = [
                height - 0.5 * ((bumps.centres - point @ whitening) ** 2).sum(axis=1)
                for height, (whitening, bumps) in zip(heights, projected, strict=True)
            ]
            picks = _even_picks(softmax(np.concatenate(logs)), self._order, size)
            s, origins = self._placed(picks, _even_noise(len(axes), size))
            moves = np.einsum("qj,qjd->qd", point - s @ axes, gains[picks // len(self.centres)])
            yield s + moves, origins

    def along(self, axes: Floats) -> Iterator[tuple[Floats, Floats]]:
        """For each component, the means and the sds of its Gaussians along the axes."""
        for k, covariance in enumerate(self._covariances):
            yield self._means(k, self.centres) @ axes, np.sqrt((axes * (covariance @ axes)).sum(0))

    def covering(self, axis: Floats, step: float) -> Floats:
        """Points that span the mass along one axis, `step` times a component's sd apart."""
        held = self.log_masses > self.log_masses.max() - 30
        parts = [
            (float(sd), means[rows])
            for rows, (means, sd) in zip(held, self.along(axis), strict=True)
            if rows.any()
        ]
        found = np.array([-np.inf, np.inf])
        for sd, means in sorted(parts, key=lambda part: part[0]):
            points = Atoms(np.sort(means), means).covering_edges(8 * sd, step * sd)
            apart = np.abs(points - found[nearest_in(found, points)]) > step * sd / 2
            found = np.union1d(found, points[apart])
        return found[1:-1]

    def _placed(self, picks: Indices, noise: Floats) -> tuple[Floats, Indices]:
        parts, origins = np.divmod(picks, len(self.centres))
        s = np.empty(noise.shape)
        for k, root in enumerate(np.linalg.cholesky(self._covariances)):
            rows = parts == k
            s[rows] = self._means(k, self.centres[origins[rows]]) + noise[rows] @ root.T
        return s, origins

    def _projected(self, axes: Floats) -> Iterator[tuple[Floats, KernelSum]]:
        """Each component's Gaussians along the axes, in units that make them standard."""
        for k, covariance in enumerate(axes.T @ self._covariances @ axes):
            if self.log_masses[k].max() > -np.inf:
                whitening = np.linalg.inv(np.linalg.cholesky(covariance)).T
                means = self._means(k, self.centres) @ axes @ whitening
                yield whitening, KernelSum(means, self.log_masses[k])

    def _means(self, k: int, centres: Floats) -> Floats:
        if self.start is None or k == len(self.start.means):
            return centres
        return self.start.means[k] + (centres - self.start.means[k]) @ self._covariances[k]

    @cached_property
    def _covariances(self) -> Floats:
        unit = np.eye(self.centres.shape[1])[None]
        if self.start is None:
            return unit
        shrunk = np.linalg.solve(self.start.covariances + unit, self.start.covariances)
        return np.concatenate([shrunk, unit])

    @cached_property
    def _chances(self) -> Floats:
        return softmax(self.log_masses.ravel())

    @cached_property
    def _order(self) -> Indices:
        """An order that puts similar Gaussians together, which improves systematic sampling."""
        outwards = np.argsort((self.centres**2).sum(axis=1), kind="stable")
        parts = np.flatnonzero(self.log_masses.max(axis=1) > -np.inf)
        return (parts[:, None] * outwards.size + outwards).ravel()


def sobol_points(d: int, size: int) -> Floats:
    """Reproducible scrambled Sobol points in the open unit cube."""
    from scipy.stats import qmc  # slow to import, and most fits do without it

    return qmc.Sobol(d, rng=0).random(size) + 2.0**-31


def _even_picks(chances: Floats, order: Indices, size: int) -> Indices:
    ranks = (np.arange(size) + 0.5) / size
    return np.tile(order[np.searchsorted(np.cumsum(chances[order])[:-1], ranks)], 2)


@lru_cache(2)
def _even_noise(d: int, size: int) -> Floats:
    """Quasi-random normal vectors, then their negatives. Each run of them is spread evenly too."""
    u = sobol_points(d + 1, size)
    noise = ndtri(u[np.argsort(u[:, 0]), 1:])
    return np.vstack([noise, -noise])
