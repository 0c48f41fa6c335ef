"""What all fitted objects share: a readable summary, and no constructor of their own."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

_MOST_LISTED = 6

# Rows of a summary, each a label and its text, on what was found in the data or done to them.
Remarks = tuple[tuple[str, str], ...]


class Result(ABC):
    """A fitted estimate."""

    def __init__(self) -> None:
        """Not for users: estimates come from `fit_density` and `fit_regression`."""
        raise TypeError(f"a {type(self).__name__} comes from fit_density or fit_regression")

    def summary(self) -> str:
        """Say what was fitted, and what the automatic choices were.

        Returns
        -------
        str
            A few lines for people to read; `print` shows the same.
        """
        rows = [f"  {label:<10} {text}" for label, text in self._describe().items()]
        return "\n".join([type(self).__name__, *rows])

    def __repr__(self) -> str:
        return self.summary()

    @abstractmethod
    def _describe(self) -> dict[str, str]: ...


def describe_size(size: float, effective: float) -> str:
    """The sample size, for a summary."""
    return f"n = {size:.0f}" + f", weighted (effective n = {effective:.1f})" * (
        abs(effective - size) > 1e-9 * size
    )


def listing(items: Iterable[str]) -> str:
    """The first few, and how many more there are."""
    listed = list(items)
    more = len(listed) - _MOST_LISTED
    return ", ".join(listed[:_MOST_LISTED]) + f" and {more} more" * (more > 0)
