"""The look that all committed figures share."""

import textwrap
from collections.abc import Callable
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.text import Text

from hjortglad.files.writing import write_figure
from hjortglad.plotting.fonts import DEFAULT_FAMILY, fallback_families, undrawable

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
    """Wrap a name, keep its dollar signs from being read as mathematics, and draw no boxes."""
    codes = {ord(letter): f"[U+{ord(letter):04X}]" for letter in undrawable(text)}
    return textwrap.fill(text.translate(codes), width).replace("$", r"\$")
