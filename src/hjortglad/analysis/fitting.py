"""Fit what a request asks for to the columns of a file."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from hjortglad import fit_density, fit_regression
from hjortglad._arrays import as_count
from hjortglad.analysis.output import estimate_csv
from hjortglad.files.reading import Table, read_columns, source_name

_FOR_READING = ("delimiter", "header_row", "encoding", "missing", "sheet")
_FOR_DENSITIES = {
    "kernel",
    "support",
    "transform",
    "point_masses",
    "floor",
    "normalize",
    "prepare",
    "discrete",
}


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
    points: int | None = None,
    **options: Any,
) -> Analysis:
    """A density of the columns, or a regression of `response` on them.

    `weights` and `frequencies` name columns. `options` go to the reader, and to `fit_density` or
    `fit_regression`; the names are those of config.yaml.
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
    points = None if points is None else as_count(points, "points", least=2)
    reading = {key: options.pop(key) for key in _FOR_READING if key in options}
    if reading.get("header_row", "") is None:  # YAML's null
        reading["header_row"] = "none"
    table = read_columns(Path(file), [*wanted, *extras.values()], decimal, **reading)
    options |= dict(zip(extras, table.values[:, len(wanted) :].T, strict=True))
    table = table._replace(names=table.names[: len(wanted)], values=table.values[:, : len(wanted)])
    if isinstance(options.get("bandwidth"), list) and len(options["bandwidth"]) == 1:
        options["bandwidth"] = options["bandwidth"][0]
    if isinstance(options.get("point_masses"), list) and options["point_masses"] == ["auto"]:
        options["point_masses"] = "auto"
    if options.get("transform") == "none":
        options["transform"] = None
    data = pd.DataFrame(table.values, columns=table.names, copy=False)
    estimate: Any
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        if response is None:
            estimate = fit_density(data, **options)
        else:
            estimate = fit_regression(data.iloc[:, :-1], data.iloc[:, -1], **options)
        csv = estimate_csv(estimate, table, points, "point_masses" in options)
    lines = [
        f"{source_name(Path(Path(file).name))}: {', '.join(table.names)}",
        *(f"note: {note}" for note in table.notes),
        *(f"warning: {warning}" for warning in table.warnings),
        *(f"warning: {warning.message}" for warning in caught),
        estimate.summary(),
    ]
    return Analysis(estimate, table, csv, "\n".join(lines) + "\n")
