"""Pictures of a one-dimensional density and its diagnostics."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from hjortglad._arrays import Floats, nearest_in
from hjortglad.plotting.axis import Axis, axis_for
from hjortglad.plotting.marks import legend_above, new_axes, thinned

if TYPE_CHECKING:
    from hjortglad import DensityEstimate


def plot_density(estimate: "DensityEstimate", ax: Axes | None) -> Axes:
    """The estimate, its start and the data, with stems for any point masses."""
    ax, axis = ax or new_axes(), _axis_for(estimate)
    t, density = estimate.curve()
    if axis.linear_within < np.inf:
        shown = axis.filled_in(t, estimate.data[0] / 3)
        t, density = shown, np.interp(shown, t, density)
    axis.apply(ax, "x", t)
    heights = density * axis.stretch(t)
    ax.plot(t, heights, label="estimate")
    masses = estimate.point_masses | estimate.spikes
    if (
        estimate.start.name != "uniform"
        and estimate.bandwidth < np.inf
        and sum(masses.values()) < 0.99
    ):
        start = _start_as_drawn(estimate, t) * axis.stretch(t)
        ax.plot(t, start, "--", color="0.35", linewidth=1, label=f"start ({estimate.start.name})")
    top = _highest_beside(t, heights, list(estimate.spikes))
    # A pole, like a spike, runs off the top rather than flatten the rest.
    usual = np.quantile(np.interp(thinned(_smoothed_data(estimate)), t, heights), 0.75)
    if masses or top > 8 * usual > 0:
        ax.set_ylim(0, min(1.25 * top, 4 * usual) if top > 8 * usual > 0 else 1.25 * top)
    _draw_data(estimate, ax)
    _draw_masses(estimate, ax)
    ax.set(xlabel="x", ylabel="density" + " per decade" * (axis.linear_within < np.inf))
    ax.legend(fontsize="small")
    return ax


def plot_correction(estimate: "DensityEstimate", ax: Axes) -> None:
    """r̂ and its 95% band, against the 1 of a true start; and the plain ratio, if it differs."""
    t, near_data = _central_points(estimate)
    band = np.where(near_data, np.clip(estimate.correction_band(t), 0.02, 50), np.nan)
    correction = np.where(near_data, estimate.correction(t), np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(near_data, estimate.pdf(t) / _start_as_drawn(estimate, t), np.nan)
    ratio[np.isin(t, [*estimate.spikes])] = np.nan
    if np.allclose(ratio, correction, rtol=0.005, atol=0, equal_nan=True):
        ax.plot(t, correction, label=r"$\hat r$ = estimate / start")
    else:
        ax.plot(t, correction, label=r"$\hat r$, less the effects of floor and tempering")
        ax.plot(t, ratio, ":", color="black", linewidth=0.9, label="estimate / start")
    ax.fill_between(t, *band, color="0.85", linewidth=0, label="95% pointwise band")
    ax.axhline(1, linestyle="--", color="0.35", linewidth=0.7, label="if the start were true")
    low, high = np.nanmin([*band[0], 0.45]), np.nanmax([*band[1], 2.2])
    ax.set(yscale="log", ylabel="correction factor", ylim=(low, high))
    ticks = (0.25, 0.5, 1, 2, 4) if 0.15 < low < high < 7 else (0.04, 0.2, 1, 5, 25)
    shown = [tick for tick in ticks if low < tick < high]
    ax.set_yticks(shown, map(str, shown))
    ax.tick_params(axis="y", which="minor", left=False, labelleft=False)
    legend_above(ax, columns=2)


def plot_z_curve(estimate: "DensityEstimate", ax: Axes) -> None:
    """The Z curve with the fuller variance, against ±1.96."""
    t, near_data = _central_points(estimate)
    ax.plot(t, np.where(near_data, estimate.z_curve(t, "full"), np.nan), label="$Z$, full variance")
    ax.axhspan(-1.96, 1.96, color="0.85", linewidth=0, label="±1.96")
    low, high = ax.get_ylim()
    ax.set(ylabel="$Z$", ylim=(min(low, -3), max(high, 3)))
    legend_above(ax)


def _start_as_drawn(estimate: "DensityEstimate", t: Floats) -> Floats:
    """Scaled to the mass that point masses and spikes leave."""
    return (1 - sum((estimate.point_masses | estimate.spikes).values())) * estimate.start.pdf(t)


def _axis_for(estimate: "DensityEstimate") -> Axis:
    return axis_for(_smoothed_data(estimate), least=estimate.data[0])


def _smoothed_data(estimate: "DensityEstimate") -> Floats:
    x = estimate.data
    rest = x[~np.isin(x, [*estimate.point_masses, *estimate.spikes])]
    return rest if rest.size else x


def _highest_beside(t: Floats, heights: Floats, spikes: list[float]) -> float:
    """The curve's top, were the spikes not there."""
    kept = np.ones(t.size, bool)
    for value in spikes:
        kept &= np.abs(t - value) > 1e-4 * np.ptp(t)
    return float(heights[kept].max(initial=0)) or 1 / float(np.ptp(t))


