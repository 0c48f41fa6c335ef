"""Skewed, heavy-tailed and bounded candidates for the automatic start.

Each has a free location and scale, so that the choice does not depend on the data's units or
origin. The awkward parameters are profiled over a grid, which cannot fail to converge.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import betaincinv, betaln, digamma, gammaincinv, gammaln, stdtrit, xlogy, zeta

from hjortglad._arrays import Floats
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.paper.starts.base import LineStart, StartWithQuantiles
from hjortglad.estimation.paper.starts.positive import Gamma, LogNormal, gamma_logpdf, gamma_shape
from hjortglad.storage import stored

_DEGREES_OF_FREEDOM = np.array([1, 1.4, 2, 2.6, 3.3, 4.2, 5.5, 7.5, 11, 18])
_POWERS = np.array([1, 1.25, 1.55, 2.6, 3.4, 4.5, 6.5, 10])


@stored("t")
@dataclass(frozen=True)
class StudentT(StartWithQuantiles):
    """Student's t, moved and scaled."""

    name = "t"
    df: float
    loc: float
    scale: float

    def log_density(self, x: Floats) -> Floats:
        return _t_logpdf((x - self.loc) / self.scale, self.df) - np.log(self.scale)

    def ppf(self, q: Floats) -> Floats:
        return self.loc + self.scale * stdtrit(self.df, q)

    def _scores(self, x: Floats) -> Floats:
        z = (x - self.loc) / self.scale
        pull = (self.df + 1) * z / (self.df + z * z)
        return np.stack([pull, pull * z - 1], axis=-1)


@stored("exponential power")
@dataclass(frozen=True)
class ExponentialPower(StartWithQuantiles):
    """exp(-|z|^power), moved and scaled: peaked for a power under 2, flat-topped above."""

    name = "exponential power"
    power: float
    loc: float
    scale: float

    def log_density(self, x: Floats) -> Floats:
        height = -np.log(2 * self.scale) - gammaln(1 + 1 / self.power)
        return height - np.abs((x - self.loc) / self.scale) ** self.power

    def ppf(self, q: Floats) -> Floats:
        size = gammaincinv(1 / self.power, np.abs(2 * q - 1)) ** (1 / self.power)
        return self.loc + self.scale * np.sign(2 * q - 1) * size

    def _scores(self, x: Floats) -> Floats:
        z = (x - self.loc) / self.scale
        pull = self.power * np.sign(z) * np.abs(z) ** (self.power - 1)
        return np.stack([pull, pull * z - 1], axis=-1)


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
    gaps = np.geomspace(nearest, 30 * max(sample.scale, nearest), 28)
    # The likelihood alone would press an end against the extreme observation; a flat prior
    # for a short gap, on this logarithmic grid, holds it back.
    prior = np.log(np.minimum(gaps / sample.scale, 1)) / sample.n
    for direction, end in ((1, sample.low), (-1, sample.high)):
        y = direction * (x - end) + gaps[:, None]
        for start in _fit_half_line(y, mass, prior, end - direction * gaps, direction):
            yield start, 3
    yield _fit_t(x, mass, sample), 3
    yield _fit_exponential_power(x, mass, sample), 3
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

    # A shape under 1 would put a pole at an end that is only estimated.
    shape = np.maximum(gamma_shape(np.maximum(-shift, 1e-12)), 1)
    k = np.argmax(prior + gamma_logpdf(y, shape[:, None], mean[:, None]) @ mass)
    place["origin"] = float(origins[k])
    yield Gamma(float(shape[k]), float(mean[k] / shape[k]), **place)


def _fit_t(x: Floats, mass: Floats, sample: Sample) -> LineStart:
    df = _DEGREES_OF_FREEDOM[:, None]
    loc, scale = np.full_like(df, sample.quantile(0.5)), np.full_like(df, sample.scale)
    least = max(sample.rounding, 1e-3 * sample.scale)
    for _ in range(12):
        z = (x - loc) / scale
        weight = mass / (df + z * z)
        weight /= weight.sum(axis=1, keepdims=True)
        step = (weight * z).sum(axis=1, keepdims=True)
        spread = np.sqrt((weight * (z - step) ** 2).sum(axis=1, keepdims=True))
        loc, scale = loc + scale * step, np.maximum(scale * spread, least)
    k = np.argmax((_t_logpdf((x - loc) / scale, df) - np.log(scale)) @ mass)
    return StudentT(df[k].item(), loc[k].item(), scale[k].item())


def _fit_exponential_power(x: Floats, mass: Floats, sample: Sample) -> LineStart:
    power, z = _POWERS[:, None], (x - sample.mean) / sample.sd
    loc = np.where(power < 2, (sample.quantile(0.5) - sample.mean) / sample.sd, 0)
    for _ in range(5):  # reweighted means under power 2, Newton's method above
        weight = mass * (np.square(z - loc) + 1e-4) ** (power / 2 - 1)
        step = np.average(z - loc, axis=1, weights=weight, keepdims=True)
        loc = loc + step / np.maximum(power - 1, 1)
    scale = (_POWERS * (np.abs(z - loc) ** power @ mass)) ** (1 / _POWERS)
    k = np.argmin(np.log(scale) + gammaln(1 + 1 / _POWERS) + 1 / _POWERS)
    return ExponentialPower(
        _POWERS[k].item(), sample.mean + sample.sd * loc[k].item(), sample.sd * scale[k].item()
    )


def _fit_beta(x: Floats, mass: Floats, sample: Sample, gaps: Floats, prior: Floats) -> LineStart:
    # Rows vary the lower end and columns the upper.
    gaps, prior = gaps[::2], prior[::2]
    width = sample.high - sample.low + gaps[:, None] + gaps
    log_y = (np.log(x - sample.low + gaps[:, None]) @ mass)[:, None] - np.log(width)
    log_rest = np.log(sample.high - x + gaps[:, None]) @ mass - np.log(width)
    mean = (sample.mean - sample.low + gaps[:, None]) / width
    total = mean * (1 - mean) * (width / sample.sd) ** 2 - 1
    a, b = np.maximum(mean * total, 1), np.maximum((1 - mean) * total, 1)
    for _ in range(2):  # Newton's method from the moment estimates
        both, common = zeta(2, a + b), digamma(a + b)
        curve_a, curve_b = zeta(2, a) - both, zeta(2, b) - both
        slope_a, slope_b = log_y - digamma(a) + common, log_rest - digamma(b) + common
        determinant = np.maximum(curve_a * curve_b - both**2, 1e-300)
        step_a = (curve_b * slope_a + both * slope_b) / determinant
        step_b = (curve_a * slope_b + both * slope_a) / determinant
        a = np.maximum(a + np.clip(step_a, -a / 2, a), 1)
        b = np.maximum(b + np.clip(step_b, -b / 2, b), 1)
    fit = (a - 1) * log_y + (b - 1) * log_rest - betaln(a, b) - np.log(width)
    i, j = np.unravel_index(np.argmax(fit + prior[:, None] + prior), fit.shape)
    ends = float(sample.low - gaps[i]), float(sample.high + gaps[j])
    return Beta(float(a[i, j]), float(b[i, j]), *ends)


def _t_logpdf(z: Floats, df: Floats | float) -> Floats:
    return -(df + 1) / 2 * np.log1p(z * z / df) - 0.5 * np.log(df) - betaln(0.5, df / 2)
