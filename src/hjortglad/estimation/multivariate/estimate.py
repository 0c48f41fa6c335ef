"""A fitted density in several dimensions."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hjortglad._arrays import Floats, Seed, as_count, as_generator, as_shape, read_only
from hjortglad.estimation.kernels import Kernel
from hjortglad.estimation.multivariate.bumps import Bumps
from hjortglad.estimation.multivariate.start import MultivariateStart
from hjortglad.estimation.result import Result, describe_size
from hjortglad.estimation.sphering import Frame
from hjortglad.estimation.starts.protocol import Start
from hjortglad.estimation.tables import Names, as_points
from hjortglad.estimation.weights import effective_size
from hjortglad.storage import stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@stored("multivariate density estimate")
@dataclass(init=False, eq=False, repr=False, match_args=False)
class MultivariateDensityEstimate(Result):
    """A density in several dimensions, as `fit_density` returns it for data of shape (n, d).

    Points lie along the last axis of an array, or in the rows of a DataFrame.

    See Also
    --------
    fit_density

    Examples
    --------
    >>> import hjortglad as hg
    >>> estimate = hg.fit_density([[0, 1], [2, 0.5], [3, 4], [-1, -2], [1.5, 3]], "normal", 0.6)
    >>> round(float(estimate.pdf([1, 1.5])), 3)
    0.081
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
    def start(self) -> Start:
        """Start: The fitted parametric density that the data correct."""
        return self._start

    @property
    def bandwidth(self) -> float | Floats:
        """float or ndarray: The kernel's sd for data of unit covariance, or one per column."""
        return self._h.copy() if isinstance(self._h, np.ndarray) else self._h

    @property
    def raw_integral(self) -> float:
        """float: The integral of the estimate before it is normalised."""
        with np.errstate(over="ignore"):
            return 1.0 if self._start_alone else float(np.exp(self._bumps.log_mass))

    @property
    def data(self) -> Floats:
        """ndarray of shape (n, d): The observations, less those of no weight."""
        return read_only(self._data)

    @property
    def names(self) -> Names:
        """tuple of str, or None: The column names of a DataFrame, if they are text."""
        return self._frame.names

    def logpdf(self, t: ArrayLike) -> Floats:
        """The log density.

        Parameters
        ----------
        t : array_like of shape (..., d)
            Points. A DataFrame's columns are matched by name.

        Returns
        -------
        ndarray of shape (...)
            With the Gaussian kernel, finite far into the tails.
        """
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
        """The density.

        Parameters
        ----------
        t : array_like of shape (..., d)
            Points. A DataFrame's columns are matched by name.

        Returns
        -------
        ndarray of shape (...)
        """
        return np.exp(self.logpdf(t))

    def rvs(self, size: int | tuple[int, ...] = 1, random_state: Seed = None) -> Floats:
        """Draw random rows from the normalised density.

        Parameters
        ----------
        size : int or tuple of int
            How many.
        random_state : int, Generator or RandomState, optional
            A seed, or a source of random numbers.

        Returns
        -------
        ndarray of shape (size, d)
        """
        shape, rng = as_shape(size), as_generator(random_state)
        count = int(np.prod(shape))
        if self._start_alone and self._start.sphered is not None:
            y = self._start.sphered.rvs(count, rng)
        else:
            y = self._bumps.rvs(count, rng) @ np.linalg.inv(self._scaling)
        return self._frame.restore(y).reshape(*shape, y.shape[1])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the contours and the data, for d = 2.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from hjortglad.plotting.estimates import plot_contours

        return plot_contours(self, ax)

    def grid(self, size: int = 128) -> tuple[Floats, Floats]:
        """The density on a square grid over nearly all the mass, for d = 2.

        Parameters
        ----------
        size : int
            The number of points along each axis.

        Returns
        -------
        points : ndarray of shape (size, size, 2)
            The first coordinate changes along the first axis.
        density : ndarray of shape (size, size)
        """
        if self._data.shape[1] != 2:
            raise ValueError(f"a grid or contour plot needs d = 2, but d = {self._data.shape[1]}")
        size = as_count(size, "size", least=2)
        cloud = np.vstack([self._data, self.rvs(2000, random_state=0)])
        ticks = np.linspace(cloud.min(axis=0), cloud.max(axis=0), size).T
        points = np.stack(np.meshgrid(*ticks, indexing="ij"), axis=-1)
        return points, self.pdf(points)

    def _describe(self) -> dict[str, str]:
        n, d = self._data.shape
        equal = np.ptp(self._weights) == 0
        widths = ", ".join(f"{h:.6g}" for h in np.atleast_1d(self._h))
        return {
            "data": describe_size(n, effective_size(n, None if equal else self._weights))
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
