"""Which transformation suits a column, and at which ends its density may stop abruptly.

One bandwidth cannot serve a sharp peak and a long tail, but it can after a change of scale (Wand,
Marron and Ruppert 1991). Our family is asinh((x - c) / s), which also takes zeros and negative
values. Every choice is scored alike: by the leave-one-out log likelihood, in the data's units, of a
plain, binned kernel estimate on that scale.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from hjortglad._arrays import Floats
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.mixtures.standard_normal import phi
from hjortglad.numerics.transformations import (
    IDENTITY,
    Asinh,
    DoubleAsinh,
    Straightened,
    Transformation,
)

# What a choice must gain in log likelihood, so that chance seldom picks it.
_PRICE_OF_A_SCALE, _PRICE_OF_AN_EDGE = 3.0, 3.5
# A stretch is centred on the very points that it then predicts, so it also pays for each factor e
# of magnification. Inside the data it pays more, as the start can follow a peak there.
_PER_STRETCH_AT_AN_END, _PER_STRETCH_INSIDE = 1.0, 9.0
# A stretch is linear over the nearest few points, or over one of these shares of the data.
_NEAREST_FEW, _LINEAR_SHARES = 4, (0.04, 0.1, 0.25, 0.5, 0.8, 0.98)

# Fewer points cannot choose a scale, and more would only take time.
_FEWEST_POINTS, _MOST_POINTS = 20, 1000
_BINS = 256
_WIDTHS = np.geomspace(0.6, 80, 12)  # of the kernel, in bins
_EDGES = ((False, False), (True, False), (False, True), (True, True))


class Choice(NamedTuple):
    """A transformation, and at which ends the data seem to stop abruptly.

    On that scale, some bandwidths have a row of `scores` each: see `scores_with`.
    """

    transformation: Transformation
    abrupt: tuple[bool, bool] = _EDGES[0]
    widths: Floats = np.empty(0)
    scores: Floats = np.empty((0, len(_EDGES)))

    def scores_with(self, edges: tuple[bool, bool]) -> Floats:
        """The score of each of the `widths`, given these edges."""
        return self.scores[:, _EDGES.index(edges)]


def choose_scale(
    sample: Sample, support: tuple[float, float], given: Transformation | None = None
) -> Choice:
    """The best transformation, unless one is given, and its best edges."""
    x, candidates, prices = offers(sample, support, given)
    if not x.size:
        return Choice(candidates[0])
    scores = leave_one_out_scores(x, candidates)
    net = scores.max(axis=0) - prices[:, None] - _PRICE_OF_AN_EDGE * np.sum(_EDGES, 1)
    best, edges = divmod(int(np.argmax(net)), len(_EDGES))
    unit = np.ptp(candidates[best].forward(x[[0, -1]])) / _BINS * (x.size / sample.n) ** 0.2
    scale = given or straightened(candidates[best], sample)
    return Choice(scale, _EDGES[edges], unit * _WIDTHS, scores[:, best])


def offers(
    sample: Sample, support: tuple[float, float], given: Transformation | None = None
) -> tuple[Floats, Sequence[Transformation], Floats]:
    """Points to judge by, which are none if too few; the scales, the identity first; and prices."""
    x = _representatives(sample)
    x = x if x.size >= _FEWEST_POINTS and x[0] < x[-1] else x[:0]
    stretches = _stretches(x, support) if x.size and not given else ()
    candidates, prices = zip((given or IDENTITY, 0.0), *stretches, strict=True)
    return x, candidates, np.array(prices)


def straightened(scale: Transformation, sample: Sample) -> Transformation:
    """Linear beyond the sample."""
    return scale if scale == IDENTITY else Straightened(scale, *sample.ends)


def _representatives(sample: Sample) -> Floats:
    """As many values as the sample is worth. Evenly ranked ones would look too smooth."""
    count = max(min(round(sample.n), _MOST_POINTS, sample.size), 2)
    rng, (x, log_mass) = np.random.default_rng(0), sample.atoms
    if sample.data[1] is None:
        inner = 1 + rng.choice(x.size - 2, count - 2, replace=False)
        return x[np.concatenate([[0], np.sort(inner), [-1]])]
    # Draws without replacement, by weight: a value drawn twice would predict itself.
    return x[np.sort(np.argpartition(-log_mass - rng.gumbel(size=x.size), count - 1)[:count])]


def _stretches(x: Floats, support: tuple[float, float]) -> Iterator[tuple[Transformation, float]]:
    """Either end, the densest place or both ends, each stretched by several amounts; and prices."""
    # A declared limit is the better centre if it is no farther out than the next points are in.
    low = support[0] if x[0] - support[0] <= x[3] - x[0] else float(x[0])
    high = support[1] if support[1] - x[-1] <= x[-1] - x[-4] else float(x[-1])

    ranks = np.append(_NEAREST_FEW, np.multiply(_LINEAR_SHARES, x.size)).astype(np.intp)

    def around(centre: float, rate: float) -> list[tuple[Asinh, float]]:
        least = max(1e3 * np.spacing(abs(centre)), 1e-200 * (high - low))
        units = np.maximum(np.sort(np.abs(x - centre))[ranks], least)
        prices = rate * np.log(np.hypot(1, np.median(np.abs(x - centre)).clip(min=least) / units))
        return [(Asinh(centre, u), p) for u, p in zip(units.tolist(), prices, strict=True)]

    lower, upper = (around(end, _PER_STRETCH_AT_AN_END) for end in (low, high))
    for stretch, price in (*lower, *upper, *around(_densest(x), _PER_STRETCH_INSIDE)):
        yield stretch, _PRICE_OF_A_SCALE + price
    for (first, one), (second, other) in zip(lower[:4], upper[:4], strict=True):
        yield DoubleAsinh(first, second), _PRICE_OF_A_SCALE + one + other


def _densest(x: Floats) -> float:
    """The half-sample mode."""
    while x.size > 3:
        half = (x.size + 1) // 2
        first = np.argmin(x[half - 1 :] - x[: x.size - half + 1])
        x = x[first : first + half]
    return float(x.mean())


def leave_one_out_scores(x: Floats, candidates: Sequence[Transformation]) -> Floats:
    """The leave-one-out log score, by kernel width, candidate and choice of edges."""
    counts, jacobians = np.empty((len(candidates), _BINS)), np.empty(len(candidates))
    for row, candidate in enumerate(candidates):
        y = candidate.forward(x)
        width = (y[-1] - y[0]) / _BINS
        bins = np.minimum((y - y[0]) / width, _BINS - 1).astype(np.intp)
        counts[row] = np.bincount(bins, minlength=_BINS)
        jacobians[row] = candidate.log_slope(x).sum() - x.size * np.log(width)
    kernels, log_shares, masses = _tables()
    others = np.maximum(counts.astype(np.float32) @ kernels - kernels[:, :1, :1], 0)
    # Half an observation is spread evenly, so that no lonely point decides.
    fit = np.einsum("wcb,cb->wc", np.log(others + np.float32(0.5 / _BINS)), counts) + jacobians
    return fit[:, :, None] - counts @ log_shares - x.size * np.log(counts @ masses / x.size)


@cache
def _tables() -> tuple[Floats, Floats, Floats]:
    """By width: the kernel between bins; by edges, its log share inside and a bin's bump's mass."""
    centres, widths = np.arange(_BINS) + 0.5, _WIDTHS[:, None, None]
    kernels = phi((centres - centres[:, None]) / widths) / widths
    kernels[kernels < 1e-20] = 0  # subnormal numbers are slow
    beyond = ndtr(-np.column_stack([centres, _BINS - centres]) / widths)
    walled = np.array(_EDGES, float).T
    shares = 1 - beyond @ walled
    return (
        kernels.astype(np.float32),
        np.log(shares),
        kernels @ (1 / shares) + beyond @ (1 - walled),
    )
