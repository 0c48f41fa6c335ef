"""From a file's bytes to rows of cells: its encoding and its delimiter."""

import codecs
import csv
import io
import re
from pathlib import Path
from typing import NamedTuple

from hjortglad.files.numbers import is_missing, is_number, tidy

SIZE_LIMIT = 50 * 2**20

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLED_LINES = 500
_NO_DELIMITER = "\0"


class Row(NamedTuple):
    """The cells of a line that is not blank."""

    line: int
    cells: list[str]


def read_rows(path: Path, decimal: str | None, wanted: list[str], notes: list[str]) -> list[Row]:
    """Split a file, adding to `notes` what was assumed or passed over."""
    lines = io.StringIO(_decode(path, notes), newline=None).read().split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0])
    comments = [k for k, line in enumerate(lines) if line.startswith("# ")]
    for k in [*comments, *([0] if declared else [])]:
        lines[k] = ""
    if comments:
        notes.append(f"comment lines skipped: {listed([k + 1 for k in comments])}")
    delimiter = declared[1] if declared else _delimiter(lines, decimal, wanted)
    if delimiter == " ":
        lines = [line.strip() for line in lines]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if any(tidied := [tidy(cell) for cell in cells]):
                rows.append(Row(line, tidied))
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"line {line}: broken quoting ({error})") from None
    if not rows:
        raise ValueError("the file is empty")
    inner = (k + 1 for k in range(rows[0].line, rows[-1].line) if not lines[k].strip(' \t,;"'))
    if blank := sorted(set(inner) - {k + 1 for k in comments}):
        notes.append(f"{len(blank)} blank rows skipped (lines {listed(blank)})")
    return rows


def listed(lines: list[int]) -> str:
    """The first few line numbers."""
    return ", ".join(map(str, lines[:5])) + (", …" if len(lines) > 5 else "")


def _decode(path: Path, notes: list[str]) -> str:
    with path.open("rb") as file:
        raw = file.read(SIZE_LIMIT + 1)
    if len(raw) > SIZE_LIMIT:
        raise ValueError(f"the file is over the limit of {SIZE_LIMIT >> 20} MB; use fit_density")
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise ValueError("this is a workbook or an archive, not text; save it as CSV")
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if raw.startswith(mark)), "utf-8-sig")
    even, odd = raw[:1000:2].count(0), raw[1:1000:2].count(0)
    if encoding == "utf-8-sig" and max(even, odd) > len(raw[:1000]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise ValueError(f"the file looks like {encoding} but is damaged") from None
        text = raw.decode("cp1252", errors="replace")
        notes.append("not UTF-8: read as Windows-1252")
    if "\0" in text:
        raise ValueError("this is a binary file, not text; save it as CSV")
    return text.removesuffix("\x1a")


def _delimiter(lines: list[str], decimal: str | None, wanted: list[str]) -> str:
    filled = [(k + 1, line) for k, line in enumerate(lines) if line.strip()]
    filled = filled[:_SAMPLED_LINES]
    # Lines with a digit are mostly data; titles and headers must not outvote them.
    numbered = [(k, re.sub(r'"[^"]*"', "x", line)) for k, line in filled if re.search(r"\d", line)]

    def common(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for _, line in numbered) > len(numbered)

    for delimiter in "\t;|":
        if common(re.escape(delimiter)):
            return delimiter
    if common(r"[^\s,] +[^\s,]") and (not common(",") or common(r"^\s*[-\d.,]+ +[-\d.,]+( |$)")):
        return " "
    if not common(","):
        return _NO_DELIMITER
    return _NO_DELIMITER if _commas_are_decimal(filled, decimal, wanted) else ","


def _commas_are_decimal(
    lines: list[tuple[int, str]], decimal: str | None, wanted: list[str]
) -> bool:
    """Is "3,6" one number or two? Raise where the file does not tell."""
    first = next((k for k, (_, line) in enumerate(lines) if is_number(tidy(line))), len(lines))
    above, body = (
        [tidy(line) for _, line in lines[:first]],
        [tidy(line) for _, line in lines[first:]],
    )
    numbers = [line for line in body if is_number(line)]
    if 2 * len(numbers) <= len(body) or (above and "," in above[-1].split('"')[-1].split("(")[0]):
        return False
    header = above[-1].strip('"').casefold() if above else " "
    named = " " not in header or header in map(str.casefold, wanted)
    if named or any("," not in line or is_missing(line) for line in body):
        return True
    if decimal is None:
        raise ValueError(
            f"line {lines[first][0]}: {body[0]!r} may be one number with a decimal comma or two "
            "columns; set the decimal mark (--decimal , or --decimal .)"
        )
    return decimal == ","
