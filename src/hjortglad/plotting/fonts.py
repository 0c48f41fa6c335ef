"""Which installed fonts can draw a user's text."""

from functools import cache

from matplotlib import font_manager

DEFAULT_FAMILY = "DejaVu Sans"  # ships with matplotlib, so figures look the same everywhere


def fallback_families(text: str) -> list[str]:
    """Installed families for the characters that the default one lacks."""
    families = {_family_with(letter) for letter in set(text)}
    return sorted(family for family in families if family and family != DEFAULT_FAMILY)


def undrawable(text: str) -> str:
    """The characters that no installed font has."""
    return "".join(letter for letter in dict.fromkeys(text) if not _family_with(letter))


@cache
def _family_with(letter: str) -> str | None:
    if letter.isascii():
        return DEFAULT_FAMILY
    installed = sorted({font.name for font in font_manager.fontManager.ttflist})
    # Last Resort draws the very boxes to be avoided, and TeX's fonts have encodings of their own.
    usable = [name for name in installed if not name.startswith(("Last Resort", "cm"))]
    return next((name for name in (DEFAULT_FAMILY, *usable) if ord(letter) in _codes(name)), None)


@cache
def _codes(family: str) -> set[int]:
    """What a family has in both the weights that figures use."""
    faces = [font for font in font_manager.fontManager.ttflist if font.name == family]
    upright = [font for font in faces if font.style == "normal" and font.weight in (400, 700)]
    maps = [set(font_manager.get_font(font.fname).get_charmap()) for font in upright]
    return set.intersection(*maps) if maps else set()
