"""The "auto" bandwidth.

The paper's rules need a normal start, or are noisy. This one begins with the rule of Sheather and
Jones (1991), which is reliable for the ordinary kernel estimate. It then widens that by as much as
the start takes roughness away, as (6.1) suggests. The combination is this project's own.
"""

from dataclasses import replace

import numpy as np
from scipy.special import softmax

from hjortglad._arrays import Floats
from hjortglad.estimation.automatic.hedge import HedgedStart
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

# The roughness with and without the start is measured at this multiple of the plain bandwidth.
_ROUGHNESS_PILOT = 2.0
# h grows with their ratio to this power: above the 1/5 of (6.1), as noise pulls the ratio to 1.
_EXPONENT = 1 / 3
# A tempered start takes less away, so its exponent is at least this over its power.
_TEMPERED_EXPONENT = 0.23
# The least and the greatest factor by which a start may change the bandwidth.
_FACTORS = (0.5, 3.0)

# Leave-one-out scores are noisy, so we leave the Sheather–Jones bandwidth only for a clear gain.
# Each penalty is in log likelihood per unit of log(h).
_PENALTY_TO_LEAVE = 11.0
_PENALTY_TO_WIDEN_AT_AN_EDGE = 1.7  # small, as that rule takes the jump for roughness
# A few values that fall close by chance look like a peak. So at this n the rule gets half the say,
# and Terrell's (1990) oversmoothed bandwidth the rest.
_SIZE_OF_EVEN_TRUST = 14
# No start is true, and a larger sample shows more of its misfit. So beyond this n, h falls with
# this extra power of n.
_SIZE_TUNED_AT, _EXTRA_RATE = 200, 0.08


def automatic_bandwidth(sample: Sample, smoother: Smoother) -> float:
    """The rule for data that were not prepared."""
    return _widened(pilot_bandwidth(sample), sample, smoother)


def prepared_bandwidth(
    sample: Sample, smoother: Smoother, widths: Floats, scores: Floats, has_edge: bool
) -> float:
    """The same, given the leave-one-out scores, if any, of a plain estimate at several widths."""
    plain = pilot_bandwidth(sample)
    if widths.size and plain > widths[0]:  # or else it is finer than the scores can see
        plain = _cross_validated(plain, widths, scores, has_edge)
        plain = max(plain, SMOOTHS_ROUNDING * sample.rounding)
    doubt = 1 / (1 + (sample.n / _SIZE_OF_EVEN_TRUST) ** 3)
    plain *= (OVERSMOOTHED * sample.sd * (sample.n - 1) ** -0.2 / plain) ** doubt
    return _widened(plain, sample, smoother) * min(1, (_SIZE_TUNED_AT / sample.n) ** _EXTRA_RATE)


def _widened(plain: float, sample: Sample, smoother: Smoother) -> float:
    """A bandwidth for the smoother, from one that suits the plain Gaussian kernel estimate."""
    g, f0 = _ROUGHNESS_PILOT * plain, smoother.f0
    with_start, without = (
        Criteria(sample, replace(smoother, f0=start, kernel=GAUSSIAN), g).roughness(g)
        for start in (f0, replace(f0, start=Uniform()))
    )
    exponent = max(_EXPONENT, _TEMPERED_EXPONENT / (f0.power if isinstance(f0, HedgedStart) else 1))
    h = plain * np.clip((without / with_start) ** exponent, *_FACTORS)
    h = min(h, max(plain, largest_bandwidth(sample, smoother)))
    return float(max(h, SMOOTHS_ROUNDING * sample.rounding)) * smoother.kernel.gaussian_equivalent


def _cross_validated(plain: float, widths: Floats, scores: Floats, has_edge: bool) -> float:
    """The posterior mean of log h, with the scores as likelihood and a prior that peaks at `plain`.

    Sheather–Jones alone can miss structure that is far finer than the spread.
    """
    logs = np.log(widths / plain)
    trials = np.linspace(logs[0], logs[-1], 120)
    # Parabolas through each three scores, as a straight line would miss the top.
    near = np.clip(np.rint(np.interp(trials, logs, np.arange(logs.size))), 1, logs.size - 2)
    k = near.astype(np.intp)
    u = (trials - logs[k]) / (logs[1] - logs[0])
    gains = (
        scores[k] + u * (scores[k + 1] - scores[k - 1]) / 2 + u * u * np.diff(scores, 2)[k - 1] / 2
    )
    to_widen = _PENALTY_TO_WIDEN_AT_AN_EDGE if has_edge else _PENALTY_TO_LEAVE
    penalties = np.abs(trials) * np.where(trials < 0, _PENALTY_TO_LEAVE, to_widen)
    return float(plain * np.exp(softmax(gains - penalties) @ trials))
