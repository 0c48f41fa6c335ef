"""Which values of a discrete estimate to show, on what axis, and whether bars have room there."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from hjortglad._arrays import Floats
from hjortglad.plotting.axis import LINEAR, Axis

if TYPE_CHECKING:
    from hjortglad import DensityEstimate

# Across the axes there is room for this many bars.
_MOST_BARS = 120
# Beyond the data, at most this probability is out of view at either end.
_HIDDEN = 0.002
# The axis is stretched if the median lies within this share of the range from its lower end.
_SQUEEZED = 0.1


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
