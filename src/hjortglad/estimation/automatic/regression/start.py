"""The automatic start of a regression.

A straight line through yes/no answers or decaying counts gives impossible means. There we take the
usual generalised linear model instead, and elsewhere the line. An exponential is risky, as it
explodes beyond the data, so it goes on straight there, and gives way to a line that fits better.
"""

from dataclasses import replace

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.paper.regression.linked import fit_linked, range_for
from hjortglad.estimation.paper.regression.polynomial import fit_polynomial
from hjortglad.estimation.paper.regression.starts import Curve


def automatic_curve(x: Floats, y: Floats, weights: Floats, within: Floats) -> Curve:
    """The line, unless at some observation it leaves the range that y seems bound to.

    That range must also hold the responses `within`, which include those with no say here.
    """
    line = fit_polynomial(1, x, y, weights)
    fitted, rounding = line(x), 1e-9 * (y.max() - y.min())
    for name in ("logistic", "exponential"):
        limits = range_for(name, y)
        if (
            limits
            and limits == range_for(name, within)
            and not limits[0] - rounding <= fitted.min() <= fitted.max() <= limits[1] + rounding
        ):
            curve = fit_linked(name, x, y, weights)
            error, of_the_line = (np.array([curve(x), fitted.clip(*limits)]) - y) ** 2 @ weights
            if name == "exponential" and error > of_the_line:
                return replace(line, limits=limits)
            return replace(curve, straight_above=float(curve.predictor(x).max()))
    return line
