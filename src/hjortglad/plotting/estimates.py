"""Pictures of estimates in several variables. Imported on demand, as matplotlib is slow to load."""

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from hjortglad._arrays import Floats
from hjortglad.plotting.axis import Axis, axis_for
from hjortglad.plotting.marks import legend_above, new_axes, thinned

if TYPE_CHECKING:
    from hjortglad import MultivariateDensityEstimate, RegressionEstimate


def plot_contours(estimate: "MultivariateDensityEstimate", ax: Axes | None) -> Axes:
    """The data, and the contours that enclose given shares of the estimate's mass."""
    points, density = estimate.grid(120)
    ax, draws = ax or new_axes(), estimate.rvs(2000, random_state=0)
    heights = estimate.pdf(draws)
    for k, which in enumerate("xy"):
        axis = _lay_out(ax, which, estimate.data[:, k], draws[:, k])
        density, heights = (
            density * axis.stretch(points[..., k]),
            heights * axis.stretch(draws[:, k]),
        )
    ax.plot(*thinned(estimate.data).T, ".", color="0.6", markersize=2, label="data")
    for turn, share in enumerate((0.95, 0.8, 0.5, 0.2)):
        level = np.quantile(heights, 1 - share)
        line = ax.contour(points[..., 0], points[..., 1], density, [level], colors="C0")
        _label(ax, line.allsegs[0], f"{share:.0%}", angle=2.2 + 1.6 * turn)
    ax.plot([], [], color="C0", label="estimate (share of mass inside)")
    names = estimate.names or ("x1", "x2")
    ax.set_xlabel(names[0], parse_math=False)
    ax.set_ylabel(names[1], parse_math=False)
    legend_above(ax)
    return ax


def _lay_out(ax: Axes, which: str, x: Floats, draws: Floats) -> Axis:
    """One axis, over the outermost contour and the data, short of any that would squeeze it."""
    axis = axis_for(x.clip(*np.quantile(x, [0.004, 0.996])), least=x.min(), room=0.1)
    axis.apply(ax, which, x)
    scale = getattr(ax, f"{which}axis").get_transform()
    shown = draws[draws > 0] if axis.linear_within == 0 else draws
    low, high = scale.transform(np.quantile(shown, [0.004, 0.996]))
    places = scale.transform(x)
    near = places[np.abs(places - (low + high) / 2) < 1.5 * (high - low)]
    low, high = near.min(initial=low), near.max(initial=high)
    ends = np.array([low, high]) + np.array([-0.06, 0.06]) * (high - low)
    getattr(ax, f"set_{which}lim")(scale.inverted().transform(ends))
    return axis


def _label(ax: Axes, pieces: list[Floats], text: str, angle: float) -> None:
    """Once, on the largest piece of a contour, and on its side in the given direction."""
    to_axes = ax.transData + ax.transAxes.inverted()
    placed = [to_axes.transform(piece) for piece in pieces if len(piece)]
    shown = [piece[((piece > 0.03) & (piece < 0.97)).all(axis=1)] for piece in placed]
    largest = max(
        (p for p in shown if len(p)), key=lambda p: np.ptp(p, axis=0).prod(), default=None
    )
    if largest is not None and np.ptp(largest, axis=0).max() > 0.02:
        spot = largest[np.argmax(largest @ [np.cos(angle), np.sin(angle)])]
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.3}
        style: dict[str, Any] = {"color": "C0", "size": "small", "ha": "center", "va": "center"}
        ax.annotate(text, tuple(to_axes.inverted().transform(spot)), bbox=box, **style)


def plot_regression(estimate: "RegressionEstimate", ax: Axes | None) -> Axes:
    """The curve, its band and its start; with several covariates, observed against fitted."""
    ax = ax or new_axes()
    x, y = map(thinned, estimate.data)
    if x.shape[1] == 1:
        t = np.linspace(estimate.data[0].min(), estimate.data[0].max(), 400)[:, None]
        ax.plot(x, y, ".", color="0.55", markersize=3, label="data")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # the picture shows any gaps
            ax.plot(t, estimate.predict(t), label="estimate")
            band = estimate.band(t)
        ax.fill_between(t[:, 0], *band, color="C0", alpha=0.2, linewidth=0, label="95% band")
        ax.plot(t, estimate.start(t), "--", color="0.2", linewidth=1, label="start")
        ax.set(xlabel="x", ylabel="y")
    else:
        ax.plot(estimate.predict(x), y, ".", color="0.55", markersize=3, label="data")
        ax.axline((y.mean(), y.mean()), slope=1, label="perfect fit")
        ax.set(xlabel="fitted", ylabel="y")
    legend_above(ax)
    return ax
