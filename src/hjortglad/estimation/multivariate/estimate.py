"""A fitted density in several dimensions."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from hjortglad._arrays import Floats, Seed, as_generator, as_shape
from hjortglad.estimation.kernels import Kernel
from hjortglad.estimation.multivariate.bumps import Bumps
from hjortglad.estimation.multivariate.frame import Frame, as_points
from hjortglad.estimation.multivariate.gaussians import Gaussians
from hjortglad.estimation.result import Result
from hjortglad.estimation.sample import effective_size

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class MultivariateStart:
    """A start in several dimensions. Users may rely on name, params, pdf and logpdf."""

    frame: Frame
    sphered: Gaussians | None
    widening: float  # the factor, already applied, by which the fitted covariances were inflated

    @property
    def name(self) -> str:
        """The family."""
        if self.sphered is None:
            return "uniform"
        return "normal" if self.sphered.weights.size == 1 else "mixture"

    @property
    def params(self) -> dict[str, Floats]:
        """The weights, means and covariances of the components, in the data's units."""
        if self.sphered is None:
            return {}
        centred = self.sphered.mapped(np.linalg.inv(self.frame.sphering))
        return centred._replace(means=centred.means + self.frame.mean)._asdict()

    def logpdf(self, t: ArrayLike) -> Floats:
        """log f0, without the floor."""
        points = as_points(t, self.frame.mean.size, self.frame.names)
        y = self.frame.sphere(points.reshape(-1, points.shape[-1]))
        if self.sphered is None:
            return np.zeros(points.shape[:-1])[()]
        return (self.sphered.logpdf(y) + self.frame.log_jacobian).reshape(points.shape[:-1])[()]

    def pdf(self, t: ArrayLike) -> Floats:
        """f0, without the floor."""
        return np.exp(self.logpdf(t))

    def __str__(self) -> str:
        size = 0 if self.sphered is None else self.sphered.weights.size
        widened = f", covariances widened {self.widening:g} times" * (self.widening != 1)
        return (f"mixture of {size} normals" if size > 1 else self.name) + widened


@dataclass(eq=False, repr=False)
class MultivariateDensityEstimate(Result):
    """The estimate (7.3), as `fit_density` returns it for data of shape (n, d).

    Points lie along the last axis of an array, or in the rows of a DataFrame.
    """

    _data: Floats
    _weights: Floats
    _start: MultivariateStart
    _h: float | Floats
    _rule: str
    _kernel: Kernel
    _log_floor: float  # on the sphered scale
    _normalize: bool

    @property
    def start(self) -> MultivariateStart:
        """The fitted start, with `name`, `params`, `pdf` and `logpdf`."""
        return self._start

    @property
    def bandwidth(self) -> Any:
        """The h of (7.5) on sphered data, or the per-axis bandwidths that were given."""
        return self._h.copy() if isinstance(self._h, np.ndarray) else self._h

    @property
    def raw_integral(self) -> float:
        """The integral before normalisation."""
        with np.errstate(over="ignore"):
            return 1.0 if self._start_alone else float(np.exp(self._bumps.log_mass))

    def logpdf(self, t: ArrayLike) -> Floats:
        """The log density. With the Gaussian kernel, finite far into the tails."""
        points = as_points(t, self._data.shape[1], self._frame.names)
        flat = points.reshape(-1, points.shape[-1])
        finite = np.isfinite(flat).all(axis=1)
        result = np.where(np.isnan(flat).any(axis=1), np.nan, -np.inf)
        with np.errstate(over="ignore"):
            if self._start_alone:
                result[finite] = self._start.logpdf(flat[finite])
            else:
                values = self._bumps.logpdf(self._frame.sphere(flat[finite]) @ self._scaling)
                values += self._frame.log_jacobian + np.linalg.slogdet(self._scaling)[1]
                result[finite] = values - (self._bumps.log_mass if self._normalize else 0)
        return result.reshape(points.shape[:-1])[()]

    def pdf(self, t: ArrayLike) -> Floats:
        """The density."""
        return np.exp(self.logpdf(t))

    def rvs(self, size: int | tuple[int, ...] = 1, random_state: Seed = None) -> Floats:
        """Draw from the normalised density; the result has shape (size, d)."""
        shape, rng = as_shape(size), as_generator(random_state)
        count = int(np.prod(shape))
        if self._start_alone and self._start.sphered is not None:
            y = self._start.sphered.rvs(count, rng)
        else:
            y = self._bumps.rvs(count, rng) @ np.linalg.inv(self._scaling)
        return self._frame.restore(y).reshape(*shape, y.shape[1])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the contours and the data, for d = 2."""
        from hjortglad.estimation.plots import plot_contours

        return plot_contours(self, ax)

    def _mesh(self, size: int) -> Floats:
        """A square grid of points over nearly all the mass."""
        if self._data.shape[1] != 2:
            raise ValueError(f"a contour plot needs d = 2, but d = {self._data.shape[1]}")
        cloud = np.vstack([self._data, self.rvs(2000, random_state=0)])
        ticks = np.linspace(cloud.min(axis=0), cloud.max(axis=0), size).T
        return np.stack(np.meshgrid(*ticks, indexing="ij"), axis=-1)

    def _describe(self) -> dict[str, str]:
        n, d = self._data.shape
        equal = np.ptp(self._weights) == 0
        widths = ", ".join(f"{h:.6g}" for h in np.atleast_1d(self._h))
        return {
            "data": self._describe_size(n, effective_size(n, None if equal else self._weights))
            + f", d = {d}",
            "start": f"{self._start} ({'floored' if self._log_floor > -np.inf else 'no floor'})",
            "kernel": self._kernel.name,
            "bandwidth": f"{widths} {'per axis' if np.ndim(self._h) else 'on sphered data'}"
            f" ({self._rule})",
            "integral": f"{self.raw_integral:.5g}" + ", normalised to 1" * self._normalize,
        }

    @property
    def _frame(self) -> Frame:
        return self._start.frame

    @property
    def _start_alone(self) -> bool:
        return bool(np.isinf(self._h).any())

    @cached_property
    def _scaling(self) -> Floats:
        """From sphered coordinates to those in which every bandwidth is 1."""
        sphering = self._frame.sphering
        return (np.linalg.inv(sphering) if np.ndim(self._h) else np.eye(len(sphering))) / self._h

    @cached_property
    def _bumps(self) -> Bumps:
        start = self._start.sphered
        return Bumps(
            self._frame.sphere(self._data) @ self._scaling,
            self._weights,
            start and start.mapped(self._scaling),
            self._log_floor - np.linalg.slogdet(self._scaling)[1],
            self._kernel,
        )
