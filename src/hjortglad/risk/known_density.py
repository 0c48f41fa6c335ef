"""The true density: a normal mixture, a Hermite expansion or one of SciPy's distributions."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import stats
from scipy.special import ndtr

from hjortglad._arrays import WHOLE_LINE, Floats
from hjortglad.mixtures.normal_mixture import NormalMixture
from hjortglad.mixtures.standard_normal import SQRT_2PI
from hjortglad.risk.caps import Caps, find_caps
from hjortglad.risk.curve import Curve
from hjortglad.risk.errors import InapplicableError, UndecidedError
from hjortglad.risk.panels import Panels, refined, relative_misfit
from hjortglad.theory.hermite import HermiteExpansion, correction_series
from hjortglad.theory.mise import GAUSSIAN_ROUGHNESS
from hjortglad.theory.quadrature import lattice_edges

# A tail is cut off where distance × density is under exp(-_DEPTH), or at _FARTHEST spreads.
_DEPTH, _FARTHEST = 40.0, 1e100
# The error allowed in a panel's polynomial fit, as a share of the total mass.
PANEL_TOLERANCE = 1e-9
_MASS_TOLERANCE = 1e-7
# If the tails beyond the quadrature hold more than this of a moment, SciPy's own formula is used.
_MOMENT_TOLERANCE = 1e-11
_SCORES = np.arange(-3.0, 4.0)
_KINDS = "a NormalMixture, a HermiteExpansion or a continuous distribution from scipy.stats"


@dataclass(frozen=True, eq=False)
class KnownDensity:
    """A density f, with a rough location `centre` and scale `spread` (the sd, if f is normal)."""

    source: Any
    curve: Curve
    centre: float
    spread: float

    @cached_property
    def ends(self) -> Floats:
        """The ends of the support or, in an infinite tail, where the mass becomes negligible."""
        ends = np.array(self.curve.support)
        for k, side in enumerate((-1, 1)):
            if np.isinf(ends[k]):
                ends[k] = self._end_of_tail(side)
        return ends

    def edges(self, low: float, high: float) -> Floats:
        """Initial panel edges for a quadrature of f from `low` to `high`."""
        steps = self.spread * 4.0 ** np.arange(np.log((high - low) / self.spread) / np.log(4) + 1)
        edges = [self.curve.landmarks, self.curve.breaks, self.centre + np.append(-steps, steps)]
        return np.unique(np.clip(np.concatenate([*edges, [low, high]]), low, high))

    @cached_property
    def caps(self) -> Caps:
        """The short intervals at f's singular points, where f and f² are integrated as powers."""
        return find_caps(self.curve, self.curve, self.spread, [(1, 0), (2, 0)])

    @cached_property
    def panels(self) -> Panels:
        """Panels that integrate f and f² outside the caps."""

        def is_rough(panels: Panels) -> np.ndarray:
            logs = self.curve.logpdf(panels.nodes)
            mass = np.exp(logs.max(axis=1)) * panels.width
            square = mass * np.exp(logs.max(axis=1)) * self.spread
            errors = relative_misfit(np.stack([logs, 2 * logs])) - panels.noise
            return (errors * [mass, square] > PANEL_TOLERANCE).any(axis=0)

        edges = np.append(self.edges(*self.ends), np.clip(self.caps.edges, *self.ends))
        return refined(self.caps.excluded_from(Panels.between(edges)), is_rough)

    @cached_property
    def rule(self) -> tuple[Floats, Floats]:
        """Ascending points, and probabilities that give the expectation of a smooth function."""
        x, masses = self._integral_terms(1)
        order = np.flatnonzero(masses > 0)
        order = order[np.argsort(x[order])]
        return x[order], masses[order]

    @cached_property
    def square_integral(self) -> float:
        """R(f), the integral of f²."""
        return float(self._integral_terms(2)[1].sum())

    @property
    def length(self) -> float:
        """The scale of f's features: the sd of a normal density with the same R(f)."""
        return GAUSSIAN_ROUGHNESS / self.square_integral

    def moment(self, order: int) -> float:
        """The mean (1) or the variance (2); NaN if a tail is too heavy for it to exist."""
        ends = self.ends[np.isinf(self.curve.support)] - self.centre
        near, far = self.curve.logpdf(self.centre + ends * np.array([[0.5], [1]]))
        # SciPy's numerical moments do not notice a tail as heavy as |x|^-(order + 1).
        if ((near - far) / np.log(2) < order + 1 + 1e-4).any():
            return np.nan
        left_out = np.exp(far) * np.abs(ends) * np.abs(ends / self.spread) ** order
        if left_out.sum() > _MOMENT_TOLERANCE and hasattr(self.source, "support"):
            own = "mean" if order == 1 else "var" if hasattr(self.source, "var") else "variance"
            return float(getattr(self.source, own)())
        x, masses = self.rule
        mean = self.centre + masses @ (x - self.centre)
        return float(mean if order == 1 else masses @ (x - mean) ** 2)

    def _integral_terms(self, power: int) -> tuple[Floats, Floats]:
        nodes = self.panels.nodes
        terms = np.exp(power * self.curve.logpdf(nodes)) * self.panels.weights
        in_caps = np.exp(self.caps.log_integrals[power, 0])
        return np.append(nodes, self.caps.rims), np.append(terms, in_caps)

    def _end_of_tail(self, side: int) -> float:
        """Where a tail ends. It is sought in short runs, as SciPy can be wrong far beyond it."""
        distance = max((side * (self.curve.landmarks - self.centre)).max(), self.spread)
        while distance < _FARTHEST * self.spread:
            run = distance * 2 ** (np.arange(12) / 4)
            spent = self.curve.logpdf(self.centre + side * run) + np.log(run) < -_DEPTH
            # Require two negligible points in a row, as one could be a zero of the density.
            if (spent := spent[:-1] & spent[1:]).any():
                return float(self.centre + side * run[spent.argmax()])
            distance = run[-1]
        return float(self.centre + side * distance)


