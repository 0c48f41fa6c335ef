"""The automatic start of a regression.

A straight line through yes/no answers or decaying counts gives impossible means. There we take the
usual generalised linear model instead, and elsewhere the line.
"""

from hjortglad._arrays import Floats
from hjortglad.estimation.paper.regression.linked import fit_linked, range_for
from hjortglad.estimation.paper.regression.polynomial import fit_polynomial
from hjortglad.estimation.paper.regression.starts import Curve


def automatic_curve(x: Floats, y: Floats, weights: Floats) -> Curve:
    """The line, unless at some observation it leaves the range that y seems bound to."""
    line = fit_polynomial(1, x, y, weights)
    fitted, rounding = line(x), 1e-9 * (y.max() - y.min())
    for name in ("logistic", "exponential"):
        limits = range_for(name, y)
        if (
            limits
            and not limits[0] - rounding <= fitted.min() <= fitted.max() <= limits[1] + rounding
        ):
            return fit_linked(name, x, y, weights)
    return line
