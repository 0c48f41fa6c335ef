"""The column that sorts rows into groups. Its cells are text, whatever they look like."""

from collections.abc import Sequence

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.files.notes import quoted

MOST_GROUPS = 50


class Groups:
    """The names, in the order in which they first come."""

    def __init__(self) -> None:
        self.names: list[str] = []

    def numbers(self, codes: np.ndarray, texts: Sequence[str], column: str) -> Floats:
        """Each row's place among the names, from its code among the texts; NaN if empty."""
        self.names = [*dict.fromkeys([*self.names, *filter(None, texts)])]
        if len(self.names) > MOST_GROUPS:
            raise ValueError(
                f"{quoted(column)} has over {MOST_GROUPS} different values, too many groups "
                "to fit; choose a column of categories for --by"
            )
        return np.array([self.names.index(text) if text else np.nan for text in texts])[codes]
