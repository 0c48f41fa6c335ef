"""Contour maps of where the normal start wins, which the paper describes but does not draw."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import QuadContourSet
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.polynomial.hermite_e import hermevander

from hjortglad._arrays import Floats
from hjortglad.plotting.style import PAGE_WIDTH
from hjortglad.targets.claims import neighbourhoods as maps

_LEVELS = [0, 0.5, 0.8, 0.9, 0.97, 1, 1.01, 1.03, 1.1]
_SHADES = ["#3573b0", "#6fa3d0", "#a5c8e4", "#cfe1f1", "#f1f6fb", "#fbc99b", "#f2964a", "#d55e00"]
_BREAK_EVEN = Line2D(
    [], [], color="black", label="equal amise; the kernel estimator wins on orange"
)


def two_component_figure() -> Figure:
    """Map the ratio of least asymptotic MISEs over mixtures (1 - p) N(0, 1) + p N(mu, sigma)."""
    figure = Figure(figsize=(PAGE_WIDTH, 5), layout="constrained")
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    for axes, weight in zip(panels.flat, maps.MINOR_WEIGHTS, strict=True):
        shading = _draw(axes, maps.DISTANCES, maps.SD_RATIOS, maps.two_component_map(weight))
        axes.set_yscale("log", base=2)
        axes.set_yticks([1 / 16, 1 / 4, 1, 4, 16], ["1/16", "1/4", "1", "4", "16"])
        axes.set(xlabel=r"distance $\mu$", ylabel=r"sd $\sigma$")
        axes.set_title(rf"{1 - weight:g} N(0, 1) + {weight:g} N($\mu$, $\sigma$)")
        axes.label_outer()
    _finish(figure, shading, [_BREAK_EVEN])
    return figure


def hermite_figure() -> Figure:
    """Map the ratio of least asymptotic MISEs over a Hermite expansion's skewness and kurtosis."""
    figure = Figure(figsize=(0.8 * PAGE_WIDTH, 4.2), layout="constrained")
    axes = figure.subplots()
    shading = _draw(axes, maps.SKEWNESS, maps.KURTOSIS, maps.hermite_map())
    # The expansion stops being a density where 1 + γ3 H3/6 + γ4 H4/24 has a double root, at y.
    y = np.geomspace(np.sqrt(3), 200, 400)
    h2, h3, h4 = hermevander(y, 4).T[2:]
    skewness, kurtosis = np.array([-24 * h3, 72 * h2]) / (4 * h3**2 - 3 * h2 * h4)
    for side in (-1, 1):
        edge = np.concatenate([[0], side * np.abs(skewness), [0]])
        heights = np.concatenate([maps.KURTOSIS[-1:], kurtosis, maps.KURTOSIS[:1]])
        axes.fill_betweenx(
            heights, edge, side * maps.SKEWNESS[-1], fc="none", ec="0.45", hatch="//", lw=0
        )
        (border,) = axes.plot(
            edge[1:-1], kurtosis, "--", color="0.2", label="edge of the densities"
        )
    (normal,) = axes.plot(0, 0, "o", color="white", mec="black", ms=4, label="the normal")
    axes.set(xlabel=r"skewness $\gamma_3$", ylabel=r"excess kurtosis $\gamma_4$")
    no_density = Patch(fc="none", ec="0.45", hatch="///", label="negative somewhere: no density")
    _finish(figure, shading, [_BREAK_EVEN, normal, border, no_density])
    return figure


def _draw(axes: Axes, x: Floats, y: Floats, ratio: Floats) -> QuadContourSet:
    if ratio.max() > 1:
        axes.contour(x, y, ratio, [1], colors="black", linewidths=0.8)
    return axes.contourf(x, y, ratio, _LEVELS, colors=[*_SHADES, "#8c3d00"], extend="max")


def _finish(figure: Figure, shading: QuadContourSet, handles: list[Line2D | Patch]) -> None:
    label = "least amise: normal start / kernel estimator"
    figure.colorbar(shading, ax=figure.axes, label=label, ticks=_LEVELS, format="%g", shrink=0.85)
    figure.legend(handles=handles, loc="outside upper center", ncols=2, fontsize=7)
