"""Fit what a request asks for to the columns of a file."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hjortglad import DensityEstimate, RegressionEstimate, fit_density, fit_regression
from hjortglad._arrays import Floats
from hjortglad.estimation.ties.table import nearest_gaps
from hjortglad.files.reading import Table, read_columns
from hjortglad.files.writing import csv_text

_FOR_DENSITIES = {"kernel", "support", "transform", "point_masses"}


@dataclass(frozen=True)
class Analysis:
    """A fitted estimate, the data behind it, and the text to write about it."""

    estimate: Any
    table: Table
    csv: str
    summary: str


def analyse(
    file: str | Path,
    column: Sequence[str | int] = (),
    response: str | int | None = None,
    decimal: str | None = None,
    *,
    weights: str | int | None = None,
    frequencies: str | int | None = None,
    **options: Any,
) -> Analysis:
    """A density of the columns, or a regression of `response` on them.

    `weights` and `frequencies` name columns. `options` go to `fit_density` or `fit_regression`;
    the names are those of config.yaml.
    """
    given = {"weights": weights, "frequencies": frequencies}
    extras = {key: str(name) for key, name in given.items() if name is not None}
    unsuited = {"degree"} if response is None else _FOR_DENSITIES
    if wrong := sorted(unsuited & {*options}):
        raise ValueError(
            f"{wrong[0]} does not apply {'without' if response is None else 'with'} a response"
        )
    wanted: list[str | None] = [str(name) for name in column] or [None]
    wanted += [] if response is None else [str(response)]
    table = read_columns(Path(file), [*wanted, *extras.values()], decimal)
    options |= dict(zip(extras, table.values[:, len(wanted) :].T, strict=True))
    table = table._replace(names=table.names[: len(wanted)], values=table.values[:, : len(wanted)])
    for key in ("bandwidth", "point_masses"):
        one = isinstance(options.get(key), list) and len(options[key]) == 1
        if one and (key == "bandwidth" or options[key] == ["auto"]):
            options[key] = options[key][0]
    if options.get("transform") == "none":
        options["transform"] = None
    data = pd.DataFrame(table.values, columns=table.names)
    estimate: Any
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        if response is None:
            estimate = fit_density(data, **options)
        else:
            estimate = fit_regression(data.iloc[:, :-1], data.iloc[:, -1], **options)
        csv = _csv(estimate, table, "point_masses" in options)
    lines = [
        f"{Path(file).name}: {', '.join(table.names)}",
        *(f"note: {note}" for note in table.notes),
        *(f"warning: {warning.message}" for warning in caught),
        estimate.summary(),
    ]
    return Analysis(estimate, table, csv, "\n".join(lines) + "\n")


def _csv(estimate: Any, table: Table, with_masses: bool) -> str:
    """The estimate on a grid or, in too many dimensions for one, at the observations."""
    points, names, label = table.values, table.names, "density"
    if isinstance(estimate, DensityEstimate):
        t, values = estimate.curve()
        if with_masses:
            added = np.setdiff1d(list(estimate.point_masses), t)
            order = np.argsort(np.append(t, added))
            t, values = np.append(t, added)[order], np.append(values, estimate.pdf(added))[order]
        points = t[:, None]
    elif isinstance(estimate, RegressionEstimate):
        points, names, label = points[:, :-1], names[:-1], "fitted"
        if len(names) == 1:
            points = np.linspace(points.min(), points.max(), 256)[:, None]
        values = estimate.predict(points)
    elif len(names) == 2:
        mesh, density = estimate.grid(64)
        points, values = mesh.reshape(-1, 2), density.ravel()
    else:
        values = estimate.pdf(points)
    frame = pd.DataFrame(np.column_stack([_distinct_text(axis) for axis in points.T]))
    frame[label] = values
    frame = frame.set_axis([*(names if len(names) > 1 else ["x"]), label], axis=1)
    if with_masses:
        frame["mass"] = [estimate.point_masses.get(value, 0.0) for value in points[:, 0]]
    return csv_text(frame)


def _distinct_text(x: Floats) -> list[str]:
    """Eight digits, or more where an offset would make neighbouring points print alike."""
    distinct = np.unique(x)
    with np.errstate(divide="ignore"):
        needed = np.log10(np.abs(x) / nearest_gaps(distinct)[np.searchsorted(distinct, x)]) + 5
    return [
        f"{value:.{digits}g}"
        for value, digits in zip(x, needed.clip(8, 17).astype(int), strict=True)
    ]
