"""Heat maps of ratios, with each value printed in its cell."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike

from hjortglad.plotting.style import BLUE, ORANGE, PAGE_WIDTH, plain_label

_COLOURS = LinearSegmentedColormap.from_list("gain", [BLUE, "white", ORANGE])


def draw_ratios(
    axes: Axes, ratios: pd.DataFrame, darkest: float, digits: int, errors: ArrayLike = 0.0
) -> None:
    """Shade and print each ratio: bold if, as printed, it is over two standard errors below 1."""
    is_gain = ratios.to_numpy(float).round(digits) + 2 * np.asarray(errors) < 1
    shade = np.clip(np.log(ratios.to_numpy(float)) / np.log(darkest), -1, 1)
    axes.pcolormesh(shade, cmap=_COLOURS, norm=Normalize(-1, 1), edgecolors="white", linewidth=0.5)
    for (row, column), ratio in np.ndenumerate(ratios.to_numpy(float)):
        if np.isnan(ratio):
            continue
        large = f"{ratio:.0f}" if ratio < 1e3 else ">999" if ratio < np.inf else "∞"
        axes.text(
            column + 0.5,
            row + 0.5,
            f"{ratio:.{digits}f}" if ratio < 10 else large,
            ha="center",
            va="center",
            size=7 if ratio < np.inf else 9,
            weight="bold" if is_gain[row, column] else "normal",
            color="white" if shade[row, column] < -0.6 else "black",
        )
    axes.set_xticks(np.arange(ratios.shape[1]) + 0.5, map(str, ratios.columns))
    axes.set_yticks(np.arange(len(ratios)) + 0.5, [plain_label(row, 40) for row in ratios.index])
    axes.invert_yaxis()
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def add_key(figure: Figure, darkest: float) -> None:
    """Add the colour scale of `draw_ratios` at the figure's right."""
    scale = ScalarMappable(Normalize(-1, 1), _COLOURS)
    key = figure.colorbar(scale, ax=figure.axes, extend="both", aspect=35, fraction=0.03, pad=0.01)
    steps = np.linspace(-1, 1, 5).tolist()
    key.set_ticks(steps, labels=[f"{darkest**step:.2f}" for step in steps], size=7)


def ratio_panels(cells: pd.DataFrame, title: str, darkest: float = 3.0, digits: int = 2) -> Figure:
    """Draw heat maps side by side. Each row of `cells` describes one cell of one panel.

    The columns are `panel`, `row`, `column`, `ratio` and, if wanted, `ratio_se` and `framed`. A
    NaN ratio shows as a question mark, and a cell that is not listed stays blank.
    """
    rows, panels = cells["row"].unique(), cells.groupby("panel", sort=False)
    widths = panels["column"].nunique()
    width = max(PAGE_WIDTH, 1.8 + (0.14 + 0.1 * digits) * widths.sum())
    figure = Figure(figsize=(width, 1.1 + 0.2 * len(rows)), layout="constrained")
    figure.suptitle(title, size=8)
    if cells.empty:
        figure.text(0.5, 0.3, "The config asks for none of these.", ha="center")
        return figure
    all_axes = figure.subplots(1, len(panels), squeeze=False, width_ratios=widths)[0]
    for axes, (name, part) in zip(all_axes, panels, strict=True):
        columns = part["column"].unique()
        ratios, errors = (
            part.assign(value=values)
            .pivot(index="row", columns="column", values="value")
            .reindex(index=rows, columns=columns)
            for values in (part["ratio"], part.get("ratio_se", 0.0))
        )
        draw_ratios(axes, ratios, darkest, digits, errors)
        axes.set_title(plain_label(name, 7 * len(columns)))
        axes.tick_params(labelleft=axes is all_axes[0], labeltop=True, labelbottom=False)
        for cell in part.itertuples():
            x, y = list(columns).index(cell.column), list(rows).index(cell.row)
            if np.isnan(cell.ratio):
                axes.text(x + 0.5, y + 0.5, "?", ha="center", va="center", size=7)
            if getattr(cell, "framed", False):
                axes.add_patch(Rectangle((x, y), 1, 1, fill=False, linewidth=0.9, clip_on=False))
    add_key(figure, darkest)
    return figure
