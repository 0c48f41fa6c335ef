"""Plot a one-dimensional density estimate, alone or with others on the same axes."""

from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.container import BarContainer
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from hjortglad._arrays import Floats
from hjortglad.plotting.axis import (
    LINEAR,
    Axis,
    axis_for,
    axis_for_counts,
    axis_of,
    have_room,
    is_the_users,
    keep_in_view,
    tick_whole_numbers,
    values_in_view,
)
from hjortglad.plotting.marks import layers_on, legend_outside, new_axes, next_label, thinned

if TYPE_CHECKING:
    from hjortglad import DensityEstimate

# A peak above this multiple of the curve's typical height is cut off, lest it flatten the rest.
_TOWERING = 8
# A peak is counted if its prominence is at least this fraction of the curve's maximum.
_VISIBLE_RISE = 0.05
# A curve under this fraction of the panel's height cannot be told from zero.
_INVISIBLE = 0.003


@dataclass(eq=False)
class _Layer:
    """One estimate's artists on an Axes, kept because a later estimate may change the scale."""

    estimate: "DensityEstimate"
    line: Line2D
    start: Line2D | None
    data: Artist | None
    fixed_axis: bool  # the user had already set the scale or drawn on the axes
    bars: BarContainer | None = None
    drawn_in: tuple[Axis, str] | None = None  # the x axis, and the units of the heights
    marks: list[Any] = field(default_factory=list)  # of masses and spikes; redrawn with each layer

    def __post_init__(self) -> None:
        estimate = self.estimate
        self.curve = values_in_view(estimate) if estimate.discrete else estimate.curve()
        self.sample = thinned(smoothed_data(estimate))


def plot_density(
    estimate: "DensityEstimate", ax: Axes | None, start: bool, data: bool, options: dict[str, Any]
) -> Axes:
    """Add the estimate to `ax`, and redraw all estimates that share its x axis in common units."""
    ax, options = ax or new_axes(), normalize_kwargs(options, Line2D)
    layers, siblings = layers_on(ax, _Layer), ax.get_shared_x_axes().get_siblings(ax)
    earlier = [layer for other in siblings for layer in layers_on(other, _Layer)]
    fixed = earlier[0].fixed_axis if earlier else is_the_users(siblings, "x")
    views = [other.dataLim.frozen() for other in siblings]
    in_a_group = bool(layers) or "label" in options
    (line,) = ax.plot([], [], **{"label": next_label(layers)} | options)
    start_line = None
    if start and has_a_start(estimate):
        label = "start" if in_a_group else f"start ({estimate.start.name})"
        (start_line,) = ax.plot([], [], "--", color="0.35", linewidth=1, label=label)
    marks = _draw_data(estimate, ax) if data else None
    layers.append(_Layer(estimate, line, start_line, marks, fixed))
    for layer in layers if in_a_group else ():
        _colour_by_group(layer)

    everything, axis = [*earlier, layers[-1]], axis_of(ax, "x")
    if not fixed and ax.get_autoscalex_on() and ax.get_autoscaley_on():
        axis = _common_axis(everything)
        axis.apply(ax, "x", np.concatenate([layer.curve[0][[0, -1]] for layer in everything]))
    per_decade = axis != LINEAR and all(_keeps_its_peaks(layer, axis) for layer in everything)
    for other, view in zip(siblings, views, strict=True):
        if own := layers_on(other, _Layer):
            _lay_out(other, own, axis, axis if per_decade else LINEAR, view)
    ax.set_xlabel(ax.get_xlabel() or "x")
    legend_outside(ax)
    return ax


def has_a_start(estimate: "DensityEstimate") -> bool:
    """Whether the estimate has a non-uniform parametric start worth drawing and diagnosing."""
    return (
        not estimate.discrete
        and estimate.start.name != "uniform"
        and estimate.bandwidth < np.inf
        and _mass_apart(estimate) < 0.99
    )


def start_as_drawn(estimate: "DensityEstimate", t: Floats) -> Floats:
    """The start's density at t, times the probability outside the point masses and spikes."""
    return (1 - _mass_apart(estimate)) * estimate.start.pdf(t)


def _mass_apart(estimate: "DensityEstimate") -> float:
    return sum((estimate.point_masses | estimate.spikes).values())


