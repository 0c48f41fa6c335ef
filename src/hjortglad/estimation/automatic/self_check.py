"""Whether an estimate agrees with the sample that it came from.

Automatic choices can go wrong, and should not do so in silence. The cdf is held to the 95% band of
Kolmogorov and Smirnov. That is blind to the tails, so the mean and the sd are compared too.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.automatic.ties.account import SPIKE_REACH
from hjortglad.estimation.automatic.ties.separation import Ties
from hjortglad.estimation.automatic.ties.tally import around, noise
from hjortglad.estimation.estimates.joint import Joint
from hjortglad.estimation.estimates.masses import Masses
from hjortglad.estimation.estimates.result import Remarks
from hjortglad.estimation.estimates.smooth_part import SmoothPart
from hjortglad.estimation.inputs.notices import warn
from hjortglad.estimation.inputs.options import Options
from hjortglad.estimation.inputs.sample import Sample, column_samples
from hjortglad.estimation.inputs.tables import Names, column_labels
from hjortglad.numerics.kernels import GAUSSIAN
from hjortglad.storage import stored

# Over √n, the half width of the band.
_BAND = 1.36
# The cdfs are compared at up to so many values, and a table's margins through so many draws.
_MOST_VALUES, _DRAWS = 4000, 10_000
# The mean may be off by this many sds, and the log of the sd by this much, plus the second number
# over √n: smoothing rightly widens a small sample.
_MEAN_ALLOWANCE, _SD_ALLOWANCE = (0.05, 1.0), (0.15, 2.0)
# The cause of a misfit is the repeats from this design effect, or an end within this share of it.
_REPEATED, _AT_AN_END = 2, 0.02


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

    def __str__(self) -> str:
        side = "OUTSIDE" if self.is_off else "inside"
        return f"cdf off by {self.distance:.2g}, {side} the 95% band of {self.band:.2g}"

    @property
    def complaint(self) -> str:
        """For a warning."""
        return (
            f"cdf is {self.distance:.3g} from the sample's near {self.value:g}, where chance "
            f"explains {self.band:.3g}"
        )


def check_column(
    sample: Sample, smooth: SmoothPart, masses: Masses, ties: Ties, options: Options
) -> Remarks:
    """Warn of any disagreement, and return the summary's row."""
    found = _misfit(sample, partial(masses.cdf, of_rest=smooth.core_cdf))
    mean, sd = smooth.core_moments()
    unit = sample.sd or sd  # whose square may overflow
    mean, variance = masses.in_units(unit).mean_and_variance(mean / unit, (sd / unit) ** 2)
    moments = _moments_that_are_off(sample, mean * unit, variance**0.5 * unit)
    if found.is_off:
        warn(f"the estimate's {found.complaint}: {_advice(found, ties, options)}")
    elif moments:
        warn(f"the estimate's {moments}: smoothing moves mass too far; try a smaller adjust")
    return (("check", str(found) + f"; but its {moments}" * bool(moments)),)


def check_table(
    x: Floats, weights: Floats, names: Names, joint: Joint, options: Options
) -> Remarks:
    """The same for each margin, by draws from the estimate."""
    # In many dimensions a compact kernel's draws are nearly all rejected; a Gaussian stands in.
    if options.kernel is not GAUSSIAN:
        strata = (
            s._replace(smooth=s.smooth and replace(s.smooth, kernel=GAUSSIAN)) for s in joint.strata
        )
        joint = replace(joint, strata=tuple(strata))
    try:
        draws = np.sort(joint.rvs(_DRAWS, np.random.default_rng(0)), axis=0)
    except ValueError as error:
        return (("check", f"none, as {error}"),)
    for k, (sample, drawn) in enumerate(zip(column_samples(x, weights), draws.T, strict=True)):
        found = _misfit(sample, partial(_share_below, drawn))
        # The draws have a band of their own.
        found = found._replace(band=found.band + _BAND / _DRAWS**0.5)
        margin = Sample(drawn)
        # Where a few far rows make the sd, that of the draws is uncertain.
        kurtosis = np.mean(((drawn - margin.mean) / margin.sd) ** 4)
        moments = _moments_that_are_off(sample, margin.mean, margin.sd, (kurtosis / _DRAWS) ** 0.5)
        if complaint := found.complaint if found.is_off else moments:
            column = f"column {column_labels([k], names)}"
            remedy = "transform='auto'" if any(options.scales) else "a smaller adjust"
            warn(
                f"in {column}, the estimate's {complaint}: one bandwidth serves all columns; try "
                f"{remedy}, or fit that column alone"
            )
            return (("check", f"in {column}, the {complaint}"),)
    return (("check", "each margin's cdf, mean and sd agree with the sample's"),)


def _share_below(ascending: Floats, t: Floats) -> Floats:
    return np.searchsorted(ascending, t) / ascending.size


def _misfit(sample: Sample, cdf: Callable[[Floats], Floats]) -> Misfit:
    """How far the cdf is ahead of the sample's half a step below a value, or behind it above.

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
    steps = np.median(around(gaps), axis=1)
    reach = np.maximum(steps / 2, 2 * SPIKE_REACH * gaps)
    sides = np.array([[-1], [1]])
    distances = (sides * (seen - cdf(values + reach * sides))).max(axis=0)
    k = distances.argmax()
    found = (distances[k], _BAND / sample.n**0.5, values[k], seen[0, k], seen[1, k] - seen[0, k])
    return Misfit(*map(float, found))


def _moments_that_are_off(sample: Sample, mean: float, sd: float, doubt: float = 0) -> str:
    terms = [1, sample.n**-0.5]
    if sample.sd and abs(np.log(sd / sample.sd)) > np.dot(_SD_ALLOWANCE, terms) + 2 * doubt:
        return f"sd is {sd:.4g}, against the sample's {sample.sd:.4g}"
    if sample.sd and abs(mean - sample.mean) > np.dot(_MEAN_ALLOWANCE, terms) * sample.sd:
        return f"mean is {mean:.6g}, against the sample's {sample.mean:.6g}"
    return ""


def _advice(found: Misfit, ties: Ties, options: Options) -> str:
    """The likely cause, and the option that helps."""
    if ties.repeats >= _REPEATED:
        return (
            "rows seem to be repeated, as a sampler's draws are, and were smoothed as such; if "
            "the repeated values are exact, pass them as point_masses"
        )
    if found.share > found.distance / 2:
        asked = options.find_point_masses or options.point_masses is not None
        option = f"[{found.value!r}, ...]" if asked else "'auto'"
        return (
            f"{found.share:.1%} of the data equal {found.value:g}, and smoothing spreads them; "
            f"if that value is exact and not merely rounded, pass point_masses={option}"
        )
    if options.scales[0]:
        return "one bandwidth may not serve this scale; try transform='auto'"
    if not _AT_AN_END < found.below < 1 - _AT_AN_END:
        return "the data crowd against an end; if it is a limit, pass it as support"
    return "the density has finer detail there than elsewhere; try a smaller adjust"
