"""A sheet of an .xlsx workbook as CSV text, with a line for each of its rows."""

import csv
import io
import math
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

from hjortglad.files.extras import extra
from hjortglad.files.notes import Notes, listed, quoted
from hjortglad.files.numbers import typed_text
from hjortglad.files.source import require_within_limit

NOT_TEXT = "this is a workbook or an archive of a kind that is not read; save it as CSV or .xlsx"
# The kind under which `Notes` counts formulas with no stored value: in all, and by column.
IDLE_FORMULA = "idle formula"
_MOST_SHEETS = 20


def sheet_chunks(file: IO[bytes], sheet: str | None, notes: Notes) -> Iterator[bytes]:
    """`sheet` is a name or a number from 1; by default, the first that is visible."""
    try:
        with zipfile.ZipFile(file) as archive:
            archive.getinfo("[Content_Types].xml")  # which tells openpyxl where the parts are
            require_within_limit(sum(member.file_size for member in archive.infolist()))
    except (zipfile.BadZipFile, KeyError):
        raise ValueError(NOT_TEXT) from None
    openpyxl = extra("openpyxl", "excel", "an .xlsx workbook")
    with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as rows:
        # Rows come without their empty last cells, so the width is known only at the end.
        width, size, writer = 1, 0, csv.writer(rows, lineterminator="\n")
        for number, cells in enumerate(_rows(openpyxl, file, sheet, notes)):
            size += writer.writerow([len(cells), *cells])
            width = max(width, len(cells))
            require_within_limit(max(size, number * width))
        rows.seek(0)
        while lines := rows.readlines(2**18):
            text = io.StringIO()
            for count, _, rest in (line[:-1].partition(",") for line in lines):
                text.write(rest + "," * (width - max(int(count), 1)) + "\n")
            yield text.getvalue().encode(errors="replace")


def _rows(openpyxl: Any, file: IO[bytes], sheet: str | None, notes: Notes) -> Iterator[list[str]]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles and other things we do not read
        try:
            yield from _texts(partial(openpyxl.load_workbook, file, read_only=True), sheet, notes)
        except _NoSheetError:
            raise
        except Exception as error:  # openpyxl passes on whatever its XML parser raises
            if "no valid workbook part" in str(error):
                raise ValueError(NOT_TEXT) from None
            raise ValueError(f"the workbook is damaged ({quoted(str(error))})") from None


def _texts(load: Callable[..., Any], sheet: str | None, notes: Notes) -> Iterator[list[str]]:
    stored = _chosen(load(data_only=True).worksheets, sheet, notes)
    stored.reset_dimensions()  # which many programs write wrongly
    formulas: Iterator[tuple[int, Any]] | None = None
    for line, row in enumerate(stored.iter_rows(), start=1):
        cells = [_text(cell.value) for cell in row]
        # A cell that exists, but has no number and no text, is only styled or an idle formula.
        if idle := [k for k, cell in enumerate(row) if _is_idle(cell)]:
            if formulas is None:
                typed = load()[stored.title]
                typed.reset_dimensions()
                formulas = enumerate(typed.iter_rows(values_only=True), start=1)
            entries = next(entries for number, entries in formulas if number == line)
            for k in idle:
                if entries[k] is not None:
                    cells[k] = "NA"
                    notes.count(f"{IDLE_FORMULA} {k}", [line])
                    notes.count(IDLE_FORMULA, [line])
        while cells and not cells[-1]:
            cells.pop()
        yield cells


def _is_idle(cell: Any) -> bool:
    return cell.value is None and cell.data_type == "n" and hasattr(cell, "row")


def _text(value: Any) -> str:
    if isinstance(value, float) and math.isfinite(value):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else typed_text(value)
    return "" if value is None else " ".join(str(value).splitlines())


class _NoSheetError(ValueError):
    pass


def _chosen(sheets: list[Any], wanted: str | None, notes: Notes) -> Any:
    every = listed([quoted(sheet.title) for sheet in sheets], _MOST_SHEETS)
    if wanted is None:
        first = next((sheet for sheet in sheets if sheet.sheet_state == "visible"), sheets[0])
        if len(sheets) > 1:
            remark = f"sheet {quoted(first.title)} is read; --sheet chooses from {every}"
            notes.add(remark)
            notes.for_a_refusal.append(remark)
        return first
    by_key = {str(k + 1): sheet for k, sheet in enumerate(sheets)}
    by_key |= {sheet.title.casefold(): sheet for sheet in sheets}
    if wanted.casefold() not in by_key:
        raise _NoSheetError(f"no sheet {quoted(wanted)}; the sheets are {every}")
    return by_key[wanted.casefold()]
