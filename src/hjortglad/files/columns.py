"""Find the columns that the user asked for, and encode the grouping column of `--by`."""

from collections.abc import Collection, Sequence

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.files.notes import Notes, listed, quoted
from hjortglad.files.numbers import missing_numbers, parse, tidy
from hjortglad.files.text.header import name_key

_MOST_CHOICES, _LONGEST_NAME = 12, 200

MOST_GROUPS = 50


def choose_columns(
    names: list[str], numeric: Sequence[int], wanted: Sequence[str | None], notes: Notes
) -> dict[int, str]:
    """Map each wanted column's index to its label. None means the only other numeric column."""
    columns = [_find(name, names, notes) for name in wanted if name is not None]
    if len(set(columns)) < len(columns):
        raise ValueError("the same column is chosen twice")
    if None in wanted:
        # An unnamed first column under a header holds row numbers, as R and pandas write them.
        row_numbers = [0] if any(names) and not names[0] else []
        others = [k for k in numeric if k not in [*columns, *row_numbers] and k < len(names)]
        if len(others) != 1:
            raise ValueError(f"choose a column (--column) from {_choices(names, others)}")
        columns.insert(wanted.index(None), others[0])
    return {k: _printable(names[k]) or f"column {k + 1}" for k in columns}


def _find(name: str, names: list[str], notes: Notes) -> int:
    found = [k for k, cell in enumerate(names) if cell == name]
    found = found or [k for k, cell in enumerate(names) if name_key(cell) == name_key(name)]
    if len(found) > 1:
        raise ValueError(f"{len(found)} columns are named {quoted(name)}; give the column's number")
    number = int(name) if name.isdecimal() and len(name) < 10 else 0
    if not found and not 1 <= number <= len(names):
        raise ValueError(f"no column {quoted(name)}; the columns are {_choices(names)}")
    if found and 1 <= number <= len(names) and number != found[0] + 1:
        notes.add(f"{quoted(name)} is taken as the name of column {found[0] + 1}, not as a number")
    return found[0] if found else number - 1


def _choices(names: list[str], among: Sequence[int] = ()) -> str:
    places = among or range(len(names))
    shown = [quoted(names[k]) if names[k] else str(k + 1) for k in places[: _MOST_CHOICES + 1]]
    total = f" ({len(places)} in all)" if len(places) > _MOST_CHOICES else ""
    return listed(shown, _MOST_CHOICES) + total


def _printable(name: str) -> str:
    return "".join(char if char.isprintable() else " " for char in name[:_LONGEST_NAME])


class Groups:
    """Collects the group names of the `--by` column, in order of first appearance."""

    def __init__(self, missing: Collection[str]) -> None:
        self.names: list[str] = []
        self._missing, self._missing_numbers = missing, missing_numbers(missing, ",")

    def numbers(self, codes: np.ndarray, texts: Sequence[str], column: str) -> Floats:
        """Each row's index in `names`, or NaN if missing. Row i has the cell `texts[codes[i]]`."""
        texts = ["" if self._is_missing(tidy(text)) else text.strip() for text in texts]
        self.names = [*dict.fromkeys([*self.names, *filter(None, texts)])]
        if len(self.names) > MOST_GROUPS:
            raise ValueError(
                f"{quoted(column)} has over {MOST_GROUPS} different values, too many groups "
                "to fit; choose a column of categories for --by"
            )
        return np.array([self.names.index(text) if text else np.nan for text in texts])[codes]

    def _is_missing(self, text: str) -> bool:
        number = parse(text, "," if "," in text else ".")
        return text in self._missing or number in self._missing_numbers
