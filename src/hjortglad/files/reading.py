"""Read columns of numbers from a file as people save it. Nothing is dropped without a note."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.files.columns import choose_columns
from hjortglad.files.notes import Notes, listed, quoted
from hjortglad.files.numbers import is_number, parse, tidy
from hjortglad.files.parquet import read_parquet
from hjortglad.files.source import STANDARD_INPUT, first_bytes, opened, text_chunks
from hjortglad.files.suspects import missing_codes, total_at_an_end
from hjortglad.files.text.body import blocks_of
from hjortglad.files.text.layout import Request, delimiter_named, find_layout
from hjortglad.files.text.records import Indices
from hjortglad.files.text.values import Converter
from hjortglad.files.workbook import NOT_TEXT, sheet_chunks


class Table(NamedTuple):
    """The complete rows of the chosen columns, and what the reader has to report."""

    names: list[str]
    values: Floats
    notes: list[str]
    warnings: Sequence[str] = ()


def read_columns(
    path: Path,
    wanted: Sequence[str | None],
    decimal: str | None = None,
    *,
    delimiter: str | None = None,
    header_row: int | str | None = None,
    encoding: str | None = None,
    missing: Sequence[str | float] = (),
    sheet: str | int | None = None,
) -> Table:
    """Columns by name or by number from 1. None stands for the only other column of numbers.

    The options are those of `hjortglad fit`; a path of "-" is standard input.
    """
    request = Request(
        [name for name in wanted if name is not None],
        decimal,
        None if delimiter is None else delimiter_named(delimiter),
        _line_number(header_row),
        {tidy(part) for mark in map(str, missing) for part in _listed_marks(mark)},
    )
    try:
        return _read(path, wanted, request, encoding, None if sheet is None else str(sheet))
    except ValueError as error:
        raise ValueError(f"{source_name(path)}: {error}") from None


def source_name(path: Path) -> str:
    """What to call it in a message."""
    return "standard input" if path == STANDARD_INPUT else str(path)


def _read(
    path: Path,
    wanted: Sequence[str | None],
    request: Request,
    encoding: str | None,
    sheet: str | None,
) -> Table:
    notes = Notes()
    with opened(path) as file:
        magic = first_bytes(file)[:5]
        if magic.startswith(b"\xd0\xcf\x11\xe0"):
            raise ValueError(NOT_TEXT)
        if magic.startswith(b"PK\x03\x04"):
            _refuse("a workbook", delimiter=request.delimiter, encoding=encoding)
            return _read_text(
                sheet_chunks(file, sheet, notes), wanted, request._replace(delimiter=","), notes
            )
        if magic.startswith(b"PAR1") and not magic[4:].decode("latin-1").isprintable():
            of_text = {key: getattr(request, key) for key in ("delimiter", "header_row", "decimal")}
            _refuse("Parquet", sheet=sheet, encoding=encoding, **of_text)
            names, values = read_parquet(file, wanted, notes)
            rows = _complete(values, np.arange(len(values)) + 1, _codes(request, "."), notes)
            return _table(names, [rows], notes, "rows")
        _refuse("a text file", sheet=sheet)
        return _read_text(text_chunks(file, encoding, notes), wanted, request, notes)


def _read_text(
    chunks: Iterator[bytes], wanted: Sequence[str | None], request: Request, notes: Notes
) -> Table:
    layout, chunks = find_layout(chunks, request, notes)
    names = choose_columns(layout.header.names, layout.shape.numeric, wanted, notes)
    convert = Converter(layout, names, request.decimal, request.missing, notes)
    parts = [
        _complete(convert(block), block.lines, _codes(request, convert.decimal or "."), notes)
        for block in blocks_of(chunks, layout, max(names) + 1, notes)
    ]
    convert.report()
    return _table(list(names.values()), parts, notes, "lines")


def _complete(values: Floats, lines: Indices, codes: list[float], notes: Notes) -> Floats:
    """The rows that have no missing cell."""
    absent = np.isnan(values) | np.isin(values, codes)
    incomplete = absent.any(axis=1)
    notes.count("missing", lines[incomplete])
    notes.count("missing cell", lines[np.nonzero(absent)[0]])
    return values[~incomplete] if incomplete.any() else values


def _table(names: list[str], parts: list[Floats], notes: Notes, places: str) -> Table:
    if not sum(map(len, parts)):
        raise ValueError(f"no row has a value in {listed([quoted(name) for name in names])}")
    values = np.concatenate(parts)
    parts.clear()
    remarks = []
    for kind in ("blank", "comment", "title", "repeated header", "footnote"):
        count, lines = notes.counted(kind)
        if count:
            blank = f"{count} blank rows skipped (lines {lines})"
            remarks.append(blank if kind == "blank" else f"{kind} lines skipped: {lines}")
    count, lines = notes.counted("missing")
    if count:
        cells, rows = notes.counted("missing cell")[0], count + len(values)
        notes.add(f"{cells} missing cells: {count} of {rows} rows left out ({places} {lines})")
    return Table(
        names, values, remarks + notes.remarks, [*notes.warnings, *_doubts(names, values, notes)]
    )


def _doubts(names: list[str], values: Floats, notes: Notes) -> Iterator[str]:
    count, lines = notes.counted("total")
    if count:
        yield f"{count} rows inside the table begin with 'Total', and count as data (lines {lines})"
    for name, column in zip(map(quoted, names), values.T, strict=True):
        for code, count in missing_codes(column):
            text = repr(code).removesuffix(".0")
            yield (
                f"{text} lies far from the rest of {name} ({count} of {column.size} rows), and "
                f"counts as data; if it marks a missing value, pass --missing={text}"
            )
        if end := total_at_an_end(column):
            yield f"the {end} value of {name} is the sum of the others; if it is a total, remove it"


def _codes(request: Request, decimal: str) -> list[float]:
    """The marks for missing that are numbers, which match however they are written."""
    found = (
        parse(mark, "," if "," in mark and decimal == "," else ".") for mark in request.missing
    )
    return [code for code in found if code is not None]


def _listed_marks(text: str) -> list[str]:
    """One mark, or several with commas between; -99,9 is one."""
    return [text] if is_number(text) else [text, *text.split(",")]


def _line_number(header_row: int | str | None) -> int | None:
    if header_row is None:
        return None
    text = str(header_row).lower()
    if text == "none":
        return 0
    if not (text.isdecimal() and len(text) < 11 and int(text)):
        raise ValueError(
            f"the header row must be a line's number from 1, or none, got {header_row!r}"
        )
    return int(text)


def _refuse(kind: str, **options: Any) -> None:
    for name, value in options.items():
        if value is not None:
            raise ValueError(f"--{name.replace('_', '-')} does not apply to {kind}")
