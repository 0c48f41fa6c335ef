"""The "auto" bandwidth.

The paper's rules need a normal start, or are noisy. This one begins with the rule of Sheather and
Jones (1991), which is reliable for the ordinary kernel estimate, and widens it because the start
takes roughness away, as (6.1) suggests. The combination is this project's own.
"""

from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import softmax

from hjortglad._arrays import Floats
from hjortglad.estimation.automatic.start import HedgedStart
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.paper.bandwidths.criteria import Criteria
from hjortglad.estimation.paper.bandwidths.plug_in import largest_bandwidth
from hjortglad.estimation.paper.bandwidths.sheather_jones import (
    OVERSMOOTHED,
    SMOOTHS_ROUNDING,
    pilot_bandwidth,
)
from hjortglad.estimation.paper.smoother import Smoother
from hjortglad.estimation.paper.starts.base import Uniform
from hjortglad.numerics.kernels import GAUSSIAN

# In a small sample, the automatic start widens h by this share.
_WIDENING = 0.45
# At this n it does so by half as much: no start is true, and more data show its misfit.
_SIZE_AT_HALF_WIDENING = 800
# A named start's effect on the roughness is measured at this multiple of the plain bandwidth.
_ROUGHNESS_PILOT = 2.0
# h grows with that effect to this power: above the 1/5 of (6.1), as noise pulls the effect to 1.
_EXPONENT = 1 / 3
# The least and the greatest factor by which a named start may change the bandwidth.
_FACTORS = (0.5, 3.0)

# Leave-one-out scores are noisy, so we leave the Sheather–Jones bandwidth only for a clear gain.
# The penalty is in log likelihood per unit of log(h).
_PENALTY = 8.0
# That rule mistakes a jump for roughness, so each edge multiplies the penalty on a wider h by this.
_SHARE_AT_AN_EDGE = 0.5
# In a large sample, a jump alone can narrow that rule by this factor.
_NARROWED_BY_AN_EDGE = 4.0
# A few values that fall close by chance look like a peak. So at this n the rule gets half the say,
# and Terrell's (1990) oversmoothed bandwidth the rest.
_SIZE_OF_EVEN_TRUST = 14


def automatic_bandwidth(sample: Sample, smoother: Smoother, plain: float | None = None) -> float:
    """A bandwidth for the smoother, from one that suits the plain Gaussian kernel estimate."""
    plain = plain or pilot_bandwidth(sample)
    if isinstance(smoother.f0, HedgedStart):  # it fits the noise too, so its roughness misleads
        h = plain * (1 + _WIDENING / (1 + sample.n / _SIZE_AT_HALF_WIDENING))
    else:
        g = _ROUGHNESS_PILOT * plain
        with_start, without = (
            Criteria(sample, replace(smoother, f0=f0, kernel=GAUSSIAN), g).roughness(g)
            for f0 in (smoother.f0, replace(smoother.f0, start=Uniform()))
        )
        h = plain * np.clip((without / with_start) ** _EXPONENT, *_FACTORS)
        h = min(h, max(plain, largest_bandwidth(sample, smoother)))
    return float(max(h, SMOOTHS_ROUNDING * sample.rounding)) * smoother.kernel.gaussian_equivalent


def cross_validated(sample: Sample, widths: Floats, scores: Floats, edges: int) -> float:
    """The plain estimate's bandwidth, given its leave-one-out scores, if any, at several widths.

    Sheather–Jones alone can miss structure that is far finer than the spread. So we take the
    posterior mean of log h, with the scores as likelihood and a prior that peaks at that rule.
    """
    plain = pilot_bandwidth(sample)
    # A rule far under the scores' widths has found finer detail than they can see.
    if widths.size and plain * _NARROWED_BY_AN_EDGE**edges > widths[0]:
        logs = np.log(widths / plain)
        trials = np.linspace(logs[0], logs[-1], 120)
        penalties = _PENALTY * trials * np.where(trials < 0, -1, _SHARE_AT_AN_EDGE**edges)
        plain *= np.exp(softmax(CubicSpline(logs, scores)(trials) - penalties) @ trials)
    doubt = 1 / (1 + (sample.n / _SIZE_OF_EVEN_TRUST) ** 3)
    return float(plain * (OVERSMOOTHED * sample.sd * (sample.n - 1) ** -0.2 / plain) ** doubt)
