"""A fitted one-dimensional density."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from hjortglad._arrays import Floats, Seed, as_count, as_floats, as_generator, as_shape, blockwise
from hjortglad.estimation import diagnostics
from hjortglad.estimation.atoms import Atoms
from hjortglad.estimation.binning import fast_atoms
from hjortglad.estimation.distribution import Distribution
from hjortglad.estimation.notices import warn
from hjortglad.estimation.result import Result
from hjortglad.estimation.sample import Sample
from hjortglad.estimation.smoother import EXACT_DEPTH, FAST_DEPTH, Smoother
from hjortglad.estimation.starts.base import WHOLE_LINE, Start, Uniform

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class DensityEstimate(Result):
    """The estimate (3.1), as `fit_density` returns it for one-dimensional data.

    Methods take points in any order and shape, and return that shape.
    """

    def __init__(
        self, sample: Sample, smoother: Smoother, h: float, rule: str, normalize: bool
    ) -> None:
        self._sample, self._smoother, self._h = sample, smoother, h
        self._rule, self._normalize = rule, normalize

    @property
    def bandwidth(self) -> float:
        """The kernel's standard deviation, in the data's units."""
        return self._h

    @property
    def start(self) -> Start:
        """The fitted start, with `name`, `params`, `support`, `pdf` and `logpdf`."""
        return self._smoother.start

    @property
    def support(self) -> tuple[float, float]:
        """The interval outside which the density is zero."""
        return self._smoother.support

    @property
    def raw_integral(self) -> float:
        """The integral before normalisation (8C)."""
        with np.errstate(over="ignore"):
            return float(np.exp(self._distribution.log_mass))

    def logpdf(self, t: ArrayLike) -> Floats:
        """The log density by the exact sum; with the Gaussian kernel, finite far into the tails."""
        return self._raw_logpdf(as_floats(t, "t")) - self._log_divisor

    def pdf(self, t: ArrayLike) -> Floats:
        """The density, by the exact sum."""
        return np.exp(self.logpdf(t))

    def cdf(self, t: ArrayLike) -> Floats:
        """The distribution function, always of the normalised density."""
        return self._distribution.cdf(as_floats(t, "t"))

    def ppf(self, q: ArrayLike) -> Floats:
        """The quantile function, always of the normalised density."""
        q = as_floats(q, "q")
        bad = ~((q >= 0) & (q <= 1))
        if bad.any():
            raise ValueError(f"q must lie between 0 and 1, got {q[bad][0]:g}")
        reach = self._smoother.kernel.radius * self._h
        low = max(self.support[0], self._sample.low - reach)
        high = min(self.support[1], self._sample.high + reach)
        return np.where(q == 0, low, np.where(q == 1, high, self._distribution.ppf(q)))[()]

    def rvs(self, size: int | tuple[int, ...] = 1, random_state: Seed = None) -> Floats:
        """Draw from the normalised density."""
        return self._distribution.ppf(as_generator(random_state).random(as_shape(size)))

    def grid(
        self, size: int = 1024, bounds: tuple[float, float] | None = None
    ) -> tuple[Floats, Floats]:
        """The fast path: evenly spaced points, and the density to within 1e-4 of its peak.

        Without `bounds` the points span the data and nearly all of the mass. Warns if they are
        then too far apart to trace the density, as when an outlier stretches them.
        """
        ends = self._extent() if bounds is None else as_floats(bounds, "bounds")
        if ends.shape != (2,) or not -np.inf < ends[0] < ends[1] < np.inf:
            raise ValueError(f"bounds must be two finite, ascending numbers, got {bounds!r}")
        t = np.linspace(ends[0], ends[1], as_count(size, "size", least=2))
        density = self._fast_pdf(t)
        if bounds is None and not self._traces(t, density):
            warn(
                f"the {size} grid points from {t[0]:.4g} to {t[-1]:.4g} are too far apart to "
                f"trace the density (bandwidth {self._h:.4g}); pass bounds or a larger size"
            )
        return t, density

    def correction(self, t: ArrayLike) -> Floats:
        """The correction factor r̂(t) = pdf(t) / start.pdf(t). Near 1 where the start fits."""
        with np.errstate(over="ignore", invalid="ignore"):
            return np.exp(self.logpdf(t) - self.start.logpdf(t))

    def correction_band(self, t: ArrayLike, level: float = 0.95) -> tuple[Floats, Floats]:
        """Pointwise confidence limits for `correction` (8B), ignoring the smoothing bias."""
        if not 0 < level < 1:
            raise ValueError(f"level must lie between 0 and 1, got {level!r}")
        self._require_finite_bandwidth()
        t = as_floats(t, "t")
        data = self._sample.atoms.merged(self._h / 16)
        _, variance = diagnostics.log_moments(self._smoother, self._h, t.ravel(), data)
        centre = self.correction(t)
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            # Where under one observation is in reach, the data's own variance is far too small.
            sparse = self._smoother.kernel.roughness / (self._sample.n * self._h * self.pdf(t)) - 1
            variance = np.fmax(variance.reshape(t.shape) / self._sample.n, sparse)
            spread = np.exp(ndtri((1 + level) / 2) * np.sqrt(variance))
            return centre / spread, np.where(spread == np.inf, np.inf, centre * spread)[()]

    def z_curve(self, t: ArrayLike, variance: str = "leading") -> Floats:
        """The goodness-of-fit curve: roughly standard normal at each t if the start is true.

        ``variance="leading"`` is (8.2) as printed, and far too forgiving at usual bandwidths.
        ``"full"`` has the fuller variance of 8B, and keeps its nominal level.
        """
        if variance not in ("leading", "full"):
            raise ValueError(f"variance must be 'leading' or 'full', got {variance!r}")
        if isinstance(self.start, Uniform):
            raise ValueError("the Z curve tests the start as a model, and 'uniform' is none")
        self._require_finite_bandwidth()
        t, smoother, h, n = as_floats(t, "t"), self._smoother, self._h, self._sample.n
        flat = t.ravel()
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            if variance == "full":
                log_ratio, spread = self._against_the_model(flat)
            else:
                log_ratio = self._raw_logpdf(flat) - self.start.logpdf(flat)
                spread = smoother.kernel.roughness / (h * self.start.pdf(flat))
            return diagnostics.z_score(log_ratio, spread / n).reshape(t.shape)[()]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the estimate, the start and the data, on the given or on new axes."""
        from hjortglad.estimation.plots import plot_density

        return plot_density(self, ax)

    def _against_the_model(self, t: Floats) -> tuple[Floats, Floats]:
        """log(r̂ / E r̂) and n Var log r̂, were the start the true density."""
        smoother, h = self._smoother, self._h
        model = diagnostics.model_atoms(smoother, h, t)
        log_mean, variance = diagnostics.log_moments(smoother, h, t, model)
        log_sum = self._exact_atoms.log_kernel_sum(t, smoother.kernel, h, EXACT_DEPTH)
        return log_sum - log_mean, variance

    def _describe(self) -> dict[str, str]:
        smoother = self._smoother
        floor = "no floor" if smoother.floor.middle == -np.inf else "floored"
        if smoother.floor.power != 1:
            floor += f", tempered to the power {smoother.floor.power:.2g}"
        rows = {
            "data": self._describe_size(self._sample.size, self._sample.n),
            "start": f"{self.start} ({floor})",
            "kernel": smoother.kernel.name,
            "bandwidth": f"{self._h:.6g} ({self._rule})",
        }
        if self.support != WHOLE_LINE:
            rows["support"] = "{:g} to {:g}".format(*self.support)
        divided = ", normalised to 1" if self._normalize else ""
        return rows | {"integral": f"{self.raw_integral:.6g}{divided}"}

    def _curve(self, size: int = 1024) -> tuple[Floats, Floats]:
        """`grid`, with points added where the mass is if even spacing cannot trace it."""
        low, high = self._extent()
        t = np.linspace(low, high, size)
        if not self._traces(t, self._fast_pdf(t)):
            edges = self._distribution.edges
            between = np.interp(np.arange(8 * edges.size) / 8, np.arange(edges.size), edges)
            t = np.union1d(t, between[(between > t[0]) & (between < t[-1])])
        return t, self._fast_pdf(t)

    def _extent(self) -> Floats:
        tail = 1e-4 if self._h == np.inf else min(1e-4, 0.01 / self._sample.n)
        low, high = self._distribution.rough_ppf(np.array([tail, 1 - tail]))
        return np.array([min(low, self._sample.low), max(high, self._sample.high)])

    def _traces(self, t: Floats, density: Floats) -> bool:
        whole = 1 if self._normalize else self.raw_integral
        area = np.asarray(np.trapezoid(density, t)).item()
        return bool(t[1] - t[0] < 1.5 * self._h and abs(area / whole - 1) < 0.01)

    def _raw_logpdf(self, t: Floats) -> Floats:
        return blockwise(
            lambda block: self._smoother.log_estimate(
                self._exact_atoms, self._h, block, EXACT_DEPTH
            ),
            t,
        )

    def _fast_raw_logpdf(self, t: Floats) -> Floats:
        return self._smoother.log_estimate(self._fast_atoms, self._h, t, FAST_DEPTH)

    def _fast_pdf(self, t: Floats) -> Floats:
        return np.exp(blockwise(self._fast_raw_logpdf, t) - self._log_divisor)

    def _require_finite_bandwidth(self) -> None:
        if self._h == np.inf:
            raise ValueError("with an infinite bandwidth there is no correction to diagnose")

    @property
    def _log_divisor(self) -> float:
        return self._distribution.log_mass if self._normalize else 0.0

    @cached_property
    def _exact_atoms(self) -> Atoms:
        return self._smoother.divided(self._sample.atoms) if self._h < np.inf else self._fast_atoms

    @cached_property
    def _fast_atoms(self) -> Atoms:
        if self._h == np.inf:  # the start alone is the estimate
            return Atoms(np.empty(0), np.empty(0))
        return fast_atoms(self._sample, self._smoother, self._h)

    @cached_property
    def _distribution(self) -> Distribution:
        step = 3 if self._smoother.kernel.radius == np.inf else 0.5
        edges = self._smoother.panel_edges(self._fast_atoms, self._h, step, FAST_DEPTH + 5)
        return Distribution(self._fast_raw_logpdf, edges)
