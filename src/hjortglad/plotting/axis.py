"""Choose an axis's scale (linear, log or asinh) and limits, and whether bars fit on it."""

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

# The most bars that fit across the axes.
_MOST_BARS = 120
# The most probability that a discrete estimate's plot may leave out of view in either tail.
_HIDDEN = 0.002
# Counts get a logarithmic axis only if their median is at most this fraction of their maximum.
_SQUEEZED = 0.1


class Axis(NamedTuple):
    """An asinh scale, near linear within `linear_within` of zero: 0 gives log, and inf linear."""

    linear_within: float

    def stretch(self, t: Floats) -> Floats:
        """The data units per unit of the axis (a decade, unless it is linear) at t."""
        if self.linear_within == np.inf:
            return np.ones_like(t)
        return _LN_10 * np.hypot(t, self.linear_within)

    def filled_in(self, t: Floats, least: float) -> Floats:
        """Add points evenly spaced on this axis to t. A log axis drops the points below `least`."""
        if self.linear_within == 0:
            return np.union1d(t[t >= least], np.geomspace(max(t[0], least), t[-1], 400))
        first, last = np.arcsinh(t[[0, -1]] / self.linear_within)
        steps = np.linspace(first, last, 400)
        return np.union1d(t, self.linear_within * np.sinh(steps[1:-1]))

    def apply(self, ax: Axes, which: str, t: Floats) -> None:
        """Set this scale on the "x" or "y" axis of `ax`, with ticks that suit the points t."""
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
    """The current scale of the "x" or "y" axis of `ax`."""
    axis = getattr(ax, f"{which}axis")
    if axis.get_scale() == "asinh":
        return Axis(axis.get_transform().linear_width)
    return Axis(0.0) if axis.get_scale() == "log" else LINEAR


def axis_for(x: Floats, least: float, room: float = 1 / 25) -> Axis:
    """Choose a log or asinh scale if the IQR of x is under `room` of its range, or spans decades.

    The axis must be able to show the value `least`.
    """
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
    """Whether the user has drawn on any of `axes`, or set the scale or ticks of "x" or "xy"."""
    return any(
        ax.has_data() or axis.get_scale() != "linear" or not axis.isDefault_majloc
        for ax in axes
        for axis in (getattr(ax, f"{name}axis") for name in which)
    )


def keep_in_view(ax: Axes, before: Bbox, points: ArrayLike) -> None:
    """Autoscale to the earlier data limits and `points`, ignoring whatever was drawn since."""
    ax.dataLim.set_points(before.get_points().copy())
    ax.update_datalim(points)
    ax.autoscale_view()


def values_in_view(estimate: "DensityEstimate") -> tuple[Floats, Floats]:
    """The values of a discrete estimate that are to be shown, and their probabilities."""
    x = estimate.data
    return estimate.grid(
        bounds=(min(x[0], estimate.ppf(_HIDDEN)), max(x[-1], estimate.isf(_HIDDEN)))
    )


def have_room(grids: list[Floats]) -> bool:
    """Whether bars at all these values, side by side, are wide enough to see."""
    step = min(grid[1] - grid[0] for grid in grids)
    return bool(np.ptp(np.concatenate(grids)) / step * len(grids) < _MOST_BARS)


def axis_for_counts(x: Floats, grids: list[Floats]) -> Axis:
    """The scale for discrete data: logarithmic beyond the first step if the tail is long."""
    if have_room(grids) or min(grid[0] for grid in grids) < 0 or np.median(x) > _SQUEEZED * x.max():
        return LINEAR
    return Axis(float(10 ** np.floor(np.log10(grids[0][1] - grids[0][0]) + 1e-6)))


def tick_whole_numbers(ax: Axes, values: Floats) -> None:
    """Put x ticks at integers only, if the values are integers and the user has set no ticks."""
    is_plain = ax.xaxis.isDefault_majloc and ax.get_xscale() == "linear"
    if is_plain and (values == values.round()).all():
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
