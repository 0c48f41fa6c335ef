"""The automatic start that Remark 2 asks for, and the precautions with which it is used.

No one family suits all data, and picking the best makes the fit jump as the winner changes. So
several are fitted and averaged, with weights that grow with a penalised likelihood: the model
averaging of Buckland, Burnham and Augustin (1997).

A start that is chosen to fit also fits some of the noise, and (3.1) would take that over in full.
So it is tempered: raised to a power under 1, part of the way to the flat start of the ordinary
kernel estimate. Near an edge, where its members fade as they please, it is held level. Both
precautions are this project's own.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import softmax

from hjortglad._arrays import WHOLE_LINE, Floats, log_sum_exp
from hjortglad.estimation.automatic.beta import fit_beta
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.paper.floor import FLOOR_SHARE, Floor
from hjortglad.estimation.paper.floored_start import FlooredStart
from hjortglad.estimation.paper.starts.base import LineStart, Uniform
from hjortglad.estimation.paper.starts.mixture import Mixture, candidate, fit_mixtures
from hjortglad.estimation.paper.starts.normal import fit_normal
from hjortglad.mixtures.normal_mixture import NormalMixture
from hjortglad.storage import stored

# A parameter costs this much log likelihood: more than Akaike's 1, and less than BIC's.
_PRICE_PER_PARAMETER = 2.0
# No candidate is true, so none should take all the weight: the log evidence is divided by this.
_TEMPERATURE = 2.5
# In a large sample it is divided by n over this, if that is more.
_OBSERVATIONS_PER_DEGREE = 800
# The tempering power is _FULL_POWER n / (n + _SIZE_AT_HALF_POWER), but at least half of
# _FULL_POWER.
_FULL_POWER = 0.58
# A start that is fitted to few values is trusted less.
_SIZE_AT_HALF_POWER = 20
# Candidates with under this share of the leader's weight are dropped, which saves time.
_LEAST_WEIGHT = 0.03
# With fewer observations, only the normal is tried.
_FEWEST_FOR_SHAPES = 10
# A mixture that is averaged with others is no better for converging, or for over ∛n components.
_EM_STEPS = 10
# Data that are rounded to over this many sds show no shape at all.
_COARSEST_STEP = 1.5
# The floor begins where one observation is expected, but never has less of the mass under it.
_LEAST_UNDER_THE_FLOOR = 1e-4


@stored("blend")
@dataclass(frozen=True)
class Blend(LineStart):
    """A weighted average of fitted starts, the heaviest first, to be raised to `power`."""

    name = "auto"
    solves_its_equations = False
    members: tuple[LineStart, ...]
    weights: tuple[float, ...]
    power: float
    floor_share: float

    @property
    def params(self) -> dict[str, Any]:
        return {"members": list(self.members), "weights": list(self.weights), "power": self.power}

    def __str__(self) -> str:
        shares: defaultdict[str, float] = defaultdict(float)
        for member, weight in zip(self.members, self.weights, strict=True):
            size = f" of {member.mixture.sds.size}" if isinstance(member, Mixture) else ""
            shares[member.name + size] += weight
        ranked = sorted(shares, key=lambda name: -shares[name])
        return "auto: " + ", ".join(f"{shares[name]:.0%} {name}" for name in ranked)

    @cached_property
    def _parts(self) -> list[tuple[float, LineStart]]:
        """The members, with the mixtures pooled into one, which is quicker to evaluate."""
        pairs = list(zip(self.weights, self.members, strict=True))
        parts = [(weight, member) for weight, member in pairs if not isinstance(member, Mixture)]
        mixtures = [(weight, m.mixture) for weight, m in pairs if isinstance(m, Mixture)]
        if mixtures:
            p, mu, sd = np.hstack([[weight * m.weights, m.means, m.sds] for weight, m in mixtures])
            parts.append((p.sum(), Mixture(NormalMixture(p / p.sum(), mu, sd))))
        return parts

    def log_density(self, x: Floats) -> Floats:
        terms = [np.log(weight) + member.log_density(x) for weight, member in self._parts]
        return log_sum_exp(np.array(terms), axis=0)

    def landmarks(self) -> Floats:
        return self._landmarks

    @cached_property
    def _landmarks(self) -> Floats:
        """A stored estimate may have many members, of which the lighter add only their ends."""
        points = [
            member.landmarks()[slice(None) if k < 2 or member.name in ("mixture", "t") else [0, -1]]
            for k, (_, member) in enumerate(self._parts)
        ]
        return np.unique(np.concatenate(points))

    def floor(self) -> Floor:
        return Floor(self.level(self.floor_share))

    def _scores(self, x: Floats) -> Floats:
        return self.members[0].scores(x)


def fit_automatic(sample: Sample) -> LineStart:
    """Fit every candidate, and weight each by its penalised likelihood."""
    if sample.low == sample.high or sample.rounding > _COARSEST_STEP * sample.sd:
        return Uniform()
    fits = [candidate(fit_normal(sample), sample, 2)]
    if sample.n >= _FEWEST_FOR_SHAPES:
        fits += [fit_beta(sample), *fit_mixtures(sample, _EM_STEPS, int(sample.n ** (1 / 3)))]
    evidence = [
        sample.n * fit.log_likelihood - _PRICE_PER_PARAMETER * fit.parameters for fit in fits
    ]
    weights = softmax(np.array(evidence) / max(_TEMPERATURE, sample.n / _OBSERVATIONS_PER_DEGREE))
    kept = [k for k in np.argsort(-weights) if weights[k] >= _LEAST_WEIGHT * weights.max()]
    shares = weights[kept] / weights[kept].sum()
    power = _FULL_POWER * max(sample.n / (sample.n + _SIZE_AT_HALF_POWER), 0.5)
    floor_share = float(np.clip(1 / sample.n, _LEAST_UNDER_THE_FLOOR, FLOOR_SHARE))
    return Blend(tuple(fits[k].start for k in kept), tuple(shares.tolist()), power, floor_share)


@stored("hedged start")
@dataclass(frozen=True)
class HedgedStart(FlooredStart):
    """The floored start to a `power`, and level outside `span`."""

    power: float
    span: tuple[float, float] = WHOLE_LINE

    def logpdf(self, x: Floats) -> Floats:
        return super().logpdf(x if self.span == WHOLE_LINE else np.clip(x, *self.span))

    def altered(self, x: Floats, log_density: Floats) -> Floats:
        return self.power * super().altered(x, log_density)

    @property
    def is_altered(self) -> bool:
        return self.power != 1 or super().is_altered

    @cached_property
    def log_peak(self) -> float:
        return self.power * super().log_peak

    def landmarks(self) -> Floats:
        return np.append(super().landmarks(), self.span)

    def __str__(self) -> str:
        return super().__str__() + f", tempered to the power {self.power:.2g}" * (self.power != 1)


def hedged(start: LineStart, floor: bool, span: tuple[float, float] = WHOLE_LINE) -> FlooredStart:
    """The automatic start is hedged only in the fit that chose it; any other is only floored."""
    if isinstance(start, Blend) and not start.fixed:
        return HedgedStart(start, floor, start.power, span)
    return FlooredStart(start, floor)
