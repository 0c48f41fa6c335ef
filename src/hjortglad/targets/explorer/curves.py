"""The numbers that the interactive page plots, as data for JSON. Variances are for n = 1."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from scipy.interpolate import make_interp_spline

from hjortglad._arrays import Floats
from hjortglad.mixtures.catalogue import CASE_NAMES
from hjortglad.mixtures.normal_mixture import NormalMixture
from hjortglad.risk.errors import UndecidedError
from hjortglad.risk.exact import ExactRisk
from hjortglad.targets.densities import (
    MARRON_WAND,
    Target,
    compared_targets,
    mixture_targets,
    risk_if_possible,
    start_title,
)

SAMPLE_SIZES = (10, 15, 25, 35, 50, 70, 100, 150, 200, 300, 500, 700, 1000, 2000, 5000, 10_000)

# The range of h extends by these factors beyond the kernel estimator's best h for SAMPLE_SIZES.
_BELOW, _ABOVE = 1.6, 3.5
# The steps in log h for the curves in x, and (before refinement) for the integrated errors.
_CURVE_STEP, _ERROR_STEP = 0.2, 0.28
# The step in log h for Table A.2's cases, whose flat minima need it for three digits of h.
_TABLE_STEP = 0.12
# This share of the density's peak is added to the squared bias, whose logarithm must be finite.
_LEAST_BIAS = 1e-15
# A curve is stored as integers, in units of its largest absolute value divided by this.
_LEVELS = 4000
# Bias curves are clipped at this multiple of the density's peak, far outside the picture.
_HIGHEST = 100
# Values under this multiple of the density's peak are too small to see.
_LOWEST = 1e-5

_EVEN_POINTS = 101
# Extra points, as offsets from a narrow component (in its sds) and from a jump (in grid steps).
_AROUND_A_SPIKE = np.array([0, 0.5, 1, 1.5, 2, 3, 4.5])
_BESIDE_A_JUMP = np.array([1e-3, 0.05, 0.15, 0.3, 0.6])

# A step in log h is halved until splines of degree 3 and 5 agree on the log errors to this.
_TOLERANCE = 1e-3
_MOST_HALVINGS = 4


def targets(settings: Mapping[str, Any]) -> list[Target]:
    """All the paper's cases, the densities of the `starts` target, and the user's mixtures."""
    cases = mixture_targets({"cases": CASE_NAMES, "mixtures": {}})
    return cases + compared_targets({**settings, "cases": []})


def density_records(
    settings: Mapping[str, Any], part: int = 0, parts: int = 1
) -> Iterator[tuple[int, dict[str, Any]]]:
    """(index, record) for the densities of the `part`-th of `parts` jobs, unless ∫f² = ∞."""
    for place, target in [*enumerate(targets(settings))][part::parts]:
        if kernel := risk_if_possible(target.density, "uniform"):
            yield place, _record(target, kernel, [*dict.fromkeys(["normal", *settings["starts"]])])


def _record(target: Target, kernel: ExactRisk, starts: list[str]) -> dict[str, Any]:
    """A density's data: for the kernel estimator, and each start with and without the floor."""
    x = points_for(target.density)
    narrowest, widest = (kernel.optimum(n).h for n in (SAMPLE_SIZES[-1], SAMPLE_SIZES[0]))
    # The least bandwidth is also small enough to resolve a mixture's narrowest component.
    least = min(narrowest / _BELOW, np.min(getattr(target.density, "sds", np.inf)) / 2)
    (low, high), f = np.log([least, widest * _ABOVE]).round(2), target.density.pdf(x)

    def nodes(step: float) -> Floats:
        return np.linspace(low, high, max(round((high - low) / step), 6) + 1)

    def estimator(risk: ExactRisk, is_the_papers: bool) -> dict[str, Any]:
        step = _TABLE_STEP if is_the_papers and target.group == MARRON_WAND else _ERROR_STEP
        return _estimator(risk, x, f, np.exp(curve_nodes), nodes(step))

    curve_nodes, found = nodes(_CURVE_STEP), {}
    for start in starts:
        bare, floored = (risk_if_possible(target.density, start, floor=on) for on in (False, True))
        if bare and floored:
            found[start_title(start)] = (
                estimator(bare, start == "normal"),
                estimator(floored, False),
            )
    return {
        "name": target.name,
        "group": target.group,
        "x": _plain(x, 9),
        "f": _plain(f, 5),
        "logH": _plain(curve_nodes, 8),
        # log(h² / 2): the paper's approximate bias is h² / 2 times the bias factor.
        "logHalfSquare": _plain(2 * curve_nodes - np.log(2), 8),
        "kernel": estimator(kernel, True),
        "starts": list(found.items()),
    }


