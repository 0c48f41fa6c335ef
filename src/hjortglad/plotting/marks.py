"""What the pictures of all estimates share."""

import numpy as np
from matplotlib.axes import Axes

from hjortglad._arrays import Floats

_MOST_MARKS = 2000


def thinned(rows: Floats) -> Floats:
    """As many of the rows as a picture can show."""
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_MARKS)).round().astype(int)]


def new_axes() -> Axes:
    """Axes in a new pyplot figure."""
    from matplotlib import pyplot

    return pyplot.subplots()[1]


def legend_above(ax: Axes, columns: int = 4) -> None:
    """Where it covers nothing."""
    ax.legend(
        loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0, fontsize="small"
    )
