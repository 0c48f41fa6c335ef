"""The mean and variance of an estimate."""

from collections.abc import Callable

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.numerics.distribution import Distribution

Curve = Callable[[Floats], Floats]

# Doublings of the range: enough for kernels' tails, and for a start's, which may fall as a power.
_FOR_KERNELS, _FOR_A_START = 2, 480


def mean_and_variance(
    log_density: Curve, law: Distribution, to_data: Curve, start_alone: bool
) -> tuple[float, float]:
    """Those of to_data(y), where y has the law of this log density.

    Each side of the median has quadratures of its own, as a moment may live far out.
    """
    middle = law.ppf(np.array(0.5))
    centre = float(to_data(middle))
    steps = np.ptp(law.edges) * 2.0 ** np.arange(-6, _FOR_A_START if start_alone else _FOR_KERNELS)
    steps = steps[steps < 1e300]

    def part(order: int, side: int) -> float:
        """The expectation of |x - centre|^order on one side."""
        own = np.sort(side * law.edges)
        edges = np.concatenate([[side * middle], own[own > side * middle], own[-1] + steps])

        def integrand(y: Floats) -> Floats:
            distance = np.abs(to_data(side * y) - centre).clip(1e-300, 1e300)
            return log_density(side * y) + order * np.log(distance)

        with np.errstate(over="ignore"):
            weighted = Distribution(integrand, edges)
            diverges = start_alone and weighted.cdf(edges[-40]) < 1 - 1e-3
            return np.inf if diverges else float(np.exp(weighted.log_mass - law.log_mass))

    shift = part(1, 1) - part(1, -1)
    if not np.isfinite(shift):
        return centre + shift, abs(shift)
    return centre + shift, part(2, 1) + part(2, -1) - shift * shift