def _estimator(
    risk: ExactRisk, x: Floats, f: Floats, h: Floats, error_nodes: Floats
) -> dict[str, Any]:
    def log_errors(log_h: float) -> Floats:
        variance = _or_nan(risk.integrated_variance, np.exp(log_h), 1)
        bias = _or_nan(risk.squared_bias, np.exp(log_h))
        return np.log([bias + _LEAST_BIAS * f.max(), variance])

    nodes, logs = refined(error_nodes, lambda nodes: np.array([*map(log_errors, nodes)]))
    peak = f.max()

    def curves(one: float) -> tuple[Floats, Floats]:
        bias = _or_nan(risk.mean, x, one) - f
        bias = np.where(np.isfinite(bias), bias.clip(max=_HIGHEST * peak), np.nan)
        # Without the floor the sd can grow by orders of magnitude from one node to the next.
        return bias, np.log(np.sqrt(_or_nan(risk.variance, x, one, 1)) / peak + _LOWEST)

    biases, log_sds = zip(*map(curves, h), strict=True)
    factor = _or_nan(risk.bias_factor, x) + 0 * x
    return {
        "logH": _plain(nodes, 8),
        "logSquaredBias": _plain(logs[:, 0].round(5), 8),
        "logVariance": _plain(logs[:, 1].round(5), 8),
        "bias": [_packed(bias, _LOWEST * peak) for bias in biases],
        "logSdOverPeak": [_packed(logs, 1) for logs in log_sds],
        "biasFactor": _plain(np.where(abs(factor) < _LOWEST * peak / h[-1] ** 2, 0, factor), 4),
    }


def _or_nan(method: Callable[..., Floats], *arguments: Any) -> Any:
    try:
        return method(*arguments)
    except UndecidedError:
        return np.nan


def _packed(curve: Floats, least_height: float) -> list[float] | None:
    """Encode a curve as a unit and second differences, which compress well; None unless finite."""
    if not np.isfinite(curve).all():
        return None
    unit = float(f"{max(np.abs(curve).max(), least_height) / _LEVELS:.2g}")
    return [unit, *np.diff(np.rint(curve / unit).astype(int), 2, prepend=[0, 0]).tolist()]


def unpacked(curve: list[float]) -> Floats:
    """Decode a curve that `_packed` has encoded."""
    return curve[0] * np.cumsum(np.cumsum(curve[1:], dtype=float))


def _plain(values: Floats, digits: int) -> list[float | str]:
    """Round the values for JSON, with non-finite ones as words that JavaScript's `Number` reads."""
    words = {"inf": "Infinity", "-inf": "-Infinity", "nan": "NaN"}
    return [words.get(text := f"{value:.{digits}g}") or float(text) for value in values.tolist()]


def points_for(density: Any) -> Floats:
    """Plotting points: evenly spaced over nearly all the mass, and denser at spikes and ends."""
    if isinstance(density, NormalMixture):
        low = (density.means - 3.3 * density.sds).min()
        high = (density.means + 3.3 * density.sds).max()
        narrow = density.sds < 2 * (high - low) / _EVEN_POINTS
        centres, offsets = density.means[narrow], density.sds[narrow, None] * _AROUND_A_SPIKE
    else:
        first, median, last = density.ppf([0.005, 0.5, 0.995])
        low, high = first - 0.15 * (last - first), last + 0.15 * (last - first)
        centres = np.array([*density.support(), median])
        offsets = (high - low) / _EVEN_POINTS * _BESIDE_A_JUMP
    near = np.append(centres[:, None] - offsets, centres[:, None] + offsets)
    return np.union1d(np.linspace(low, high, _EVEN_POINTS), near[(near > low) & (near < high)])


def refined(nodes: Floats, function: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
    """Add nodes where the function bends fast or stops being finite; return nodes and values."""
    values = function(nodes)
    for _ in range(_MOST_HALVINGS):
        middles, finite = (nodes[1:] + nodes[:-1]) / 2, np.isfinite(values.sum(axis=1))
        is_coarse = finite[1:] != finite[:-1]
        if finite.sum() > 5:
            cubic, quintic = (
                make_interp_spline(nodes[finite], values[finite], k)(middles) for k in (3, 5)
            )
            is_coarse |= finite[1:] & finite[:-1] & (abs(cubic - quintic).max(axis=1) > _TOLERANCE)
        if not is_coarse.any():
            break
        nodes = np.append(nodes, middles[is_coarse])
        values = np.vstack([values, function(middles[is_coarse])])[np.argsort(nodes)]
        nodes.sort()
    return nodes, values
