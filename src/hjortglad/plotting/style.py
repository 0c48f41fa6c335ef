"""The look that all committed figures share, and fonts that can draw a user's text."""

import textwrap
from collections.abc import Callable
from functools import cache
from pathlib import Path

import matplotlib.style
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from hjortglad.files.writing import write_figure

PAGE_WIDTH = 7.2  # inches
BLUE, ORANGE, GREY = "#0b5394", "#d55e00", "#9a9a9a"

_JOURNAL = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "xtick.major.size": 2,
    "ytick.major.size": 2,
    "xtick.major.width": 0.5,
    "ytick.major.width": 0.5,
    "xtick.major.pad": 1.5,
    "ytick.major.pad": 1.5,
    "legend.frameon": False,
    "lines.linewidth": 1.0,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}

DEFAULT_FAMILY = "DejaVu Sans"  # ships with matplotlib, so figures look the same everywhere


def render(draw: Callable[[], Figure], *paths: str | Path) -> None:
    """Draw and save a figure in the journal style, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _JOURNAL]):
        figure = draw()
        words = "".join(text.get_text() for text in figure.findobj(Text))
        if families := fallback_families(words):
            matplotlib.rcParams["font.family"] = [DEFAULT_FAMILY, *families]
            figure = draw()
        write_figure(figure, *paths)


def plain_label(text: str, width: int = 32) -> str:
    """Wrap a name, escape its dollar signs, and write characters that no font has as U+ codes."""
    codes = {ord(letter): f"[U+{ord(letter):04X}]" for letter in undrawable(text)}
    return textwrap.fill(text.translate(codes), width).replace("$", r"\$")


def fallback_families(text: str) -> list[str]:
    """The installed font families needed for characters that the default font lacks."""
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
    # The Last Resort font draws only placeholder boxes, and TeX's cm fonts have their own encoding.
    usable = [name for name in installed if not name.startswith(("Last Resort", "cm"))]
    return next((name for name in (DEFAULT_FAMILY, *usable) if ord(letter) in _codes(name)), None)


@cache
def _codes(family: str) -> set[int]:
    """The code points that all upright regular and bold faces of a font family have."""
    faces = [font for font in font_manager.fontManager.ttflist if font.name == family]
    upright = [font for font in faces if font.style == "normal" and font.weight in (400, 700)]
    maps = [set(font_manager.get_font(font.fname).get_charmap()) for font in upright]
    return set.intersection(*maps) if maps else set()
