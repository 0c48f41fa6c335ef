"""The paper's figure: each density beside the two bias factors."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from hjortglad._arrays import Floats
from hjortglad.mixtures.normal_mixture import NormalMixture
from hjortglad.plotting.style import GREY, ORANGE, PAGE_WIDTH, plain_label
from hjortglad.reproduction.tables import Case, case_title

# In inches. A fixed layout draws several times faster than an automatic one.
_ROW, _LEGEND, _BELOW, _ABOVE = 1.72, 0.3, 0.32, 0.38
_BEFORE, _BETWEEN, _MARGIN = 0.34, 0.44, 0.06


def bias_figure(cases: Sequence[Case]) -> Figure:
    """One titled panel per case: f on the left; f'' (solid) and f0 r'' (dotted) on the right."""
    columns = 2 if len(cases) == 4 else min(len(cases), 3)
    rows = math.ceil(len(cases) / columns)
    height = rows * _ROW + _LEGEND
    figure = Figure(figsize=(PAGE_WIDTH, height))
    panel_width = (PAGE_WIDTH - _MARGIN) / columns
    frame_width = (panel_width - _BEFORE - _BETWEEN) / 2
    size = (frame_width / PAGE_WIDTH, (_ROW - _BELOW - _ABOVE) / height)
    for index, case in enumerate(cases):
        row, column = divmod(index, columns)
        left = column * panel_width + _BEFORE
        bottom = ((rows - 1 - row) * _ROW + _BELOW) / height
        density, factors = (
            figure.add_axes((edge / PAGE_WIDTH, bottom, *size))
            for edge in (left, left + frame_width + _BETWEEN)
        )
        _draw_panel(density, factors, case.mixture)
        figure.text(
            (left + frame_width + _BETWEEN / 2) / PAGE_WIDTH,
            bottom + size[1] + 0.2 / height,
            plain_label(case_title(case.key, case.name), 30),
            ha="center",
            va="bottom",
            weight="bold",
            size=8 if len(case.name) <= 26 else 6,
        )
    figure.legend(
        [*density.collections, *factors.lines],
        ["density $f$", "$f''$ (kernel estimator)", "$f_0 r''$ (normal start)"],
        loc="upper center",
        ncols=3,
        borderaxespad=0.2,
    )
    return figure


def _draw_panel(density: Axes, factors: Axes, mixture: NormalMixture) -> None:
    x = _plotting_grid(mixture)
    density.fill_between(x, mixture.pdf(x), facecolor="0.85", edgecolor="0.2", linewidth=0.5)
    density.set_ylim(bottom=0)
    factors.plot(x, mixture.second_derivative(x), color="black", linewidth=0.45)
    factors.plot(x, mixture.bias_factor(x), color=ORANGE, linewidth=1.2, linestyle=(0, (1, 1.2)))
    for axes, label in ((density, "density"), (factors, "bias factor")):
        axes.set_xmargin(0.02)
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(FuncFormatter(_short_number))
        axes.set_xlabel("$x$", labelpad=1)
        # Above the axis, where it costs the narrow frames no width.
        axes.text(0, 1.07, label, transform=axes.transAxes, ha="center", size=7, color="0.25")
        axes.spines[:].set_color(GREY)


def _plotting_grid(mixture: NormalMixture) -> Floats:
    """Points dense around every component's mean, so that spikes reach their full height."""
    low = (mixture.means - 3.2 * mixture.sds).min()
    high = (mixture.means + 3.2 * mixture.sds).max()
    near = (mixture.means[:, None] + mixture.sds[:, None] * np.linspace(-5, 5, 101)).ravel()
    return np.union1d(np.linspace(low, high, 201), near[(near > low) & (near < high)])


def _short_number(value: float, _position: int) -> str:
    text = f"{value:.4g}".replace("e+0", "e").replace("e-0", "e-").replace("e+", "e")
    return text.replace("-", "−")
