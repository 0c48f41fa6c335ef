"""In words, what an automatic fit found in its data."""

from collections.abc import Iterator, Mapping

import numpy as np

from hjortglad._arrays import WHOLE_LINE
from hjortglad.estimation.automatic.edges import SoftBoundaries
from hjortglad.estimation.automatic.hedge import HedgedStart
from hjortglad.estimation.automatic.self_check import Misfit
from hjortglad.estimation.automatic.ties.separation import Ties
from hjortglad.estimation.estimates.masses import Masses
from hjortglad.estimation.estimates.result import Remarks, listing
from hjortglad.estimation.estimates.smooth_part import SmoothPart
from hjortglad.estimation.inputs.options import Options
from hjortglad.numerics.transformations import IDENTITY


def findings(smooth: SmoothPart, ties: Ties, masses: Masses, found: Misfit | None) -> Remarks:
    """The summary's rows on ties, masses, scale, edges and the self-check, where there are any."""
    scale = "the data's own" if smooth.net else ""
    rows = {
        "ties": "; ".join(_ties(ties)),
        "masses": _listed(masses.points),
        "spikes": _listed(masses.spikes),
        "scale": scale if smooth.scale == IDENTITY else str(smooth.scale),
        "edges": ", ".join(_edges(smooth)),
        "check": verdict(found) if found else "",
    }
    return tuple((label, text) for label, text in rows.items() if text)


def not_prepared(options: Options) -> Remarks:
    """The row that tells why the default's steps were left out, unless the user said so."""
    text = f"no, as {options.why_unprepared}; prepare=True deals with ties, scale and tails"
    return (("prepared", text),) if options.why_unprepared else ()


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
    f0, boundaries = smooth.core.smoother.f0, smooth.core.smoother.boundaries
    for side, name in enumerate(("lower", "upper")):
        if isinstance(boundaries, SoftBoundaries) and boundaries.decays[side]:
            place = smooth.scale.inverse(np.array(boundaries.walls[side]))
            yield f"{name} near {place:.6g} (inferred)"
        elif isinstance(f0, HedgedStart) and f0.span[side] != WHOLE_LINE[side]:
            yield f"{name} at {smooth.support[side]:g} (declared)"


def _listed(masses: Mapping[float, float]) -> str:
    largest = sorted(masses, key=lambda value: -masses[value])
    return listing(f"{masses[value]:.1%} at {value:g}" for value in largest)
