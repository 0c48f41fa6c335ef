"""Plot bivariate densities and regressions. Imported on demand, as matplotlib is slow to load."""

import warnings
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from hjortglad._arrays import Floats
from hjortglad.plotting.axis import Axis, axis_for, axis_of, is_the_users, keep_in_view
from hjortglad.plotting.marks import layers_on, legend_outside, new_axes, next_label, thinned

if TYPE_CHECKING:
    from hjortglad import MultivariateDensityEstimate, RegressionEstimate

# The number of random draws whose densities set the contours' levels.
_DRAWS = 2000
# The axes span at least these quantiles of random draws from the estimate.
_IN_VIEW = (0.004, 0.996)


class _Contours(NamedTuple):
    """One bivariate estimate on an Axes: its legend line, and data and draws to keep in view."""

    line: Line2D
    dots: list[Line2D]
    data: Floats
    draws: Floats
    fixed_axes: bool  # the user had already set a scale or drawn on the axes


def plot_contours(
    estimate: "MultivariateDensityEstimate",
    ax: Axes | None,
    levels: Floats,
    data: bool,
    options: dict[str, Any],
) -> Axes:
    """Plot the data, and the contours that enclose the shares `levels` of the estimate's mass."""
    points, density = estimate.grid(120)
    ax, draws = ax or new_axes(), estimate.rvs(_DRAWS, random_state=0)
    layers, options = layers_on(ax, _Contours), normalize_kwargs(options, Line2D)
    sharing = [*ax.get_shared_x_axes().get_siblings(ax), *ax.get_shared_y_axes().get_siblings(ax)]
    fixed = layers[0].fixed_axes if layers else is_the_users(sharing, "xy")
    view, axes = ax.dataLim.frozen(), [axis_of(ax, which) for which in "xy"]
    in_a_group = bool(layers) or "label" in options
    dots = ax.plot(*thinned(estimate.data).T, ".", color="0.6", ms=2, label="data") if data else []
    label = next_label(layers) if layers else "estimate (share of mass inside)"
    (line,) = ax.plot([], [], **{"label": label} | options)
    layers.append(_Contours(line, dots, estimate.data, draws, fixed))
    for layer in layers if in_a_group else ():
        for dot in layer.dots:
            dot.set(color=layer.line.get_color(), alpha=0.35)
    heights, ends = estimate.pdf(draws), []
    for k, before in enumerate(axes):
        axis = _axis(ax, k, layers)
        view = view if axis == before else Bbox.null()
        ends.append(_ends(ax, k, layers))
        if estimate.data[:, k].min() >= 0:  # across zero, a density per decade can split a peak
            density = density * axis.stretch(points[..., k])
            heights = heights * axis.stretch(draws[:, k])
    style: dict[str, Any] = {"colors": [line.get_color()], "linewidths": line.get_linewidth()}
    style |= {"linestyles": line.get_linestyle(), "alpha": line.get_alpha(), "zorder": line.zorder}
    for turn, share in enumerate(np.sort(levels)[::-1]):
        level = np.quantile(heights, 1 - share)
        contour = ax.contour(points[..., 0], points[..., 1], density, [level], **style)
        del contour.sticky_edges.x[:], contour.sticky_edges.y[:]
        keep_in_view(ax, view, np.transpose(ends))
        _label(ax, contour.allsegs[0], f"{100 * share:g}%", 2.2 + 1.6 * turn, line.get_color())
    for axis_, name in zip((ax.xaxis, ax.yaxis), estimate.names or ("x1", "x2"), strict=True):
        if not axis_.get_label_text():
            axis_.set_label_text(name, parse_math=False)
    legend_outside(ax)
    return ax


def _axis(ax: Axes, k: int, layers: list[_Contours]) -> Axis:
    """Set and return coordinate k's scale: the user's, or one that does not squeeze the data."""
    which, x = "xy"[k], np.concatenate([layer.data[:, k] for layer in layers])
    if not layers[0].fixed_axes and getattr(ax, f"get_autoscale{which}_on")():
        axis_for(x.clip(*np.quantile(x, _IN_VIEW)), least=x.min(), room=0.1).apply(ax, which, x)
    return axis_of(ax, which)