def smoothed_data(estimate: "DensityEstimate") -> Floats:
    """The observations that are not at a point mass or spike; all of them if none would remain."""
    x = estimate.data
    rest = x[~np.isin(x, [*estimate.point_masses, *estimate.spikes])]
    return rest if rest.size else x


def on_a_spike(estimate: "DensityEstimate", t: Floats) -> np.ndarray:
    """Which t may be on a spike (a tied value's narrow peak): up to halfway to the next value."""
    found, x = np.zeros(t.size, bool), estimate.data
    for value in estimate.spikes:
        found |= np.abs(t - value) <= 0.5 * np.abs(x[x != value] - value).min()
    return found


def _common_axis(layers: list[_Layer]) -> Axis:
    x = np.concatenate([layer.sample for layer in layers])
    discrete = [layer.estimate.discrete for layer in layers]
    if any(discrete):
        return axis_for_counts(x, [layer.curve[0] for layer in layers]) if all(discrete) else LINEAR
    return axis_for(x, least=min(layer.estimate.data[0] for layer in layers))


def _keeps_its_peaks(layer: _Layer, axis: Axis) -> bool:
    """Whether the density per decade has no extra peaks, as it can if a peak lies across zero."""
    from scipy.signal import find_peaks  # slow to import

    if layer.estimate.discrete or layer.estimate.data[0] >= 0 or axis.linear_within == 0:
        return not layer.estimate.discrete
    t, density = _beside_the_spikes(layer.estimate, *_along(layer, axis))
    plain, stretched = (
        find_peaks(np.pad(heights, 1), prominence=_VISIBLE_RISE * heights.max())[0].size
        for heights in (density, density * axis.stretch(t))
    )
    return bool(stretched <= plain)


def _lay_out(ax: Axes, layers: list[_Layer], axis: Axis, units: Axis, view: Bbox) -> None:
    """Redraw the layers as densities per unit of `units`. `view` holds the earlier data limits."""
    discrete = [layer for layer in layers if layer.estimate.discrete]
    as_probabilities, points = len(discrete) == len(layers), []
    for layer in layers:
        if layer in discrete:
            points += _set_bars(ax, layer, discrete, as_probabilities)
        else:
            top, (t, heights) = _set_curves(layer, axis, units), np.array(layer.line.get_data())
            # The view leaves out tails that are beyond the data and too low to see.
            seen = np.append(t[heights > _INVISIBLE * top], layer.estimate.data[[0, -1]])
            points += [(seen.min(), 0), (seen.max(), top / (1 + ax.get_ymargin()))]
        layer.line.sticky_edges.y[:] = [0]
    density_label = "density" if units == LINEAR else "density per decade"
    label = "probability" if as_probabilities else density_label
    before = layers[0].drawn_in or (axis, "")
    if ax.get_ylabel() in ("", before[1]):
        ax.set_ylabel(label)
    is_outdated = before[1] and before != (axis, label) and not layers[0].fixed_axis
    layers[0].drawn_in = axis, label
    keep_in_view(ax, Bbox.null() if is_outdated else view, points)
    _mark_masses(ax, [layer for layer in layers if layer not in discrete])


def _along(layer: _Layer, axis: Axis) -> tuple[Floats, Floats]:
    """Points dense enough to trace the curve on this axis, and the density at them."""
    t, density = layer.curve
    if axis == LINEAR:
        return t, density
    shown = axis.filled_in(t, layer.sample[layer.sample > 0].min(initial=t[-1]) / 3)
    return shown, np.interp(shown, t, density)


def _set_curves(layer: _Layer, axis: Axis, units: Axis) -> float:
    """Set the data of the estimate's and the start's lines; return the upper y limit they need."""
    estimate, (t, density) = layer.estimate, _along(layer, axis)
    heights = density * units.stretch(t)
    layer.line.set_data(t, heights)
    if layer.start:
        layer.start.set_data(t, start_as_drawn(estimate, t) * units.stretch(t))
    if sum(estimate.spikes.values()) > 0.9:
        return float(1.15 * heights.max())
    beside = np.interp(t, *_beside_the_spikes(estimate, t, heights))
    usual = np.quantile(np.interp(layer.sample, t, beside), 0.75)
    top = beside.max() or heights.max() or 1 / np.ptp(t)
    return float(usual * _TOWERING / 2 if top > _TOWERING * usual > 0 else 1.15 * top)


def _beside_the_spikes(estimate: "DensityEstimate", t: Floats, heights: Floats) -> Floats:
    kept = ~on_a_spike(estimate, t)
    return np.array([t, heights])[:, kept if kept.any() else slice(None)]


