"""Skewed and bounded candidates for the automatic start: log-normal, gamma and beta.

A mixture of normals needs many parameters to follow a skewed density. These have a free location
and scale, so that the choice does not depend on the data's units or origin. Maximum likelihood can
fail to converge for their ends, so the likelihood is profiled over a grid of those.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import betaincinv, betaln, digamma, xlogy, zeta

from hjortglad._arrays import Floats
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.paper.starts.base import LineStart, StartWithQuantiles
from hjortglad.estimation.paper.starts.positive import Gamma, LogNormal, gamma_logpdf, gamma_shape
from hjortglad.storage import stored

# An end is sought at so many distances beyond the data, up to so many sds.
_DISTANCES, _FARTHEST = 28, 30
# A smaller shape would put a pole at an end that is only estimated.
_LEAST_SHAPE = 1


@stored("beta")
@dataclass(frozen=True)
class Beta(StartWithQuantiles):
    """The beta density on the interval from `low` to `high`."""

    name = "beta"
    a: float
    b: float
    low: float
    high: float

    def log_density(self, x: Floats) -> Floats:
        y = (x - self.low) / (self.high - self.low)
        inside = xlogy(self.a - 1, y) + xlogy(self.b - 1, 1 - y) - betaln(self.a, self.b)
        return np.where((y < 0) | (y > 1), -np.inf, inside - np.log(self.high - self.low))

    def ppf(self, q: Floats) -> Floats:
        return self.low + (self.high - self.low) * betaincinv(self.a, self.b, q)

    def _scores(self, x: Floats) -> Floats:
        y = ((x - self.low) / (self.high - self.low))[..., None]
        logs = np.log(np.maximum(np.concatenate([y, 1 - y], axis=-1), 1e-300))
        return (logs - digamma([self.a, self.b]) + digamma(self.a + self.b)) * (y * (1 - y) > 0)


def fit_shapes(sample: Sample) -> Iterator[tuple[LineStart, int]]:
    """The best member of each family, with its number of parameters."""
    x, mass = sample.summary.x, np.exp(sample.summary.log_mass)
    # How far beyond the data a support may end. Never nearer than the data could resolve.
    nearest = max(sample.scale / sample.n, sample.rounding / 2)
    gaps = np.geomspace(nearest, _FARTHEST * max(sample.scale, nearest), _DISTANCES)
    # The likelihood alone would press an end against the extreme observation; a flat prior
    # for a short gap, on this logarithmic grid, holds it back.
    prior = np.log(np.minimum(gaps / sample.scale, 1)) / sample.n
    for direction, end in ((1, sample.low), (-1, sample.high)):
        y = direction * (x - end) + gaps[:, None]
        for start in _fit_half_line(y, mass, prior, end - direction * gaps, direction):
            yield start, 3
    yield _fit_beta(x, mass, sample, gaps, prior), 4


def _fit_half_line(
    y: Floats, mass: Floats, prior: Floats, origins: Floats, direction: int
) -> Iterator[LineStart]:
    mean = y @ mass
    logs = np.log(y / mean[:, None])
    shift = logs @ mass
    variance = (logs - shift[:, None]) ** 2 @ mass
    log_mean = np.log(mean) + shift
    k = np.argmax(prior - log_mean - 0.5 * np.log(variance))
    place: dict[str, Any] = {"origin": float(origins[k]), "direction": direction}
    yield LogNormal(float(log_mean[k]), float(variance[k] ** 0.5), **place)

    shape = np.maximum(gamma_shape(np.maximum(-shift, 1e-12)), _LEAST_SHAPE)
    k = np.argmax(prior + gamma_logpdf(y, shape[:, None], mean[:, None]) @ mass)
    place["origin"] = float(origins[k])
    yield Gamma(float(shape[k]), float(mean[k] / shape[k]), **place)


def _fit_beta(x: Floats, mass: Floats, sample: Sample, gaps: Floats, prior: Floats) -> LineStart:
    # Rows vary the lower end and columns the upper.
    gaps, prior = gaps[::2], prior[::2]
    width = sample.high - sample.low + gaps[:, None] + gaps
    log_y = (np.log(x - sample.low + gaps[:, None]) @ mass)[:, None] - np.log(width)
    log_rest = np.log(sample.high - x + gaps[:, None]) @ mass - np.log(width)
    mean = (sample.mean - sample.low + gaps[:, None]) / width
    total = mean * (1 - mean) * (width / sample.sd) ** 2 - 1
    a, b = np.maximum([mean * total, (1 - mean) * total], _LEAST_SHAPE)
    for _ in range(2):  # Newton's method from the moment estimates
        both, common = zeta(2, a + b), digamma(a + b)
        curve_a, curve_b = zeta(2, a) - both, zeta(2, b) - both
        slope_a, slope_b = log_y - digamma(a) + common, log_rest - digamma(b) + common
        determinant = np.maximum(curve_a * curve_b - both**2, 1e-300)
        step_a = (curve_b * slope_a + both * slope_b) / determinant
        step_b = (curve_a * slope_b + both * slope_a) / determinant
        a = np.maximum(a + np.clip(step_a, -a / 2, a), _LEAST_SHAPE)
        b = np.maximum(b + np.clip(step_b, -b / 2, b), _LEAST_SHAPE)
    fit = (a - 1) * log_y + (b - 1) * log_rest - betaln(a, b) - np.log(width)
    i, j = np.unravel_index(np.argmax(fit + prior[:, None] + prior), fit.shape)
    ends = float(sample.low - gaps[i]), float(sample.high + gaps[j])
    return Beta(float(a[i, j]), float(b[i, j]), *ends)