def _draw_data(estimate: "DensityEstimate", ax: Axes) -> None:
    """A rug or, where that would hide ties, a needle as tall as each value's count."""
    x = _smoothed_data(estimate)
    values, counts = np.unique(x, return_counts=True)
    if values.size > 0.8 * x.size:
        rug = thinned(x)
        ax.plot(rug, np.zeros_like(rug), "|", color="0.2", alpha=0.4, label="data", clip_on=False)
        return
    shown = np.union1d(thinned(np.arange(values.size) * 1.0).astype(int), np.argsort(counts)[-200:])
    ax.set_ylim(bottom=0)
    ax.vlines(
        values[shown],
        0,
        0.2 * counts[shown] / counts.max(),
        transform=ax.get_xaxis_transform(),
        color="0.5",
        linewidth=0.7,
        label=f"counts (up to {counts.max()})",
    )


def _draw_masses(estimate: "DensityEstimate", ax: Axes) -> None:
    """Stems against a second axis for point masses, and their shares beside spikes."""
    top = ax.get_ylim()[1]
    for value, mass in estimate.spikes.items():
        ax.annotate(f" {mass:.1%}", (value, 0.97 * top), va="top", color="C0", size="small")
    values, masses = np.array(list(estimate.point_masses.items())).reshape(-1, 2).T
    if masses.any():
        unit = 0.9 * top / masses.max()
        ax.vlines(values, 0, unit * masses, color="C1")
        ax.plot(values, unit * masses, "o", color="C1", markersize=4, label="point mass")
        right = ax.secondary_yaxis("right", functions=(lambda y: y / unit, lambda p: p * unit))
        right.set_ylabel("probability of a point mass")
        right.yaxis.set_major_locator(MaxNLocator(5))


def _central_points(estimate: "DensityEstimate") -> tuple[Floats, np.ndarray]:
    """Points among the data, and which have an observation within about two bandwidths."""
    x, axis = _smoothed_data(estimate), _axis_for(estimate)
    low, high = np.quantile(x, [0.005, 0.995])
    by_mass = estimate.ppf(np.linspace(0.005, 0.995, 199)).clip(low, high)
    t = np.union1d(
        np.linspace(low, high, 200),
        np.append(by_mass, np.quantile(x, np.linspace(0.005, 0.995, 50))),
    )
    distances = np.abs(t - x[nearest_in(x, t)])
    reach = 2 * estimate.bandwidth * axis.stretch(t) / axis.stretch(x[[x.size // 2]])
    # Rounded values stand for the whole way to their neighbours.
    steps = np.diff(np.unique(x))
    step = np.median(steps) if 0 < steps.size < 0.8 * x.size else 0
    return t, distances <= np.maximum(reach, step)