def _set_bars(
    ax: Axes, layer: _Layer, discrete: list[_Layer], as_probabilities: bool
) -> list[tuple[float, float]]:
    """Draw a discrete estimate as bars, or steps if too thin. Return two corners to keep in view.

    Unless `as_probabilities`, heights are divided by the step, to be comparable with densities.
    """
    (values, masses), x, line = layer.curve, layer.estimate.data, layer.line
    step, offset = np.diff(values).min(), 0.0
    unit, width = 1 if as_probabilities else step, 0.8 * step / len(discrete)
    if layer.bars:
        line.set_label(layer.bars.get_label())
        layer.bars.remove()
        layer.bars = None
    if have_room([other.curve[0] for other in discrete]):
        offset = width * (discrete.index(layer) + 0.5) - 0.4 * step
        style: dict[str, Any] = {
            "color": line.get_color(),
            "alpha": line.get_alpha(),
            "label": line.get_label(),
        }
        layer.bars = ax.bar(values + offset, masses / unit, width, **style)
        line.set_label("_only for its colour")
        tick_whole_numbers(ax, values)
    else:
        line.set(data=(values, masses / unit), drawstyle="steps-mid")
    seen, counts = np.unique(x, return_counts=True)
    if isinstance(layer.data, Line2D):
        layer.data.set_data(seen + offset, counts / x.size / unit)
    top = 1.05 * max(masses.max(), counts.max() / x.size) / unit
    return [(values[0] - 0.4 * step, 0), (values[-1] + 0.4 * step, top)]


def _draw_data(estimate: "DensityEstimate", ax: Axes) -> Artist:
    """Draw the data as a rug, as needles of counts if ties are many, or as dots if discrete."""
    if estimate.discrete:
        return ax.plot([], [], "o", color="0.1", ms=5, mec="white", label="observed share")[0]
    x = smoothed_data(estimate)
    values, counts = np.unique(x, return_counts=True)
    if values.size > 0.8 * x.size:
        rug = thinned(x)
        return ax.plot(rug, 0 * rug, "|", color="0.2", alpha=0.4, markersize=12, label="data")[0]
    shown = np.union1d(thinned(np.arange(values.size) * 1.0).astype(int), np.argsort(counts)[-200:])
    return ax.vlines(
        values[shown],
        0,
        0.2 * counts[shown] / counts.max(),
        transform=ax.get_xaxis_transform(),
        color="0.5",
        linewidth=0.7,
        label=f"data (up to {counts.max()} equal values)",
    )


def _colour_by_group(layer: _Layer) -> None:
    """Give a layer's start and data its line's colour, and generic labels for a shared legend."""
    for artist in (layer.start, layer.data):
        if artist:
            artist.set(color=layer.line.get_color(), alpha=1 if layer.estimate.discrete else 0.6)
            artist.set_label(str(artist.get_label()).split(" (")[0])


def _mark_masses(ax: Axes, layers: list[_Layer]) -> None:
    """Draw point masses as stems against a second y axis, and label spikes with their shares."""
    largest = max((p for layer in layers for p in layer.estimate.point_masses.values()), default=0)
    unit = 0.9 * min(ax.get_ylim()[1], ax.dataLim.y1) / (largest or 1)
    for rank, layer in enumerate(layers):
        while layer.marks:
            layer.marks.pop().remove()
        colour = layer.line.get_color()
        for value, mass in layer.estimate.spikes.items():
            place, where = (value, 0.98 - 0.06 * rank), ax.get_xaxis_transform()
            text = ax.annotate(f" {mass:.1%}", place, xycoords=where, va="top", size="small")
            text.set_color(colour)
            layer.marks.append(text)
        values, masses = np.array(list(layer.estimate.point_masses.items())).reshape(-1, 2).T
        if masses.any():
            colour = colour if len(layers) > 1 else "C1"
            layer.marks.append(ax.vlines(values, 0, unit * masses, color=colour))
            layer.marks += ax.plot(
                values, unit * masses, "o", color=colour, ms=4, label="point mass"
            )
    if largest:
        maps: Any = partial(np.multiply, 1 / unit), partial(np.multiply, unit)
        right = ax.secondary_yaxis("right", functions=maps)
        right.set_ylabel("probability of a point mass")
        right.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        layers[0].marks.append(right)
