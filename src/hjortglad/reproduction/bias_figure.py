"""The paper's figure: each density above the two bias factors."""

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
from hjortglad.theory.difficulty import difficulty

# In inches, from the top of a panel. A fixed layout draws several times faster than an automatic.
_TITLE, _DENSITY, _BETWEEN, _FACTORS, _BELOW = 0.24, 0.38, 0.2, 0.8, 0.18
_ROW = _TITLE + _DENSITY + _BETWEEN + _FACTORS + _BELOW
_LEGEND, _FOOT, _BEFORE, _AFTER = 0.24, 0.14, 0.48, 0.08

# A frame can show about this many radians of the curves' oscillation before they merge.
_MOST_RADIANS = 42


def bias_figure(cases: Sequence[Case]) -> Figure:
    """One titled panel per case: f above; f'' (solid) and f0 r'' (dotted) below."""
    columns = 2 if len(cases) == 4 else min(len(cases), 3)
    rows = math.ceil(len(cases) / columns)
    height = rows * _ROW + _LEGEND + _FOOT
    figure = Figure(figsize=(PAGE_WIDTH, height))
    width = PAGE_WIDTH / columns - _BEFORE - _AFTER
    for index, case in enumerate(cases):
        row, column = divmod(index, columns)
        left = column * PAGE_WIDTH / columns + _BEFORE
        bottom = (rows - 1 - row) * _ROW + _BELOW + _FOOT
        density, factors = (
            figure.add_axes((left / PAGE_WIDTH, y / height, width / PAGE_WIDTH, size / height))
            for y, size in ((bottom + _FACTORS + _BETWEEN, _DENSITY), (bottom, _FACTORS))
        )
        _draw_panel(density, factors, case.mixture)
        if index + columns >= len(cases):
            factors.set_xlabel("$x$", labelpad=1)
        if column == 0:
            for axes, label in ((density, "density"), (factors, "bias factor")):
                axes.set_ylabel(label, size=7)
                axes.yaxis.set_label_coords(-0.33 / width, 0.5)
        title = plain_label(case_title(case.key, case.name), 60)
        size = 8 if len(title) <= 28 else 5.5
        if len(title) > 40:
            title = plain_label(case_title(case.key, case.name), max(30, len(title) // 2 + 4))
        place = ((left + width / 2) / PAGE_WIDTH, (bottom + _ROW - _BELOW - _TITLE + 0.04) / height)
        figure.text(*place, title, ha="center", va="bottom", weight="bold", size=size)
    figure.legend(
        [*density.collections, *density.lines, *factors.lines],
        [
            "density $f$",
            "range shown below it",
            "$f''$ (kernel estimator)",
            "$f_0 r''$ (normal start)",
        ],
        loc="upper center",
        ncols=4,
        borderaxespad=0.1,
    )
    return figure


def shown_range(mixture: NormalMixture) -> tuple[float, float]:
    """Where the bias factors live: nearly all of their square integral, if it can be resolved.

    Of many spikes far apart, a frame can resolve only the largest.
    """
    x = _plotting_grid(mixture)
    curves = np.array([mixture.bias_factor(x, method) for method in ("trad", "new")])
    curves /= np.abs(curves).max()
    energy = np.append(0, np.cumsum((curves[:, 1:] ** 2 + curves[:, :-1] ** 2).sum(0) * np.diff(x)))
    radian = np.sqrt(energy[-1] / 2 / (np.diff(curves) ** 2 / np.diff(x)).sum())
    widest = _MOST_RADIANS * radian
    first = (np.interp(x + widest, x, energy) - energy).argmax()
    below, above = energy[first], np.interp(x[first] + widest, x, energy)
    low, high = np.interp(below + (above - below) * np.array([0.002, 0.998]), energy, x)
    return max(low - 1.5 * radian, x[0]), min(high + 1.5 * radian, x[-1])


def _draw_panel(density: Axes, factors: Axes, mixture: NormalMixture) -> None:
    x, (low, high) = _plotting_grid(mixture), shown_range(mixture)
    density.fill_between(x, mixture.pdf(x), facecolor="0.85", edgecolor="0.2", linewidth=0.5)
    density.set_ylim(0, 1.05 * mixture.pdf(x).max())
    density.plot(
        [low, high],
        [0, 0],
        "|-",
        color=ORANGE,
        lw=2.2,
        ms=5,
        mew=0.6,
        clip_on=False,
        zorder=3,
        solid_capstyle="butt",
    )

    x = np.union1d(x[(x > low) & (x < high)], np.linspace(low, high, 301))
    # Where the curves coincide, the dots ride on the broad pale line and both stay visible.
    factors.plot(x, mixture.second_derivative(x), color="#7fb2dd", linewidth=1.8)
    factors.plot(x, mixture.bias_factor(x), color="black", linewidth=0.9, linestyle=(0, (1, 1.3)))
    bottom, top = factors.get_ylim()
    factors.set_ylim(bottom, top + 0.2 * (top - bottom))
    ratio = difficulty(mixture, "new") / difficulty(mixture, "trad")
    label = rf"$\rho_\mathrm{{new}}/\rho_\mathrm{{trad}}$ = {_ratio_text(ratio)}"
    factors.text(0.99, 0.99, label, transform=factors.transAxes, ha="right", va="top", size=7)

    for axes, ticks in ((density, 2), (factors, 4)):
        axes.set_xmargin(0.01)
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 3, 4, 5, 10]))
        axes.yaxis.set_major_formatter(FuncFormatter(_short_number))
        axes.spines[:].set_color(GREY)


def _ratio_text(ratio: float) -> str:
    """Three decimals, or as many as it takes to tell a near draw's winner."""
    return next((text for k in (3, 4, 5) if float(text := f"{ratio:.{k}f}") != 1), "1.00000")


def _plotting_grid(mixture: NormalMixture) -> Floats:
    """Points dense around every component's mean, so that spikes reach their full height."""
    low = (mixture.means - 3.5 * mixture.sds).min()
    high = (mixture.means + 3.5 * mixture.sds).max()
    near = (mixture.means[:, None] + mixture.sds[:, None] * np.linspace(-5, 5, 101)).ravel()
    return np.union1d(np.linspace(low, high, 201), near[(near > low) & (near < high)])


def _short_number(value: float, _position: int) -> str:
    text = f"{value:.4g}".replace("e+0", "e").replace("e-0", "e-").replace("e+", "e")
    return text.replace("-", "−")
