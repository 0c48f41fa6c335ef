"""Helpers shared by the plots of all estimates: thinning, legends and the record of layers."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from hjortglad._arrays import Floats

KINDS_OF_MARK = {"start", "data", "observed share", "point mass", "95% band"}
KINDS_OF_MARK |= {"squared bias", "variance", "minimum"}
_LEGEND: dict[str, Any] = {"borderaxespad": 0, "fontsize": "small", "frameon": False}

_MOST_MARKS = 2000
# A legend with more entries stands beside the axes, not above them.
_MOST_ABOVE = 4
# A legend beside the axes gains a column for every this many entries.
_MOST_IN_A_COLUMN = 18


def thinned(rows: Floats) -> Floats:
    """An evenly spaced subset of at most `_MOST_MARKS` rows, for drawing."""
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_MARKS)).round().astype(int)]


def new_axes() -> Axes:
    from matplotlib import pyplot

    return pyplot.subplots()[1]


def legend_above(ax: Axes, columns: int = 4) -> None:
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, **_LEGEND)


def legend_outside(ax: Axes, title: str | None = None) -> None:
    """Put the legend above the axes or, if long, beside them: each label once, estimates first."""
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
        title=title,
        title_fontsize="small",
        alignment="left",
        **_LEGEND,
    )
    figure = ax.figure.figure
    if wide and figure.get_layout_engine() is None and len(figure.axes) == 1:
        figure.set_layout_engine("tight")  # or the legend would lie off the page


class _Layers(dict[type, list[Any]]):
    """An Axes' layers by type. Pickled as empty, since an estimate may hold a user's function."""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return dict, ()


def layers_on(ax: Axes, kind: type) -> list[Any]:
    """The mutable list of layers of type `kind` on `ax`, less any whose `line` was removed."""
    found = vars(ax).get("_hjortglad_layers", {})
    if not isinstance(found, _Layers):
        vars(ax)["_hjortglad_layers"] = found = _Layers(found)
    layers = found.setdefault(kind, [])
    layers[:] = [layer for layer in layers if layer.line in ax.lines]
    return layers


def next_label(layers: list[Any]) -> str:
    """The default legend label for the next estimate."""
    return f"estimate {len(layers) + 1}" if layers else "estimate"
