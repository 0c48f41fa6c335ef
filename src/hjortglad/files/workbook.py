"""A sheet of an .xlsx workbook as CSV text, with a line for each of its rows."""

import csv
import io
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO, Any

from hjortglad.files.extras import extra
from hjortglad.files.notes import Notes, quoted, quoted_cells
from hjortglad.files.source import require_within_limit

NOT_TEXT = "this is a workbook or an archive of a kind that is not read; save it as CSV or .xlsx"


def sheet_chunks(file: IO[bytes], sheet: str | None, notes: Notes) -> Iterator[bytes]:
    """`sheet` is a name or a number from 1; by default, the first that is visible."""
    try:
        with zipfile.ZipFile(file) as archive:
            archive.getinfo("xl/workbook.xml")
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
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            chosen = _chosen(book.worksheets, sheet, notes)
            chosen.reset_dimensions()  # which many programs write wrongly
            for row in chosen.iter_rows(values_only=True):
                cells = ["" if cell is None else " ".join(str(cell).splitlines()) for cell in row]
                while cells and not cells[-1]:
                    cells.pop()
                yield cells
        except _NoSheetError:
            raise
        except Exception as error:  # openpyxl passes on whatever its XML parser raises
            raise ValueError(f"the workbook is damaged ({quoted(str(error))})") from None


class _NoSheetError(ValueError):
    pass


def _chosen(sheets: list[Any], wanted: str | None, notes: Notes) -> Any:
    names = [sheet.title for sheet in sheets]
    if wanted is None:
        first = next((sheet for sheet in sheets if sheet.sheet_state == "visible"), sheets[0])
        if len(sheets) > 1:
            notes.add(
                f"sheet {quoted(first.title)} is read; --sheet chooses from {quoted_cells(names)}"
            )
        return first
    by_key = {str(k + 1): sheet for k, sheet in enumerate(sheets)}
    by_key |= {sheet.title.casefold(): sheet for sheet in sheets}
    if wanted.casefold() not in by_key:
        raise _NoSheetError(f"no sheet {quoted(wanted)}; the sheets are {quoted_cells(names)}")
    return by_key[wanted.casefold()]
