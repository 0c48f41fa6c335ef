"""Pictures of fitted estimates. Imported on demand, as matplotlib is slow to load."""

import warnings
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from hjortglad._arrays import Floats

if TYPE_CHECKING:
    from hjortglad import DensityEstimate, MultivariateDensityEstimate, RegressionEstimate

_MOST_MARKS = 2000


def plot_density(estimate: "DensityEstimate", ax: Axes | None) -> Axes:
    """The estimate, its start and a rug of the data."""
    ax = ax or _new_axes()
    t, density = estimate.curve()
    ax.plot(t, density, label="estimate")
    if estimate.start.name != "uniform":
        label = f"start ({estimate.start.name})"
        ax.plot(t, estimate.start.pdf(t), "--", color="0.35", linewidth=1, label=label)
    rug = _thinned(estimate.data)
    ax.plot(rug, np.zeros_like(rug), "|", color="0.2", alpha=0.4, label="data")
    ax.set(xlabel="x", ylabel="density")
    ax.legend()
    return ax


def plot_correction(estimate: "DensityEstimate", ax: Axes) -> None:
    """r̂ and its 95% band, against the 1 of a true start."""
    t = _central_points(estimate)
    correction, band = estimate.correction(t), np.clip(estimate.correction_band(t), 0.02, 50)
    ax.plot(t, correction, label=r"$\hat r$")
    ax.fill_between(t, *band, color="0.85", linewidth=0, label="95% pointwise band")
    ax.axhline(1, linestyle="--", color="0.35", linewidth=0.7, label="if the start were true")
    low, high = min(np.nanmin(band), 0.45), max(np.nanmax(band), 2.2)
    ax.set(yscale="log", ylabel="correction factor", ylim=(low, high))
    ticks = (0.5, 1, 2) if high / low < 20 else (0.04, 0.2, 1, 5, 25)
    shown = [tick for tick in ticks if low < tick < high]
    ax.set_yticks(shown, map(str, shown))
    ax.minorticks_off()
    _legend_above(ax)


def plot_z_curve(estimate: "DensityEstimate", ax: Axes) -> None:
    """The Z curve with the fuller variance, against ±1.96."""
    t = _central_points(estimate)
    ax.plot(t, estimate.z_curve(t, "full"), label="$Z$, full variance")
    ax.axhspan(-1.96, 1.96, color="0.85", linewidth=0, label="±1.96")
    low, high = ax.get_ylim()
    ax.set(ylabel="$Z$", ylim=(min(low, -3), max(high, 3)))
    _legend_above(ax)


def plot_contours(estimate: "MultivariateDensityEstimate", ax: Axes | None) -> Axes:
    """The data, and the contours that enclose given shares of the estimate's mass."""
    points, density = estimate.grid(120)
    ax = ax or _new_axes()
    ax.plot(*_thinned(estimate.data).T, ".", color="0.6", markersize=2, label="data")
    shares = np.array([0.95, 0.8, 0.5, 0.2])
    levels = np.quantile(estimate.pdf(estimate.rvs(2000, random_state=0)), 1 - shares)
    lines = ax.contour(points[..., 0], points[..., 1], density, np.unique(levels), colors="C0")
    labels = {level: f"{share:.0%}" for level, share in zip(levels, shares, strict=True)}
    for label in ax.clabel(lines, fmt=labels, fontsize="small"):
        label.set_bbox({"facecolor": "white", "edgecolor": "none", "pad": 0.3})
    ax.plot([], [], color="C0", label="estimate (share of mass inside)")
    names = estimate.names or ("x1", "x2")
    ax.set_xlabel(names[0], parse_math=False)
    ax.set_ylabel(names[1], parse_math=False)
    ax.legend()
    return ax


def plot_regression(estimate: "RegressionEstimate", ax: Axes | None) -> Axes:
    """The curve and its start over the data; with several covariates, observed against fitted."""
    ax = ax or _new_axes()
    x, y = map(_thinned, estimate.data)
    if x.shape[1] == 1:
        t = np.linspace(estimate.data[0].min(), estimate.data[0].max(), 400)[:, None]
        ax.plot(x, y, ".", color="0.55", markersize=3, label="data")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # the picture shows any gaps
            ax.plot(t, estimate.predict(t), label="estimate")
        ax.plot(t, estimate.start(t), "--", color="0.2", linewidth=1, label="start")
        ax.set(xlabel="x", ylabel="y")
    else:
        ax.plot(estimate.predict(x), y, ".", color="0.55", markersize=3, label="data")
        ax.axline((y.mean(), y.mean()), slope=1, label="perfect fit")
        ax.set(xlabel="fitted", ylabel="y")
    ax.legend()
    return ax


def _central_points(estimate: "DensityEstimate") -> Floats:
    """Where there are data enough for the normal approximations to mean something."""
    low, high = np.quantile(estimate.data, [0.005, 0.995])
    by_mass = estimate.ppf(np.linspace(0.01, 0.99, 99)).clip(low, high)
    return np.union1d(np.linspace(low, high, 200), by_mass)


def _legend_above(ax: Axes) -> None:
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0, fontsize="small")


def _thinned(rows: Floats) -> Floats:
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_MARKS)).round().astype(int)]


def _new_axes() -> Axes:
    from matplotlib import pyplot

    return pyplot.subplots()[1]
