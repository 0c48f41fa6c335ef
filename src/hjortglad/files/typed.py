"""Read the formats that store their columns' types: Parquet, Arrow, Stata and JSON."""

import json
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd

from hjortglad._arrays import Floats
from hjortglad.files.columns import Groups, choose_columns
from hjortglad.files.formats import extra
from hjortglad.files.notes import Notes, quoted
from hjortglad.files.numbers import missing_numbers
from hjortglad.files.source import OverLimitError, first_bytes, require_within_limit


class _Columns(NamedTuple):
    """A file's columns, with functions that load the column at an index as numbers or as text."""

    names: list[str]
    types: list[str]  # each column's type, for a message; empty for a numeric column
    rows: int
    numbers: Callable[[int], np.ndarray]
    texts: Callable[[int], np.ndarray]


def read_typed(
    kind: str,
    file: IO[bytes],
    wanted: Sequence[str | None],
    missing: Collection[str],
    groups: Groups | None,
    notes: Notes,
) -> tuple[list[str], Floats]:
    """The wanted columns' names and values (NaN if missing). With `groups`, group indices last."""
    if kind in ("Parquet", "Arrow"):
        extra("pyarrow", "parquet", kind)
    with _as_damage(kind):
        found = (
            _of_pandas(kind, file, missing) if kind in ("JSON", "Stata") else _of_arrow(kind, file)
        )
    # pandas stores an unnamed index as a column called __index_level_N__.
    data = [k for k, name in enumerate(found.names) if not name.startswith("__index_level_")]
    names = choose_columns(found.names, [k for k in data if not found.types[k]], wanted, notes)
    numeric = [*names][: -1 if groups else None]
    for k, name in names.items():
        if found.types[k] and k in numeric:
            raise ValueError(f"{quoted(name)} holds {found.types[k]}, not numbers")
        if found.names.count(found.names[k]) > 1:
            raise ValueError(f"two columns are named {quoted(name)}")
    require_within_limit(8 * len(names) * found.rows)
    with _as_damage(kind):
        columns = [_without(missing_numbers(missing, "."), found.numbers(k)) for k in numeric]
        cells = found.texts([*names][-1]) if groups else None
    if groups and cells is not None:
        codes, texts = pd.factorize(cells)
        columns.append(
            groups.numbers(codes, [text.strip() for text in texts], [*names.values()][-1])
        )
    values = np.column_stack(columns)
    for row, column in np.argwhere(np.isinf(values))[:1]:
        name = list(names.values())[column]
        raise ValueError(
            f"row {row + 1}: {values[row, column]} in {quoted(name)} is not a finite number"
        )
    return list(names.values()), values


def _without(codes: list[float], column: np.ndarray) -> Floats:
    """Set missing-value codes to NaN, comparing in the column's own precision, such as float32."""
    with np.errstate(over="ignore"):
        return np.where(
            np.isin(column, np.array(codes, column.dtype)), np.nan, column.astype(float)
        )


@contextmanager
def _as_damage(kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about labels and formats that we do not use
            yield
    except (OverLimitError, _UnsuitableError):
        raise
    except Exception as error:  # the libraries pass on whatever their parsers raise
        raise ValueError(f"the {kind} file is damaged ({quoted(str(error))})") from None


def _of_arrow(kind: str, file: IO[bytes]) -> _Columns:
    """Open a Parquet or Arrow file. Except in a stream, a column is decompressed only on demand."""
    import pyarrow as arrow
    from pyarrow import dataset, feather

    magic = first_bytes(file)[:4]
    if magic == b"FEA1":  # Feather version 1, which is never compressed
        source = dataset.dataset(feather.read_table(file))
    elif magic == b"\xff" * 4:
        stream, batches, size = arrow.ipc.open_stream(file), [], 0
        for batch in stream:
            require_within_limit(size := size + batch.nbytes)
            batches.append(batch)
        source = dataset.dataset(arrow.Table.from_batches(batches, stream.schema))
    else:
        layout = dataset.ParquetFileFormat() if kind == "Parquet" else dataset.IpcFileFormat()
        source = layout.make_fragment(file)
    schema = source.physical_schema if isinstance(source, dataset.Fragment) else source.schema
    tests = (arrow.types.is_integer, arrow.types.is_floating, arrow.types.is_decimal)

    def column(k: int) -> Any:
        return source.to_table(columns=[schema.names[k]], use_threads=False).column(0)

    def numbers(k: int) -> np.ndarray:
        is_float = arrow.types.is_floating(schema.types[k])
        return (column(k) if is_float else column(k).cast("float64", safe=False)).to_numpy()

    def texts(k: int) -> np.ndarray:
        if arrow.types.is_nested(schema.types[k]):
            raise _UnsuitableError(f"{quoted(schema.names[k])} is nested, and cannot name groups")
        cells = column(k).cast("string").fill_null("").to_numpy()
        is_float = arrow.types.is_floating(schema.types[k])
        return np.where(np.isnan(numbers(k)), "", cells) if is_float else cells

    types = ["" if any(test(t) for test in tests) else quoted(str(t)) for t in schema.types]
    return _Columns(schema.names, types, source.count_rows(), numbers, texts)


def _of_pandas(kind: str, file: IO[bytes], missing: Collection[str]) -> _Columns:
    def stata(**options: Any) -> pd.DataFrame:
        file.seek(0)
        return pd.read_stata(file, **options)

    frame = stata(convert_categoricals=False) if kind == "Stata" else _records(file, missing)

    def numbers(k: int) -> np.ndarray:
        column = frame.iloc[:, k].infer_objects()
        return column.to_numpy(np.float32 if column.dtype == np.float32 else float, na_value=np.nan)

    def texts(k: int) -> np.ndarray:
        column = frame.iloc[:, k]
        if kind == "Stata":
            with suppress(ValueError):  # where labels repeat, the codes name the groups
                column = stata(columns=[column.name]).iloc[:, 0]
        return np.array([_text(cell) for cell in column.to_numpy()], object)

    others = [_other_than_numbers(column) for _, column in frame.items()]
    return _Columns([*map(str, frame)], others, len(frame), numbers, texts)


def _other_than_numbers(column: pd.Series) -> str:
    """Describe a column's first non-numeric cell, for a message; empty for a numeric column."""
    if pd.api.types.infer_dtype(column) in ("integer", "floating", "mixed-integer-float"):
        return ""
    for cell in column.dropna():
        if type(cell) not in (int, float):
            return f"the text {quoted(cell)}" if isinstance(cell, str) else quoted(str(cell))
    return "only empty cells"


def _text(cell: Any) -> str:
    if pd.isna(cell) is True:  # a list gives an array
        return ""
    return str(cell).removesuffix(".0") if isinstance(cell, float | np.floating) else str(cell)


class _UnsuitableError(ValueError):
    """The file is undamaged, but its structure is not supported."""


def _records(file: IO[bytes], missing: Collection[str]) -> pd.DataFrame:
    raw = file.read()
    text = raw.decode(json.detect_encoding(raw)).strip()
    try:
        rows = json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        rows = json.loads("[" + ",\n".join(filter(str.strip, text.split("\n"))) + "]")
    if isinstance(rows, list) and not any(isinstance(row, list | dict) for row in rows):
        rows = [{"value": number} for number in rows]
    if not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
        raise _UnsuitableError(
            "JSON is read as a list of records, or as one record on each line; save it so, as by "
            "pandas' to_json(orient='records')"
        )
    require_within_limit(8 * len(rows) * len({key for row in rows for key in row}))
    frame = pd.DataFrame(rows, dtype=object)
    return frame.mask(frame.isin(["", *missing]))
