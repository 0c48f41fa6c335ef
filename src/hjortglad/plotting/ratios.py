"""Ratios as an annotated grid, to be taken in at a glance."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize

from hjortglad.plotting.style import BLUE, ORANGE, plain_label

_COLOURS = LinearSegmentedColormap.from_list("gain", [BLUE, "white", ORANGE])


def draw_ratios(axes: Axes, ratios: pd.DataFrame, darkest: float, digits: int) -> None:
    """Shade and print each ratio; bold type marks those below 1 for greyscale readers."""
    shade = np.log(ratios.to_numpy(float)) / np.log(darkest)
    axes.pcolormesh(shade, cmap=_COLOURS, norm=Normalize(-1, 1), edgecolors="white", linewidth=0.5)
    for (row, column), ratio in np.ndenumerate(ratios.to_numpy(float)):
        axes.text(
            column + 0.5,
            row + 0.5,
            f"{ratio:.{digits}f}" if ratio < 10 else f"{ratio:.0f}" if ratio < 1e3 else ">999",
            ha="center",
            va="center",
            size=7,
            weight="bold" if ratio < 1 else "normal",
            color="white" if shade[row, column] < -0.6 else "black",
        )
    axes.set_xticks(np.arange(ratios.shape[1]) + 0.5, map(str, ratios.columns))
    axes.set_yticks(np.arange(len(ratios)) + 0.5, [plain_label(row, 40) for row in ratios.index])
    axes.invert_yaxis()
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
