"""Pictures of estimates in several variables. Imported on demand, as matplotlib is slow to load."""

import warnings
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from hjortglad.plotting.marks import new_axes, thinned

if TYPE_CHECKING:
    from hjortglad import MultivariateDensityEstimate, RegressionEstimate


def plot_contours(estimate: "MultivariateDensityEstimate", ax: Axes | None) -> Axes:
    """The data, and the contours that enclose given shares of the estimate's mass."""
    points, density = estimate.grid(120)
    ax = ax or new_axes()
    ax.plot(*thinned(estimate.data).T, ".", color="0.6", markersize=2, label="data")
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
    ax = ax or new_axes()
    x, y = map(thinned, estimate.data)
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
