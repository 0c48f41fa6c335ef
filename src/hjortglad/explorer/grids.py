"""Where the curves are computed, so that the page can interpolate between."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.interpolate import make_interp_spline

from hjortglad._arrays import Floats
from hjortglad.mixtures.normal_mixture import NormalMixture

_EVEN_POINTS = 101
# Around a component that even steps would miss, in its sds; and beside a jump, in even steps.
_AROUND_A_SPIKE = np.array([0, 0.5, 1, 1.5, 2, 3, 4.5])
_BESIDE_A_JUMP = np.array([1e-3, 0.05, 0.15, 0.3, 0.6])

# Steps are halved until splines of degree 3 and 5 agree on the logarithms to this,
_TOLERANCE = 1e-3
# but at most this often.
_MOST_HALVINGS = 4


def points_for(density: Any) -> Floats:
    """Even steps over nearly all of the mass, and closer ones at spikes and at the ends."""
    if isinstance(density, NormalMixture):
        low, high = (
            (density.means - 3.3 * density.sds).min(),
            (density.means + 3.3 * density.sds).max(),
        )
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
    """More nodes where the function bends fast or ends, and its values, with a row for each."""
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
