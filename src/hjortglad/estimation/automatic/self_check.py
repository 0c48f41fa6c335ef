"""Whether an estimate agrees with the sample that it came from."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hjortglad._arrays import Floats
from hjortglad.estimation.automatic.ties.piles import BAND
from hjortglad.estimation.automatic.ties.separation import SPIKE_REACH, Ties
from hjortglad.estimation.automatic.ties.tally import noise
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.storage import stored

_MOST_VALUES = 4000


@stored("misfit")
class Misfit(NamedTuple):
    """The largest distance between the two cdfs, the most that chance explains, and where it is."""

    distance: float
    band: float
    value: float  # the observed value next to it
    below: float  # the sample's share below that value
    share: float  # and at it

    @property
    def is_off(self) -> bool:
        """Whether the estimate leaves the band."""
        return self.distance > self.band


def misfit(sample: Sample, cdf: Callable[[Floats], Floats]) -> Misfit:
    """Compare on both sides of each value, half the finest step nearby away.

    At a rounded value itself, no density could follow the sample's jump.
    """
    x, shares = sample.atoms.x, sample.data[1]
    cumulative = None if shares is None else np.append(0, np.cumsum(shares))
    ranks = np.linspace(0, x.size - 1, min(x.size, _MOST_VALUES)).round().astype(np.intp)
    if cumulative is not None:
        ranks = np.append(ranks, np.searchsorted(cumulative[1:-1], ranks / x.size))
    values = np.unique(x[ranks])
    slack = noise(values, sample)
    rows = np.array(
        [np.searchsorted(x, values - slack), np.searchsorted(x, values + slack, "right")]
    )
    seen = rows / x.size if cumulative is None else cumulative[rows]
    gaps = np.abs(x[np.clip(rows - [[1], [0]], 0, x.size - 1)] - values)
    gaps = np.where(gaps > slack, gaps, np.inf).min(axis=0)
    steps = sliding_window_view(np.pad(gaps, 4, "edge"), 9).min(axis=1)
    reach = np.maximum(steps / 2, 2 * SPIKE_REACH * gaps)
    distances = np.abs(cdf(values + reach * [[-1], [1]]) - seen).max(axis=0)
    k = distances.argmax()
    found = (distances[k], BAND / sample.n**0.5, values[k], seen[0, k], seen[1, k] - seen[0, k])
    return Misfit(*map(float, found))


def advice(found: Misfit, ties: Ties, has_point_masses: bool, chose_scale: bool) -> str:
    """A warning with the likely cause, and the option that helps."""
    if found.share > found.distance / 2 and ties.clumping < 2:
        cause = f"{found.share:.1%} of the data equal {found.value:g}, and smoothing spreads them"
        option = f"[{found.value!r}, ...]" if has_point_masses else "'auto'"
        remedy = f"if that value is exact and not merely rounded, pass point_masses={option}"
    elif ties.clumping >= 2:
        cause = "values repeat in clumps, as a sampler's draws do, and were smoothed as such"
        remedy = "if the repeated values are exact, pass them as point_masses"
    elif not chose_scale:
        cause, remedy = "one bandwidth may not serve this scale", "try transform='auto'"
    elif not 0.02 < found.below < 0.98:
        cause, remedy = "the data pile up at an end", "if it is a limit, pass it as support"
    else:
        cause = "the density has finer detail there than elsewhere"
        remedy = "try bandwidth='ucv', or a smaller number"
    return (
        f"the estimate's cdf is {found.distance:.3g} from the sample's near {found.value:g}, where "
        f"chance explains {found.band:.3g}: {cause}; {remedy}"
    )
