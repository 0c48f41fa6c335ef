"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable

_MISSING = {"", "na", "n/a", "#n/a", "#na", "<na>", "nan", "null", "none", "-", "–", "—", ".", "?"}
_NUMBER = {
    decimal: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)(?:[{decimal}]\d*)?"
        rf"|[{decimal}]\d+)(?:[eE][+-]?\d+)?"
    )
    for decimal, group in ((".", ","), (",", "."))
}
_TO_FLOAT = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_PLAIN = str.maketrans("−\u00a0\u202f\u2009", "-   ", "\u200b\ufeff")


def tidy(cell: str) -> str:
    """Trim a cell, and make typographic minus signs and spaces plain."""
    return (cell if cell.isascii() else cell.translate(_PLAIN)).strip()


def is_missing(cell: str) -> bool:
    """Whether the cell is empty or a usual mark for a missing value."""
    return cell.lower() in _MISSING


def parse(cell: str, decimal: str) -> float | None:
    """The cell's value under the given decimal mark, or None if it is no number."""
    return float(cell.translate(_TO_FLOAT[decimal])) if _NUMBER[decimal].fullmatch(cell) else None


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return any(pattern.fullmatch(cell) for pattern in _NUMBER.values())


def evident_decimal(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that can be read in only one way."""
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
    return None
