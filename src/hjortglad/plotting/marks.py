"""What the pictures of all estimates share."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from hjortglad._arrays import Floats

KINDS_OF_MARK = {"start", "data", "counts", "share of the rows", "point mass", "95% band"}

_MOST_MARKS = 2000
# A legend with more entries stands beside the axes, not above them.
_MOST_ABOVE = 4
# There it starts a new column after this many.
_MOST_IN_A_COLUMN = 18


def thinned(rows: Floats) -> Floats:
    """As many of the rows as a picture can show."""
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_MARKS)).round().astype(int)]


def new_axes() -> Axes:
    """Axes in a new pyplot figure."""
    from matplotlib import pyplot

    return pyplot.subplots()[1]


def legend_above(ax: Axes, columns: int = 4) -> None:
    """Where it covers nothing."""
    ax.legend(
        loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0, fontsize="small"
    )


def legend_outside(ax: Axes, title: str | None = None) -> None:
    """Above the axes or, if long, beside them. Each label stands once, the estimates first."""
    handles, labels = ax.get_legend_handles_labels()
    if title is None and (earlier := ax.get_legend()):
        title = earlier.get_title().get_text()
    ordered = sorted(labels, key=lambda label: label.split(" (")[0] in KINDS_OF_MARK)
    entries = {label: handles[labels.index(label)] for label in ordered}
    wide = len(entries) > _MOST_ABOVE or sum(map(len, entries)) > 15 * _MOST_ABOVE
    ax.legend(
        entries.values(),
        entries,
        loc="upper left" if wide else "lower left",
        bbox_to_anchor=(1.02 + 0.13 * bool(ax.child_axes), 1) if wide else (0, 1),
        ncols=1 + len(entries) // _MOST_IN_A_COLUMN if wide else _MOST_ABOVE,
        borderaxespad=0,
        fontsize="small",
        title=title,
        title_fontsize="small",
        alignment="left",
    )
    figure = ax.figure.figure
    if wide and figure.get_layout_engine() is None and len(figure.axes) == 1:
        figure.set_layout_engine("tight")  # or the legend would lie off the page


class _Layers(dict[type, list[Any]]):
    """They hold the estimates, and so perhaps a user's function, which a pickle leaves behind."""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return dict, ()


def layers_on(ax: Axes, kind: type) -> list[Any]:
    """The axes' own list of what was drawn there of one kind, less any whose `line` is gone."""
    vars(ax)["_hjortglad_layers"] = found = _Layers(vars(ax).get("_hjortglad_layers", {}))
    layers = found.setdefault(kind, [])
    layers[:] = [layer for layer in layers if layer.line in ax.lines]
    return layers


def next_label(layers: list[Any]) -> str:
    """For an estimate that the user did not name."""
    return f"estimate {len(layers) + 1}" if layers else "estimate"
