"""The rows of an estimate's summary that describe what the fit found in the data."""

from collections.abc import Iterator, Mapping

import numpy as np

from hjortglad._arrays import WHOLE_LINE
from hjortglad.estimation.automatic.edges import SoftBoundaries
from hjortglad.estimation.automatic.start import HedgedStart
from hjortglad.estimation.automatic.ties.grid import Grid, find_grid
from hjortglad.estimation.automatic.ties.separation import Ties
from hjortglad.estimation.estimates.masses import Masses
from hjortglad.estimation.estimates.result import Remarks, listing
from hjortglad.estimation.estimates.smooth_part import SmoothPart
from hjortglad.estimation.inputs.options import Options
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.numerics.transformations import IDENTITY

# The summary mentions repeated rows once their design effect reaches this value.
_WORTH_TELLING = 1.1
_MOST_STEPS_FOR_A_HINT = 200


def findings(smooth: SmoothPart, ties: Ties, masses: Masses) -> Remarks:
    """The summary's rows on ties, masses, scale and edges, where there are any."""
    scale = "the data's own" if smooth.net else ""
    rows = {
        "ties": "; ".join(_ties(ties)),
        "masses": _listed(masses.points),
        "spikes": _listed(masses.spikes),
        "scale": scale if smooth.scale == IDENTITY else str(smooth.scale),
        "edges": ", ".join(_edges(smooth)),
    }
    return tuple((label, text) for label, text in rows.items() if text)


def on_the_grid(sample: Sample, grid: Grid | None, options: Options) -> Remarks:
    """The summary row with a discrete fit's step, or a hint that `discrete=True` would suit."""
    if grid:
        return (("discrete", f"in steps of {grid.step:g}, between the smooth fit and the shares"),)
    x = sample.atoms.x[:: 1 + sample.size // 2000] if options.prepare else np.empty(0)
    grid = find_grid(x) if 2 * np.unique(x).size < x.size else None
    if grid and np.ptp(x) <= _MOST_STEPS_FOR_A_HINT * grid.step:
        return (("hint", f"values are {grid.step:g} apart; discrete=True gives their pmf"),)
    return ()


def not_prepared(options: Options) -> Remarks:
    """The summary row on why the data were not prepared; none if the user turned that off."""
    text = f"no, as {options.why_unprepared}; prepare=True deals with ties, scale and tails"
    return (("prepared", text),) if options.why_unprepared else ()


def _ties(ties: Ties) -> Iterator[str]:
    if ties.step:
        yield f"rounded to {ties.step:.3g}"
    if ties.heaps:
        yield "heaped every " + " and ".join(dict.fromkeys(f"{step:.3g}" for step in ties.heaps))
    if ties.repeats >= _WORTH_TELLING:
        yield f"repeated, so that {ties.repeats:.3g} observations count as one"


def _edges(smooth: SmoothPart) -> Iterator[str]:
    f0, boundaries = smooth.core.smoother.f0, smooth.core.smoother.boundaries
    for side, name in enumerate(("lower", "upper")):
        if isinstance(boundaries, SoftBoundaries) and boundaries.decays[side]:
            wall = smooth.scale.inverse(np.array(boundaries.walls[side]))
            yield f"{name} near {wall:.6g} (inferred)"
        elif isinstance(f0, HedgedStart) and f0.span[side] != WHOLE_LINE[side]:
            limit = smooth.support[side]
            place = f"{limit:g} (declared)" if np.isfinite(limit) else "0 (inferred)"
            yield f"{name} at {place}"


def _listed(masses: Mapping[float, float]) -> str:
    largest = sorted(masses, key=lambda value: -masses[value])
    return listing(f"{masses[value]:.1%} at {value:g}" for value in largest)
