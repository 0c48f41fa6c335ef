"""Read columns of numbers from a file as people save it. Nothing is dropped without a note."""

import re
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.files.layout import Row, listed, read_rows
from hjortglad.files.numbers import evident_decimal, is_missing, is_number, parse, tidy

_SAMPLED_ROWS = 500
_NO_VALUE = re.compile(r"[+-]?(inf|infinity|∞)|#[A-Z/0]+[!?]", re.IGNORECASE)
_MISTYPED = re.compile(r"[+-]?\d.*|([a-z]+\.? |[<>~≈] ?)[+-]?[\d.,]+")
_SUMMARY_LABEL = re.compile(r"(grand |sub)?totals?:?|sum|mean|average", re.IGNORECASE)


class Table(NamedTuple):
    """The complete rows of the chosen columns, and what the reader has to report."""

    names: list[str]
    values: Floats
    notes: list[str]


def read_columns(path: Path, wanted: Sequence[str | None], decimal: str | None = None) -> Table:
    """Columns by name or by number from 1. None stands for the only other column of numbers."""
    try:
        return _read(path, wanted, decimal)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _read(path: Path, wanted: Sequence[str | None], decimal: str | None) -> Table:
    notes: list[str] = []
    named = [name for name in wanted if name is not None]
    rows = read_rows(path, decimal, named, notes)
    numeric = _numeric_columns(rows)
    header, body = _split_header(rows, numeric, named, notes)
    columns = _choose(header, numeric, wanted)
    _require_rectangle(header, body, max(columns))
    names = [header[k] or f"column {k + 1}" for k in columns]

    decimal = decimal or _decimal_mark(body, columns)
    if decimal == ",":
        notes.append("commas read as decimal marks")
    values = np.array(
        [
            [_value(row, k, name, decimal) for row in body]
            for k, name in zip(columns, names, strict=True)
        ]
    ).T
    incomplete = np.isnan(values).any(axis=1)
    if incomplete.all():
        raise ValueError(f"no row has a value in {' and '.join(map(repr, names))}")
    if incomplete.any():
        lines = [body[k].line for k in np.flatnonzero(incomplete)]
        notes.append(
            f"{np.isnan(values).sum()} missing cells: {len(lines)} of {len(body)} rows left out "
            f"(lines {listed(lines)})"
        )
    return Table(names, values[~incomplete], notes)


