"""What all fitted objects share: a readable summary, and a stored form that will stay readable."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

FORMAT = 1


class WithoutCaches:
    """Pickles leave out cached properties, so that these can change between releases."""

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }


class Result(WithoutCaches, ABC):
    """A fitted estimate."""

    def summary(self) -> str:
        """What was fitted, and what the automatic choices were."""
        rows = [f"  {label:<10} {text}" for label, text in self._describe().items()]
        return "\n".join([type(self).__name__, *rows])

    def __repr__(self) -> str:
        return self.summary()

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"format": FORMAT}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if (stored := state.pop("format")) > FORMAT:
            raise ValueError(f"this estimate is stored in format {stored}: upgrade hjortglad")
        vars(self).update(state)

    @abstractmethod
    def _describe(self) -> dict[str, str]: ...

    @staticmethod
    def _describe_size(size: int, effective: float) -> str:
        return f"n = {size}" + (f", weighted (effective n = {effective:.1f})" * (effective != size))
