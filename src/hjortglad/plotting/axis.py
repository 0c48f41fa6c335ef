"""The horizontal axis of a plot: its scale, its limits, and the room that it has for bars."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator
from matplotlib.transforms import Bbox
from numpy.typing import ArrayLike

from hjortglad._arrays import Floats

_LN_10 = np.log(10)

if TYPE_CHECKING:
    from hjortglad import DensityEstimate

# Across the axes there is room for this many bars.
_MOST_BARS = 120
# Beyond the data, at most this probability is out of view at either end.
_HIDDEN = 0.002
# The axis is stretched if the median lies within this share of the range from its lower end.
_SQUEEZED = 0.1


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


def is_the_users(axes: Iterable[Axes], which: str) -> bool:
    """Whether any has a picture, or a scale or ticks on these axes ("x" or "xy"), of its own."""
    return any(
        ax.has_data() or axis.get_scale() != "linear" or not axis.isDefault_majloc
        for ax in axes
        for axis in (getattr(ax, f"{name}axis") for name in which)
    )


def keep_in_view(ax: Axes, before: Bbox, points: ArrayLike) -> None:
    """Show what was in view before and these points, whatever has been drawn since."""
    ax.dataLim.set_points(before.get_points().copy())
    ax.update_datalim(points)
    ax.autoscale_view()


def values_in_view(estimate: "DensityEstimate") -> tuple[Floats, Floats]:
    """And their probabilities."""
    x = estimate.data
    return estimate.grid(
        bounds=(min(x[0], estimate.ppf(_HIDDEN)), max(x[-1], estimate.isf(_HIDDEN)))
    )


def have_room(grids: list[Floats]) -> bool:
    """Whether bars at all these values, side by side, are wide enough to see."""
    step = min(grid[1] - grid[0] for grid in grids)
    return bool(np.ptp(np.concatenate(grids)) / step * len(grids) < _MOST_BARS)


def axis_for_counts(x: Floats, grids: list[Floats]) -> Axis:
    """Logarithmic from the first step on, if a long tail would squeeze the rest."""
    if have_room(grids) or min(grid[0] for grid in grids) < 0 or np.median(x) > _SQUEEZED * x.max():
        return LINEAR
    return Axis(float(10 ** np.floor(np.log10(grids[0][1] - grids[0][0]) + 1e-6)))


def tick_whole_numbers(ax: Axes, values: Floats) -> None:
    """If the values are whole, and the user has chosen no ticks."""
    is_plain = ax.xaxis.isDefault_majloc and ax.get_xscale() == "linear"
    if is_plain and (values == values.round()).all():
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
