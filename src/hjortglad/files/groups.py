"""The column that sorts rows into groups. Its cells are text, whatever they look like."""

from collections.abc import Collection, Sequence

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.files.notes import quoted
from hjortglad.files.numbers import missing_numbers, parse, tidy

MOST_GROUPS = 50


class Groups:
    """The names, in the order in which they first come."""

    def __init__(self, missing: Collection[str]) -> None:
        self.names: list[str] = []
        self._missing, self._missing_numbers = missing, missing_numbers(missing, ",")

    def numbers(self, codes: np.ndarray, texts: Sequence[str], column: str) -> Floats:
        """Each row's place among the names, from its code among the texts; NaN if missing."""
        texts = [text * (not self._is_missing(tidy(text))) for text in texts]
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