def known_density(density: Any) -> KnownDensity:
    """Wrap a user's density, and check that ∫f² is finite and the quadrature finds all the mass."""
    if isinstance(density, NormalMixture):
        known = _of_mixture(density)
    elif isinstance(density, HermiteExpansion):
        known = _of_hermite(density)
    else:
        known = _of_scipy(density)
    if known.caps.diverge((2, 0)):
        pole = known.caps.points[known.caps.log_integrals[2, 0].argmax()]
        raise InapplicableError(
            f"the square of the density has no integral, because of its pole at {pole:g}; "
            "so no estimate has a finite integrated squared error"
        )
    if abs((mass := known.rule[1].sum()) - 1) > _MASS_TOLERANCE:
        raise UndecidedError(f"the density integrates to {mass:.9g} by quadrature, and not to 1")
    return known


def _of_mixture(mixture: NormalMixture) -> KnownDensity:
    landmarks = mixture.mean + lattice_edges(mixture, reach=7, step=4)
    curve = Curve(mixture.logpdf, WHOLE_LINE, landmarks, is_smooth=True)
    return KnownDensity(mixture, curve, mixture.mean, mixture.sd)


def _of_hermite(expansion: HermiteExpansion) -> KnownDensity:
    if not expansion.is_density():
        raise ValueError(
            "the Hermite expansion is no density: it is negative somewhere, or its mass is not 1"
        )
    mean, sd, series = expansion.mean, expansion.sd, correction_series(expansion).trim()

    def log_density(x: Floats) -> Floats:
        y = (x - mean) / sd
        logs = np.log(np.maximum(series(y), 0) / (sd * SQRT_2PI)) - y * y / 2
        return np.where(logs == np.inf, -np.inf, logs)

    reach = np.ceil(3 + np.sqrt(series.degree()))
    curve = Curve(log_density, WHOLE_LINE, mean + sd * np.arange(-reach, reach + 1), True)
    return KnownDensity(expansion, curve, mean, sd)


def _of_scipy(density: Any) -> KnownDensity:
    if isinstance(density, stats.rv_continuous):
        if density.numargs:
            raise ValueError(f"{density.name} is a family: call it with its {density.shapes}")
        density = density()
    is_classic = isinstance(getattr(density, "dist", None), stats.rv_continuous)
    if isinstance(density, type) or not (is_classic or hasattr(density, "icdf")):
        got = "a discrete distribution" if hasattr(density, "pmf") else type(density).__name__
        got = f"the class {density.__name__}" if isinstance(density, type) else got
        raise ValueError(f"the density must be {_KINDS}, got {got}")
    support = np.array(density.support(), float)
    if support.shape != (2,) or not support[0] < support[1]:
        raise ValueError(
            "the density has invalid parameters: it must be one distribution, but its support is "
            f"{support[0]} to {support[1]}"
        )
    # A narrow component of a mixture could lie between the quantiles of the whole.
    parts = [density, *getattr(density, "components", ())]
    marks = [(part.ppf if is_classic else part.icdf)(ndtr(_SCORES)) for part in parts]
    if (density.logpdf(marks[0][[2, 4]]) == np.inf).all():
        raise ValueError(f"the density must be {_KINDS}, got a discrete distribution")
    below, centre, above = marks[0][2:5]
    if not np.isfinite(marks[0]).all() or not below < centre < above:
        raise ValueError(f"the density has no usable quantiles: its median is {centre}")

    landmarks = np.concatenate([*marks, *(np.array(part.support()) for part in parts)])
    landmarks = np.unique(landmarks[np.isfinite(landmarks)])
    curve = Curve(density.logpdf, (float(support[0]), float(support[1])), landmarks)
    return KnownDensity(density, curve, float(centre), float(above - below) / 2)
