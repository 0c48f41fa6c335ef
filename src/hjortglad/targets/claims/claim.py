"""A statement of the paper, what was computed for it, and the verdict."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

HOLDS, QUALIFIED, FAILS = "holds", "holds with a qualifier", "fails"

STANDARD = (
    "A statement **holds** if, as worded and with its hedge, it is true in all that we computed; "
    "a grid or a simulation counts as evidence, though it is no proof. A statement about the "
    "whole, such as a count, a range, a formula or an overall edge, is judged on the whole: it "
    "holds or it **fails**. One about each of many cases **holds with a qualifier** if it is true "
    "in most of them, and fails otherwise. A statement also holds with a qualifier if it is true "
    "only under a condition that the report does not attach to it. An expansion holds if its "
    "error vanishes in the limit."
)


class Claim(NamedTuple):
    """A claim in our own words, with its `section` in the paper and a one-line `topic`."""

    section: str
    claim: str
    computed: str
    verdict: str
    topic: str
    quoted: Mapping[str, str] = MappingProxyType({})

    def quoting(self, **figures: object) -> "Claim":
        """A copy that carries the numbers which the article quotes, under their template keys."""
        return self._replace(quoted={name: str(value) for name, value in figures.items()})


def judged(section: str, topic: str, claim: str, computed: str, holds: object) -> Claim:
    """A claim that is judged as a whole: it holds or it fails."""
    return Claim(section, claim, computed, HOLDS if holds else FAILS, topic)


def judged_by_case(
    section: str, topic: str, claim: str, computed: str, true: ArrayLike, part: str
) -> Claim:
    """A claim on many cases. If `true` in most but not all, it is qualified by the text `part`."""
    share = np.mean(np.asarray(true))
    return judged_with_proviso(section, topic, claim, computed, share == 1, share > 0.5, part)


def judged_with_proviso(
    section: str, topic: str, claim: str, computed: str, plainly: object, then: object, proviso: str
) -> Claim:
    """A claim that holds if true `plainly`, and is qualified if true only `then`, by `proviso`."""
    if then and not plainly:
        return Claim(section, claim, f"{computed} It holds {proviso}.", QUALIFIED, topic)
    return judged(section, topic, claim, computed, then)


def listed(items: Iterable[object]) -> str:
    """Join the items as in "12, 14 and 15"."""
    *others, last = [str(item) for item in items] or ["none"]
    return f"{', '.join(others)} and {last}" if others else last
