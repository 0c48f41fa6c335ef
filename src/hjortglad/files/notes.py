"""What the reader has to report, in messages that stay short whatever the file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

_MOST_LISTED, _LONGEST = 5, 40


@dataclass
class Notes:
    """Remarks and warnings, and for each kind of skipped line a count and the first few."""

    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    skipped: list[Any] = field(default_factory=list)  # rows that might have been data
    for_a_refusal: list[str] = field(default_factory=list)  # what may explain one
    _counts: dict[str, int] = field(default_factory=dict)
    _lines: dict[str, list[int]] = field(default_factory=dict)

    def add(self, remark: str) -> None:
        """Once, however often it is said."""
        if remark not in self.remarks:
            self.remarks.append(remark)

    def count(self, kind: str, lines: Sequence[int] | np.ndarray) -> None:
        """Record lines of some kind, in the file's order."""
        if len(lines):
            self._counts[kind] = self._counts.get(kind, 0) + len(lines)
            kept = self._lines.setdefault(kind, [])
            kept += map(int, lines[: _MOST_LISTED + 1 - len(kept)])

    def counted(self, kind: str) -> tuple[int, str]:
        """How many lines there are of a kind, and the first few."""
        return self._counts.get(kind, 0), listed(self._lines.get(kind, []))


def listed(items: Sequence[object], most: int = _MOST_LISTED) -> str:
    """The first few."""
    return ", ".join(map(str, items[:most])) + (", …" if len(items) > most else "")


def quoted(text: str) -> str:
    """A cell, cut short and with nothing in it that a terminal would act on."""
    return repr(text if len(text) <= _LONGEST else text[:_LONGEST] + "…")


def quoted_cells(cells: Sequence[str]) -> str:
    """The first few of a row."""
    return listed([quoted(cell) for cell in cells[: _MOST_LISTED + 1]])
