"""Locate the jumps and kinks of a function that is known only by its values.

A Gauss rule is blind to a kink just inside its panel, and converges slowly across one. A break
shows as a place that no polynomial fits, however often its panel is cut.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from hjortglad._arrays import Floats
from hjortglad.risk.panels import Panels
from hjortglad.risk.undecided import UndecidedError

# These points include the ends of a panel, so nothing hides there.
_POINTS = chebyshev.chebpts2(17)
_LAST_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_POINTS, 16))[-2:].T
_TOLERANCE = 1e-9
_PARTS = 4
# A smooth stretch is fitted before this many cuts; after the most, a jump is as sharp as a float.
_FEWEST_CUTS, _MOST_CUTS = 6, 24
_MOST_PANELS = 20_000
# Where a formula cancels, as 1 + cos(x) does, its rounding is this share of the typical height.
_CANCELLATION = 1e-13
# Panels begin at this irrational share between the edges, as a break on a cut would not be seen.
_OFFSET = 1 / np.pi


def find_breaks(logpdf: Callable[[Floats], Floats], edges: Floats, log_height: float) -> Floats:
    """The places between the ascending edges where exp(logpdf) is not smooth.

    `log_height` is a typical value of `logpdf`.
    """
    panels = Panels.between(np.append(edges[:-1] + _OFFSET * np.diff(edges), edges[-1]))
    rough: list[Panels] = []
    while panels.left.size and len(rough) < _MOST_CUTS:
        if panels.left.size > _MOST_PANELS:
            raise UndecidedError(f"a density is too rough or noisy near {panels.left[0]:.6g}")
        logs = logpdf(panels.middle[:, None] + panels.width[:, None] / 2 * _POINTS)
        top = logs.max(axis=1)
        values = np.exp(logs - top[:, None])
        noise = panels.noise * np.ptp(values, axis=1) + _CANCELLATION * np.exp(log_height - top)
        error = np.abs(values @ _LAST_COEFFICIENTS).sum(axis=1)
        rough.append(panels.take(error > _TOLERANCE + noise))
        cuts = np.linspace(*rough[-1], _PARTS + 1, axis=1)
        panels = Panels(cuts[:, :-1].ravel(), cuts[:, 1:].ravel())
    found = np.empty(0)
    for level in reversed(rough[_FEWEST_CUTS:]):
        # Its parents and their neighbours are the same break.
        distance = np.abs(level.middle[:, None] - found).min(axis=1, initial=np.inf)
        found = np.append(found, level.middle[distance > _PARTS * level.width])
    return np.sort(found)
