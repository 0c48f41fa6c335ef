"""Rules that minimise an estimated error curve (6B and 6C)."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial

from hjortglad._arrays import Floats
from hjortglad.estimation.inputs.notices import warn
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.paper.bandwidths.criteria import Criteria
from hjortglad.estimation.paper.bandwidths.plug_in import (
    largest_bandwidth,
    require_smooth_kernel,
    smallest_bandwidth,
)
from hjortglad.estimation.paper.bandwidths.sheather_jones import pilot_bandwidth
from hjortglad.estimation.paper.smoother import Smoother

# Small samples have the most jagged curves, and are cheap to scan finely.
_SCAN_RATIO, _FINE_RATIO, _SMALL = 1.5, 1.25, 300
# The scan ends at this multiple of Sheather–Jones, and spans at least this factor.
_MOST_OF_THE_PILOT, _LEAST_SPAN = 6.0, 1.2


def bcv(sample: Sample, smoother: Smoother) -> float:
    """The lowest local minimum of (6.4), a curve that always sinks again for large h."""
    require_smooth_kernel("bcv", smoother)
    scan = _scan(sample, smoother)
    criterion = Criteria(sample, smoother, scan[0]).bcv
    values = _evaluate(criterion, scan)
    return _lowest_dip(criterion, scan, values) or _upper_limit("bcv", scan)


def ucv(sample: Sample, smoother: Smoother) -> float:
    """The minimum of (6.5), unless ties draw that towards h = 0."""
    if sample.size < 3:
        raise ValueError("the 'ucv' rule leaves an observation out, so it needs at least three")
    scan = _scan(sample, smoother)
    criterion = Criteria(sample, smoother, scan[0]).ucv
    values = _evaluate(criterion, scan)
    if values.argmin() == scan.size - 1:
        return _upper_limit("ucv", scan)
    h = _lowest_dip(criterion, scan, values)
    if h is None or values.argmin() == 0:
        instead = "its lowest local minimum" if h else "Sheather–Jones"
        h = h or pilot_bandwidth(sample) * smoother.kernel.gaussian_equivalent
        warn(
            "the 'ucv' criterion keeps falling towards h = 0, as it does for rounded or tied "
            f"data; using {instead}, {h:.4g}"
        )
    return h


def _scan(sample: Sample, smoother: Smoother) -> Floats:
    pilot = pilot_bandwidth(sample)
    low = smallest_bandwidth(sample)
    high = max(
        min(_MOST_OF_THE_PILOT * pilot, largest_bandwidth(sample, smoother)), _LEAST_SPAN * low
    )
    ratio = _FINE_RATIO if sample.size <= _SMALL else _SCAN_RATIO
    count = max(int(np.log(high / low) / np.log(ratio)), 2) + 2
    # A half step at the top shows whether the curve turns just before the limit.
    steps = np.insert(np.arange(count, dtype=float), -1, count - 1.5) / (count - 1)
    return low * (high / low) ** steps * smoother.kernel.gaussian_equivalent


def _evaluate(criterion: Callable[[float], float], scan: Floats) -> Floats:
    return np.nan_to_num([criterion(h) for h in scan], nan=np.inf, posinf=np.inf)


def _lowest_dip(criterion: Callable[[float], float], scan: Floats, values: Floats) -> float | None:
    dips = 1 + np.flatnonzero((values[1:-1] < values[:-2]) & (values[1:-1] <= values[2:]))
    return min((_refined(criterion, scan, values, k) for k in dips.tolist()), default=(0, None))[1]


def _refined(
    criterion: Callable[[float], float], scan: Floats, values: Floats, k: int
) -> tuple[float, float]:
    """The least value between the neighbours of scan[k], and its bandwidth."""
    # Both curves are smooth in log h, so five values give the minimum to a fraction of a per cent.
    known = np.interp(np.arange(5) / 2, np.arange(3), np.log(scan[k - 1 : k + 2] / scan[k]))
    between = _evaluate(criterion, scan[k] * np.exp(known[1::2]))
    near = np.insert(values[k - 1 : k + 2], [1, 2], between)
    if not np.isfinite(near).all():
        return near.min(), float(scan[k] * np.exp(known[near.argmin()]))
    curve = Polynomial.fit(known, near, 4)
    turns = curve.deriv().roots().real.clip(known[0], known[-1])
    return curve(turns).min(), float(scan[k] * np.exp(turns[curve(turns).argmin()]))


def _upper_limit(rule: str, scan: Floats) -> float:
    warn(f"the {rule!r} criterion has no minimum under the upper limit; using that, {scan[-1]:.4g}")
    return float(scan[-1])
