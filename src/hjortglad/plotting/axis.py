"""Whether data call for a logarithmic axis."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, NullLocator

from hjortglad._arrays import Floats

_LN_10 = np.log(10)


class Axis(NamedTuple):
    """Logarithmic from `linear_within` of zero outwards; inf is the linear axis."""

    linear_within: float

    def stretch(self, t: Floats) -> Floats:
        """How much of the data's units one unit of the axis covers at t."""
        if self.linear_within == np.inf:
            return np.ones_like(t)
        return _LN_10 * np.hypot(t, self.linear_within)

    def filled_in(self, t: Floats, least: float) -> Floats:
        """The points that a log axis can show, from `least`, and more at even steps along it."""
        if self.linear_within == 0:
            return np.union1d(t[t >= least], np.geomspace(max(t[0], least), t[-1], 400))
        first, last = np.arcsinh(t[[0, -1]] / self.linear_within)
        steps = np.linspace(first, last, 400)
        return np.union1d(t, self.linear_within * np.sinh(steps[1:-1]))

    def apply(self, ax: Axes, which: str, t: Floats) -> None:
        """Make it the "x" or the "y" axis, to show the points t."""
        set_scale, axis = getattr(ax, f"set_{which}scale"), getattr(ax, f"{which}axis")
        if self.linear_within in (0, np.inf):
            name = "linear" if self.linear_within else "log"
            if axis.get_scale() != name:
                set_scale(name)
        else:
            set_scale("asinh", linear_width=self.linear_within)
            decades = np.log10(np.abs(t).max() / self.linear_within)
            first = 10 ** np.floor(np.log10(self.linear_within) + 1e-9)
            # On one side of zero alone, there is room for a tick at the first power too.
            powers = first * 10.0 ** np.arange(int(t.min() < 0), decades + 2, 1 + decades // 5)
            axis.set_major_locator(FixedLocator([*-powers, 0, *powers]))
            axis.set_minor_locator(NullLocator())


LINEAR = Axis(np.inf)


def axis_of(ax: Axes, which: str) -> Axis:
    """The one that the axes have now."""
    axis = getattr(ax, f"{which}axis")
    if axis.get_scale() == "asinh":
        return Axis(axis.get_transform().linear_width)
    return Axis(0.0) if axis.get_scale() == "log" else LINEAR


def axis_for(x: Floats, least: float, room: float = 1 / 25) -> Axis:
    """Linear if the middle half of x then has this `room` on it. The picture must show `least`."""
    low, lower, median, upper, high = np.quantile(x, [0, 0.25, 0.5, 0.75, 1])
    squeezed = upper - lower < room * (high - low) or 0 < 300 * lower < upper
    # Logs of values far from zero would spread them no better.
    if not squeezed or abs(median) > 5 * (upper - lower) or lower == upper:
        return LINEAR
    if least > 0:
        return Axis(0.0)
    sizes = np.abs(x[x != 0])
    return Axis(float(10 ** np.round(np.log10(np.quantile(sizes, 0.02 if low >= 0 else 0.5)))))
