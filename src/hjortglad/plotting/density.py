"""The picture of a one-dimensional estimate, alone or beside others on the same axes."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.container import BarContainer
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from hjortglad._arrays import Floats
from hjortglad.plotting.axis import LINEAR, Axis, axis_for, axis_of
from hjortglad.plotting.marks import layers_on, legend_outside, new_axes, next_label, thinned

if TYPE_CHECKING:
    from hjortglad import DensityEstimate

# A peak over this multiple of the curve's usual height runs off the top, or it would flatten the
# rest.
_TOWERING = 8
# More values than this are drawn as a line of steps, as bars would be too thin to see.
_MOST_BARS = 400


@dataclass(eq=False)
class _Layer:
    """One estimate on some axes. A later one may change their scale, and so its heights."""

    estimate: "DensityEstimate"
    line: Line2D
    start: Line2D | None
    data: Artist | None
    bars: BarContainer | None
    fixed_axis: bool  # the axes had a scale or a picture of the user's own
    height_before: float  # of that picture
    marks: list[Any] = field(default_factory=list)  # made anew with each layer

    def __post_init__(self) -> None:
        self.curve, self.sample = self.estimate.curve(), thinned(smoothed_data(self.estimate))


def plot_density(
    estimate: "DensityEstimate", ax: Axes | None, start: bool, data: bool, options: dict[str, Any]
) -> Axes:
    """Add the estimate, then lay out all that share the x axis in the same units."""
    ax, options = ax or new_axes(), normalize_kwargs(options, Line2D)
    layers, siblings = layers_on(ax, _Layer), ax.get_shared_x_axes().get_siblings(ax)
    earlier = [layer for other in siblings for layer in layers_on(other, _Layer)]
    fixed = earlier[0].fixed_axis if earlier else ax.has_data() or ax.get_xscale() != "linear"
    height = ax.dataLim.y1 if ax.has_data() else 0
    in_a_group = bool(layers) or "label" in options
    (line,) = ax.plot([], [], **{"label": next_label(layers)} | options)
    start_line = None
    if start and has_a_start(estimate):
        label = "start" if in_a_group else f"start ({estimate.start.name})"
        (start_line,) = ax.plot([], [], "--", color="0.35", linewidth=1, label=label)
    marks, bars = _draw_data(estimate, ax) if data else None, _draw_bars(estimate, line, ax)
    layers.append(_Layer(estimate, line, start_line, marks, bars, fixed, height))
    for layer in layers if in_a_group else ():
        _colour_by_group(layer)

    everything = [*earlier, layers[-1]]
    axis = axis_of(ax, "x") if fixed else _common_axis(everything)
    if not fixed:
        axis.apply(ax, "x", np.concatenate([layer.curve[0][[0, -1]] for layer in everything]))
    for other in siblings:
        if own := layers_on(other, _Layer):
            _lay_out(other, own, axis)
    ax.set_xlabel(ax.get_xlabel() or "x")
    legend_outside(ax)
    return ax


def has_a_start(estimate: "DensityEstimate") -> bool:
    """Whether there is a start to draw and to diagnose."""
    return (
        not estimate.discrete
        and estimate.start.name != "uniform"
        and estimate.bandwidth < np.inf
        and _mass_apart(estimate) < 0.99
    )


def start_as_drawn(estimate: "DensityEstimate", t: Floats) -> Floats:
    """Scaled to the mass that point masses and spikes leave."""
    return (1 - _mass_apart(estimate)) * estimate.start.pdf(t)


def _mass_apart(estimate: "DensityEstimate") -> float:
    return sum((estimate.point_masses | estimate.spikes).values())


def smoothed_data(estimate: "DensityEstimate") -> Floats:
    """The observations that are on no point mass or spike, or else all."""
    x = estimate.data
    rest = x[~np.isin(x, [*estimate.point_masses, *estimate.spikes])]
    return rest if rest.size else x


def on_a_spike(estimate: "DensityEstimate", t: Floats) -> np.ndarray:
    """Which points may be: a spike reaches halfway to the next value at most."""
    found, x = np.zeros(t.size, bool), estimate.data
    for value in estimate.spikes:
        found |= np.abs(t - value) <= 0.5 * np.abs(x[x != value] - value).min()
    return found


def _common_axis(layers: list[_Layer]) -> Axis:
    if any(layer.estimate.discrete for layer in layers):
        return LINEAR
    least = min(layer.estimate.data[0] for layer in layers)
    return axis_for(np.concatenate([layer.sample for layer in layers]), least)


def _lay_out(ax: Axes, layers: list[_Layer], axis: Axis) -> None:
    discrete = [layer for layer in layers if layer.estimate.discrete]
    as_probabilities = len(discrete) == len(layers)
    tops = [
        _set_bars(layer, discrete, as_probabilities)
        if layer in discrete
        else _set_curves(layer, axis)
        for layer in layers
    ]
    ax.relim()
    ax.autoscale(axis="x")
    ax.set_ylim(0, max(*tops, 1.05 * layers[0].height_before))
    ax.set_ylabel(
        "probability" if as_probabilities else "density" + " per decade" * (axis != LINEAR)
    )
    _mark_masses(ax, [layer for layer in layers if layer not in discrete])


def _set_curves(layer: _Layer, axis: Axis) -> float:
    """Give its lines their heights in the axis's units, and return the room that they need."""
    estimate, (t, density) = layer.estimate, layer.curve
    if axis != LINEAR:
        shown = axis.filled_in(t, layer.sample[layer.sample > 0].min(initial=t[-1]) / 3)
        t, density = shown, np.interp(shown, t, density)
    heights = density * axis.stretch(t)
    layer.line.set_data(t, heights)
    if layer.start:
        layer.start.set_data(t, start_as_drawn(estimate, t) * axis.stretch(t))
    if sum(estimate.spikes.values()) > 0.9:
        return float(1.15 * heights.max())
    beside = np.interp(t, *_beside_the_spikes(estimate, t, heights))
    usual = np.quantile(np.interp(thinned(estimate.data), t, beside), 0.75)
    top = beside.max() or heights.max() or 1 / np.ptp(t)
    return float(usual * _TOWERING / 2 if top > _TOWERING * usual > 0 else 1.15 * top)