def _numeric_columns(rows: list[Row]) -> list[int]:
    sample = rows[:: 1 + len(rows) // _SAMPLED_ROWS]
    numeric = []
    for k in range(max(len(row.cells) for row in sample)):
        cells = [row.cells[k] for row in sample if k < len(row.cells)]
        numbers = sum(map(is_number, cells))
        others = sum(not is_missing(cell) for cell in cells) - numbers
        # A title and a header are allowed for.
        if numbers and numbers >= others - 2:
            numeric.append(k)
    if not numeric:
        raise ValueError(
            f"no column of numbers; line {rows[-1].line}, for one, has {rows[-1].cells[:4]}"
        )
    return numeric


def _split_header(
    rows: list[Row], numeric: list[int], named: list[str], notes: list[str]
) -> tuple[list[str], list[Row]]:
    def holds_data(row: Row) -> bool:
        cells = [row.cells[k] for k in numeric if k < len(row.cells)]
        return any(
            is_number(cell) or (cell and is_missing(cell)) or _NO_VALUE.fullmatch(cell)
            for cell in cells
        )

    first = next(k for k, row in enumerate(rows) if holds_data(row))
    width = len(rows[first].cells)
    # A mistyped first value under a header is data too, and gets its own message.
    while first > 1 and width == 1 and _MISTYPED.fullmatch(rows[first - 1].cells[0]):
        first -= 1
    keys = {_key(name) for name in named if not name.isdigit() or int(name) > width}
    with_name = [k for k in range(first + 1) if keys & set(map(_key, rows[k].cells))]
    position = with_name[-1] if with_name else first - 1
    if (
        position >= 0
        and not with_name
        and width > 1
        and rows[position].cells[0]
        and sum(map(bool, rows[position].cells)) < min(2, len(numeric))
    ):
        header, titles = [""] * width, rows[: position + 1]
    elif position >= 0:
        header, titles = rows[position].cells, rows[:position]
    else:
        header, titles = [""] * width, []
    if titles:
        notes.append(f"title lines skipped: {listed([row.line for row in titles])}")
    if not any(header):
        notes.append("no header: columns are known by number")
    return header, rows[position + 1 :]


def _choose(header: list[str], numeric: list[int], wanted: Sequence[str | None]) -> list[int]:
    choices = ", ".join(repr(name) if name else str(k + 1) for k, name in enumerate(header))

    def find(name: str) -> int:
        found = [k for k, cell in enumerate(header) if cell == name]
        found = found or [k for k, cell in enumerate(header) if _key(cell) == _key(name)]
        if len(found) > 1:
            raise ValueError(f"{len(found)} columns are named {name!r}; give the column's number")
        if not found and not (name.isdecimal() and 1 <= int(name) <= len(header)):
            raise ValueError(f"no column {name!r}; the columns are {choices}")
        return found[0] if found else int(name) - 1

    columns = [find(name) for name in wanted if name is not None]
    if len(set(columns)) < len(columns):
        raise ValueError("the same column is chosen twice")
    if None in wanted:
        # An unnamed first column under a header holds row numbers, as R and pandas write them.
        row_numbers = [0] if any(header) and not header[0] else []
        others = [k for k in numeric if k not in [*columns, *row_numbers] and k < len(header)]
        if len(others) != 1:
            raise ValueError(f"choose a column (--column) from {choices}")
        columns.insert(wanted.index(None), others[0])
    return columns


def _require_rectangle(header: list[str], body: list[Row], last_needed: int) -> None:
    width = len(header)
    named_width = max((k + 1 for k, name in enumerate(header) if name), default=width)
    for row in body:
        if len(row.cells) < max(named_width, last_needed + 1) or any(row.cells[width:]):
            raise ValueError(
                f"line {row.line}: {len(row.cells)} cells where the table has {width}, "
                f"so the columns cannot be told apart: {row.cells[:6]}"
            )
    if len(body) > 1 and _SUMMARY_LABEL.fullmatch(body[-1].cells[0]):
        raise ValueError(f"line {body[-1].line}: {body[-1].cells[0]!r} is a summary row; remove it")


def _decimal_mark(body: list[Row], columns: list[int]) -> str:
    chosen = [(row.line, row.cells[k]) for k in columns for row in body]
    others = (cell for row in body[:_SAMPLED_ROWS] for cell in row.cells)
    if evident := evident_decimal(chain((cell for _, cell in chosen), others)):
        return evident
    # All that is left is like 1,234 or 1.234. The second is a decimal, unless it stands
    # among whole numbers in the hundreds.
    hundreds = any(len(cell) == 3 and cell.isdecimal() for _, cell in chosen)
    for line, cell in chosen:
        if is_number(cell) and ("," in cell or ("." in cell and hundreds)):
            raise ValueError(
                f"line {line}: in {cell!r} the mark may be decimal or may group thousands; "
                "set the decimal mark (--decimal , or --decimal .)"
            )
    return "."


def _value(row: Row, column: int, name: str, decimal: str) -> float:
    cell = row.cells[column]
    value = parse(cell, decimal)
    if value is None and is_missing(cell):
        return np.nan
    if value is None or abs(value) == np.inf:
        mark = f" with the decimal mark {decimal!r}" if value is None and is_number(cell) else ""
        raise ValueError(f"line {row.line}: {cell[:40]!r} in {name!r} is not a finite number{mark}")
    return value


def _key(name: str) -> str:
    return tidy(name).casefold()