def _ends(ax: Axes, k: int, layers: list[_Contours]) -> tuple[float, float]:
    """The limits of coordinate k that show the bulk of each layer, but not its far outliers."""
    axis, ends = (ax.xaxis, ax.yaxis)[k], []
    scale = axis.get_transform()
    for layer in layers:
        draws = layer.draws[:, k]
        shown = draws[draws > 0] if axis.get_scale() == "log" else draws
        low, high = scale.transform(np.quantile(shown, _IN_VIEW))
        places = scale.transform(layer.data[:, k])
        near = places[np.abs(places - (low + high) / 2) < 1.5 * (high - low)]
        ends += [*scale.inverted().transform([near.min(initial=low), near.max(initial=high)])]
    return min(ends), max(ends)


def _label(ax: Axes, pieces: list[Floats], text: str, angle: float, colour: Any) -> None:
    """Label a contour once, on its largest visible piece, on the side that `angle` points to."""
    to_axes = ax.transData + ax.transAxes.inverted()
    placed = [to_axes.transform(piece) for piece in pieces if len(piece)]
    shown = [piece[((piece > 0.03) & (piece < 0.97)).all(axis=1)] for piece in placed]
    largest = max(
        (p for p in shown if len(p)), key=lambda p: np.ptp(p, axis=0).prod(), default=None
    )
    if largest is not None and np.ptp(largest, axis=0).max() > 0.02:
        spot = largest[np.argmax(largest @ [np.cos(angle), np.sin(angle)])]
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.3}
        style: dict[str, Any] = {"color": colour, "size": "small", "ha": "center", "va": "center"}
        ax.annotate(text, tuple(to_axes.inverted().transform(spot)), bbox=box, **style)


class _Curve(NamedTuple):
    """One regression on an Axes: its line, and the data and start that may take its colour."""

    line: Line2D
    marks: list[Line2D]


def plot_regression(
    estimate: "RegressionEstimate",
    t: Floats | None,
    is_logarithmic: bool,
    ax: Axes | None,
    start: bool,
    data: bool,
    options: dict[str, Any],
) -> Axes:
    """Plot the curve, its band and its start at t; if t is None, observed against fitted values."""
    ax, (x, y) = ax or new_axes(), map(thinned, estimate.data)
    layers, options = layers_on(ax, _Curve), normalize_kwargs(options, Line2D)
    in_a_group = bool(layers) or "label" in options
    options.setdefault("label", next_label(layers))
    if t is None:
        (line,) = ax.plot(estimate.predict(x), y, ".", **options)
        marks = []
        ax.axline((y.mean(), y.mean()), slope=1, color="0.2", linewidth=1, label="perfect fit")
    else:
        is_free = not is_the_users(ax.get_shared_x_axes().get_siblings(ax), "x")
        if is_logarithmic and is_free and ax.get_autoscalex_on():
            # With a zero among the data, the axis is linear up to the next value.
            nearest = 10 ** np.floor(np.log10(estimate.data[0][estimate.data[0] > 0].min()))
            Axis(0.0 if t.min() > 0 else nearest / 2).apply(ax, "x", t)
        marks = ax.plot(x, y, ".", color="0.55", markersize=3, label="data") if data else []
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # the picture shows any gaps
            (line,), band = ax.plot(t, estimate.predict(t), **options), estimate.band(t)
        ax.fill_between(t[:, 0], *band, color=line.get_color(), alpha=0.2, lw=0, label="95% band")
        if start:
            marks += ax.plot(t, estimate.start(t), "--", color="0.2", linewidth=1, label="start")
    layers.append(_Curve(line, marks))
    for layer in layers if in_a_group else ():
        for mark in layer.marks:
            mark.set(color=layer.line.get_color(), alpha=0.5)
    ax.set_xlabel(ax.get_xlabel() or ("x" if x.shape[1] == 1 else "fitted"))
    ax.set_ylabel(ax.get_ylabel() or "y")
    legend_outside(ax)
    return ax
