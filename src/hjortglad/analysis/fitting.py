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
from hjortglad.files.reading import Table, read_columns
from hjortglad.files.writing import csv_text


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
    **options: Any,
) -> Analysis:
    """A density of the columns, or a regression of `response` on them.

    `options` go to `fit_density` or `fit_regression`; the names are those of config.yaml.
    """
    unsuited = {"degree"} if response is None else {"kernel", "support"}
    if wrong := sorted(unsuited & set(options)):
        raise ValueError(
            f"{wrong[0]} does not apply {'without' if response is None else 'with'} a response"
        )
    wanted: list[str | None] = [str(name) for name in column] or [None]
    table = read_columns(
        Path(file), wanted if response is None else [*wanted, str(response)], decimal
    )
    if isinstance(options.get("bandwidth"), list) and len(options["bandwidth"]) == 1:
        options["bandwidth"] = options["bandwidth"][0]
    data = pd.DataFrame(table.values, columns=table.names)
    estimate: Any
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        if response is None:
            estimate = fit_density(data, **options)
        else:
            estimate = fit_regression(data.iloc[:, :-1], data.iloc[:, -1], **options)
        csv = _csv(estimate, table)
    lines = [
        f"{Path(file).name}: {', '.join(table.names)}",
        *(f"note: {note}" for note in table.notes),
        *(f"warning: {warning.message}" for warning in caught),
        estimate.summary(),
    ]
    return Analysis(estimate, table, csv, "\n".join(lines) + "\n")


def _csv(estimate: Any, table: Table) -> str:
    """The estimate on a grid or, in too many dimensions for one, at the observations."""
    points, names, label = table.values, table.names, "density"
    if isinstance(estimate, DensityEstimate):
        t, values = estimate.curve()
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
    return csv_text(frame.set_axis([*(names if len(names) > 1 else ["x"]), label], axis=1))


def _distinct_text(x: Floats) -> list[str]:
    """Eight digits, or more where an offset would make neighbouring points print alike."""
    gaps = np.diff(np.unique(x))
    digits = int(np.clip(np.log10(np.abs(x).max() / gaps.min()) + 5, 8, 17))
    return [f"{value:.{digits}g}" for value in x]
