"""A statement of the paper, what was computed for it, and the verdict."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

HOLDS, QUALIFIED, FAILS = "holds", "holds with a qualifier", "fails"

STANDARD = (
    "A statement **holds** if, as worded and with its hedge, it is true in all that we computed; "
    "a grid or a simulation counts as evidence, though it is no proof. A statement about the "
    "whole, such as a count, a range, a formula or an overall edge, is judged on the whole: it "
    "holds or it **fails**. One about each of many cases **holds with a qualifier** if it is true "
    "in most of them, and fails otherwise. An approximation holds with a qualifier if it is "
    "accurate only near its limit."
)


class Claim(NamedTuple):
    """`claim` is in our words; `section` is the paper's."""

    section: str
    claim: str
    computed: str
    verdict: str


def judged(section: str, claim: str, computed: str, holds: object) -> Claim:
    """A statement about the whole."""
    return Claim(section, claim, computed, HOLDS if holds else FAILS)


def judged_by_case(section: str, claim: str, computed: str, true: ArrayLike, part: str) -> Claim:
    """A statement about each case. `part` says where it is `true`, and is shown if that decides."""
    if 0.5 < np.mean(np.asarray(true)) < 1:
        return Claim(section, claim, f"{computed} It holds {part}.", QUALIFIED)
    return judged(section, claim, computed, np.all(true))


def judged_in_the_limit(
    section: str, claim: str, computed: str, usually: object, near_the_limit: object, part: str
) -> Claim:
    """An approximation, which may be accurate in usual conditions, or only in those of `part`."""
    if near_the_limit and not usually:
        return Claim(section, claim, f"{computed} It holds {part}.", QUALIFIED)
    return judged(section, claim, computed, near_the_limit)


def listed(items: Iterable[object]) -> str:
    """Such as "12, 14 and 15"."""
    *others, last = [str(item) for item in items] or ["none"]
    return f"{', '.join(others)} and {last}" if others else last
