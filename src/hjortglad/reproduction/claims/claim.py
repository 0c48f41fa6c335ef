"""A statement of the paper, what was computed for it, and the verdict."""

from typing import NamedTuple

HOLDS, QUALIFIED, FAILS = "holds", "holds with a qualifier", "fails"


class Claim(NamedTuple):
    """`claim` is in our words; `section` is the paper's."""

    section: str
    claim: str
    computed: str
    verdict: str


def judge(as_stated: object, when_qualified: object = False) -> str:
    """The verdict, from whether the claim's test passes as stated or only in a narrower form."""
    return HOLDS if as_stated else QUALIFIED if when_qualified else FAILS