def _beside_the_spikes(estimate: "DensityEstimate", t: Floats, heights: Floats) -> Floats:
    """The points and heights of the curve, less those on a spike."""
    kept = ~on_a_spike(estimate, t)
    return np.array([t, heights])[:, kept if kept.any() else slice(None)]


def _draw_bars(estimate: "DensityEstimate", line: Line2D, ax: Axes) -> BarContainer | None:
    if not estimate.discrete or (values := estimate.grid()[0]).size > _MOST_BARS:
        return None
    if (values == values.round()).all():
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    label = line.get_label()
    line.set_label("_only for its colour")
    return ax.bar(values, 0, color=line.get_color(), alpha=line.get_alpha(), label=label)


def _set_bars(layer: _Layer, discrete: list[_Layer], as_probabilities: bool) -> float:
    """Side by side for several estimates. Among densities, their heights are densities too."""
    (values, masses), x = layer.curve, layer.estimate.data
    step = np.diff(values).min()
    unit, width = 1 if as_probabilities else step, 0.8 * step / len(discrete)
    left = values - 0.4 * step + width * discrete.index(layer)
    if layer.bars:
        for bar, place, mass in zip(layer.bars, left, masses, strict=True):
            bar.set_bounds(place, 0, width, mass / unit)
    else:
        layer.line.set(data=(values, masses / unit), drawstyle="steps-mid")
    seen, counts = np.unique(x, return_counts=True)
    if isinstance(layer.data, Line2D):
        offset = left[0] - values[0] + width / 2 if layer.bars else 0
        layer.data.set_data(seen + offset, counts / x.size / unit)
    return float(1.1 * max(masses.max(), counts.max() / x.size) / unit)


def _draw_data(estimate: "DensityEstimate", ax: Axes) -> Artist:
    """A rug or, where that would hide ties, a needle as tall as each value's count."""
    if estimate.discrete:
        return ax.plot([], [], ".", color="0.1", markersize=3, label="share of the rows")[0]
    x = smoothed_data(estimate)
    values, counts = np.unique(x, return_counts=True)
    if values.size > 0.8 * x.size:
        rug = thinned(x)
        return ax.plot(rug, 0 * rug, "|", color="0.2", alpha=0.4, label="data", clip_on=False)[0]
    shown = np.union1d(thinned(np.arange(values.size) * 1.0).astype(int), np.argsort(counts)[-200:])
    return ax.vlines(
        values[shown],
        0,
        0.2 * counts[shown] / counts.max(),
        transform=ax.get_xaxis_transform(),
        color="0.5",
        linewidth=0.7,
        label=f"counts (up to {counts.max()})",
    )


def _colour_by_group(layer: _Layer) -> None:
    """Its start and data take its colour, and the legend names each kind of mark once."""
    for artist in (layer.start, None if layer.estimate.discrete else layer.data):
        if artist:
            artist.set(color=layer.line.get_color(), alpha=0.6)
            artist.set_label(str(artist.get_label()).split(" (")[0])


def _mark_masses(ax: Axes, layers: list[_Layer]) -> None:
    """Stems against one second axis for all point masses, and their shares beside spikes."""
    largest = max((p for layer in layers for p in layer.estimate.point_masses.values()), default=0)
    unit = 0.9 * ax.get_ylim()[1] / (largest or 1)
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
        maps: Any = lambda y: y / unit, lambda p: p * unit
        right = ax.secondary_yaxis("right", functions=maps)
        right.set_ylabel("probability of a point mass")
        right.yaxis.set_major_locator(MaxNLocator(5))
        layers[0].marks.append(right)
