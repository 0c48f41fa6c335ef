"""A statement of the paper, what was computed for it, and the verdict."""

from collections.abc import Iterable
from typing import NamedTuple

HOLDS, QUALIFIED, FAILS = "holds", "holds with a qualifier", "fails"

STANDARD = (
    "One standard serves every row. A statement **holds** if, as worded and with its hedge, it "
    "is true in every case that we computed; a grid or a simulation counts as evidence, though "
    "it is no proof. It **holds with a qualifier** if that is so only for a part of those cases, "
    "which the row names. It **fails** if it is true for no such part, as when a formula must be "
    "changed."
)


class Claim(NamedTuple):
    """`claim` is in our words; `section` is the paper's."""

    section: str
    claim: str
    computed: str
    verdict: str


def judged(
    section: str,
    claim: str,
    computed: str,
    holds: object,
    holds_in_part: object = False,
    part: str = "",
) -> Claim:
    """Apply the STANDARD. `part` says where the claim holds, and is shown only if that decides."""
    if holds:
        return Claim(section, claim, computed, HOLDS)
    if holds_in_part:
        return Claim(section, claim, f"{computed} It holds {part}.", QUALIFIED)
    return Claim(section, claim, computed, FAILS)


def listed(items: Iterable[object]) -> str:
    """Such as "12, 14 and 15"."""
    *others, last = [str(item) for item in items] or ["none"]
    return f"{', '.join(others)} and {last}" if others else last
