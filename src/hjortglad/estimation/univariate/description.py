"""In words, what an automatic fit found in its data."""

from collections.abc import Iterator, Mapping

import numpy as np

from hjortglad.estimation.result import listing
from hjortglad.estimation.starts.protocol import WHOLE_LINE
from hjortglad.estimation.ties.separation import Ties
from hjortglad.estimation.transformations import IDENTITY
from hjortglad.estimation.univariate.self_check import Misfit
from hjortglad.estimation.univariate.smooth_part import SmoothPart


def findings(
    smooth: SmoothPart,
    ties: Ties,
    point_masses: Mapping[float, float],
    spikes: Mapping[float, float],
) -> dict[str, str]:
    """The summary's rows on rounding, masses, scale and edges; none where there is nothing."""
    scale = "the data's own" if smooth.net else ""
    rows = {
        "ties": "; ".join(_ties(ties)),
        "masses": _listed(point_masses),
        "spikes": _listed(spikes),
        "scale": scale if smooth.scale == IDENTITY else str(smooth.scale),
        "edges": ", ".join(_edges(smooth)),
    }
    return {label: text for label, text in rows.items() if text}


def verdict(found: Misfit) -> str:
    """The outcome of the self-check."""
    side = "OUTSIDE" if found.is_off else "inside"
    return f"cdf off by {found.distance:.2g}, {side} the 95% band of {found.band:.2g}"


def _ties(ties: Ties) -> Iterator[str]:
    if ties.step:
        yield f"rounded to {ties.step:.3g}"
    if ties.heaps:
        yield "heaped every " + " and ".join(dict.fromkeys(f"{step:.3g}" for step in ties.heaps))
    if ties.clumping >= 1.1:
        yield f"repeated, so that {ties.clumping:.3g} observations count as one"


def _edges(smooth: SmoothPart) -> Iterator[str]:
    smoother = smooth.core.smoother
    for side, name in enumerate(("lower", "upper")):
        if smoother.decays[side]:
            place = smooth.scale.inverse(np.array(smoother.walls[side]))
            yield f"{name} near {place:.6g} (inferred)"
        elif smoother.span[side] != WHOLE_LINE[side]:
            yield f"{name} at {smooth.support[side]:g} (declared)"


def _listed(masses: Mapping[float, float]) -> str:
    largest = sorted(masses, key=lambda value: -masses[value])
    return listing(f"{masses[value]:.1%} at {value:g}" for value in largest)
