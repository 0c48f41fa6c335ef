"""Take listed values out of a sample, as point masses."""

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.estimates.masses import Masses
from hjortglad.estimation.inputs.notices import warn
from hjortglad.estimation.inputs.sample import Sample


def without_point_masses(
    sample: Sample, values: Floats, support: tuple[float, float]
) -> tuple[Sample, Masses]:
    """Remove all observations that equal one of the values; the others stay as they are."""
    sample.require_spread("separating point masses")
    x, shares = sample.atoms.x, sample.data[1]
    first, stop = np.searchsorted(x, values), np.searchsorted(x, values, "right")
    if (absent := values[first == stop]).size:
        warn(f"no observation equals the point mass {absent[0].item()!r}, so its probability is 0")
    kept, found = np.ones(x.size, bool), (stop - first) / x.size
    for k, rows in enumerate(map(slice, first, stop)):
        kept[rows] = False
        if shares is not None:
            found[k] = shares[rows].sum()
    masses, left = Masses(values, values, values, found, 0 * found), x[kept]
    if not left.size or left[0] == left[-1]:
        return stand_in(sample, left[:1], support), masses
    if shares is None:
        return Sample(left), masses
    # Rows that stand for many observations each are worth their share of the whole.
    counted = sample.total > sample.size
    n, total = (sample.n * masses.rest, sample.total * masses.rest) if counted else (None, None)
    return Sample(left, shares[kept] / shares[kept].sum(), n, total), masses


def stand_in(sample: Sample, value: Floats, limits: tuple[float, float]) -> Sample:
    """Points around the one value that is left or over the sample if none is."""
    low, high = sample.low, sample.high
    if value.size:
        distances = np.abs(sample.atoms.x - value[0])
        reach = distances[distances > 1e-11 * (high - low)].min() / 2
        low, high = max(value[0] - reach, limits[0]), min(value[0] + reach, limits[1])
    return Sample(np.linspace(low, high, 10)[1:-1])
