"""Any continuous distribution from scipy.stats as a start."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize

from hjortglad._arrays import Floats
from hjortglad.estimation.sample import Sample
from hjortglad.estimation.starts.base import Start, StartWithQuantiles

_LARGEST_DIRECT_FIT = 5000


@dataclass(frozen=True)
class ScipyStart(StartWithQuantiles):
    """`family` at `theta` (shapes, loc, scale), of which those at `fitted` came from the data."""

    family: Any
    theta: tuple[float, ...]
    fitted: tuple[int, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        """SciPy's own families are stored by name, as its pickles do not outlast its releases."""
        from scipy import stats

        if type(getattr(stats, self.name, None)) is type(self.family):
            return _by_name, (self.name, self.theta, self.fitted)
        return ScipyStart, (self.family, self.theta, self.fitted)

    @property
    def name(self) -> str:
        return str(self.family.name)

    @property
    def params(self) -> dict[str, Any]:
        return dict(zip(_parameter_names(self.family), self.theta, strict=True))

    @property
    def support(self) -> tuple[float, float]:
        low, high = self.family.support(*self.theta)
        return float(low), float(high)

    def _logpdf(self, x: Floats) -> Floats:
        return self.family.logpdf(x, *self.theta)

    def _ppf(self, q: Floats) -> Floats:
        return self.family.ppf(q, *self.theta)

    def _scores(self, x: Floats) -> Floats:
        theta = np.array(self.theta)
        units = np.append(np.maximum(np.abs(theta[:-2]), 0.1), [theta[-1]] * 2)
        scores = np.empty((*x.shape, len(self.fitted)))
        with np.errstate(invalid="ignore"):
            for column, step in enumerate(np.diag(1e-4 * units)[list(self.fitted)]):
                up, down = (self.family.logpdf(x, *moved) for moved in (theta + step, theta - step))
                scores[..., column] = (up - down) / 2e-4
        # A parameter that moves the end of the support has no score at that end.
        return np.nan_to_num(scores, posinf=0, neginf=0)


def scipy_start(start: Any, sample: Sample, support: tuple[float, float]) -> Start | None:
    """Fit a family, or fix a frozen distribution; None if `start` is neither."""
    from scipy.stats import rv_continuous  # slow to import, and most fits do without it

    if isinstance(start, rv_continuous):
        sample.require_spread(f"fitting a {start.name} start")
        return _fit(start, sample, support)
    if not isinstance(getattr(start, "dist", None), rv_continuous):
        return None
    names = _parameter_names(start.dist)
    given = {"loc": 0, "scale": 1} | dict(zip(names, start.args, strict=False)) | start.kwds
    if any(np.ndim(value) for value in given.values()) or np.isnan(start.support()).any():
        raise ValueError(f"the frozen {start.dist.name} start has invalid parameters: {given}")
    return ScipyStart(start.dist, tuple(float(given[name]) for name in names))


def _by_name(name: str, theta: tuple[float, ...], fitted: tuple[int, ...]) -> ScipyStart:
    from scipy import stats

    return ScipyStart(getattr(stats, name), theta, fitted)


def _fit(family: Any, sample: Sample, support: tuple[float, float]) -> Start:
    # SciPy's optimisers have absolute tolerances, so they get standardised data.
    centre, unit = float(sample.quantile(0.5)), sample.scale
    fixed = {}
    if family.a == 0 and np.isfinite(support[0]):
        centre, fixed = support[0], {"floc": 0.0}
        if family.b == 1 and np.isfinite(support[1]):
            unit, fixed = support[1] - support[0], {"floc": 0.0, "fscale": 1.0}
    names = _parameter_names(family)
    free = [k for k, name in enumerate(names) if f"f{name}" not in fixed]
    if not free:
        return ScipyStart(family, (centre, unit))

    direct = sample.data[1] is None and sample.size <= _LARGEST_DIRECT_FIT
    points = sample.atoms.x if direct else sample.quantile(np.linspace(0, 1, 1000))
    with np.errstate(all="ignore"):
        try:
            theta = np.array(family.fit((points - centre) / unit, **fixed), float)
        except (ValueError, RuntimeError) as error:
            raise ValueError(f"SciPy could not fit the {family.name} start: {error}") from None
        if not direct:
            theta[free] = _polish(family, theta, free, sample, centre, unit)
    theta[-2:] = centre + unit * theta[-2], unit * theta[-1]
    # Undoing the standardisation may round an end of the support just past the data.
    slack = 4 * np.spacing(max(abs(sample.low), abs(sample.high)))
    low, high = family.support(*theta)
    if not fixed and (low > sample.low - slack or high < sample.high + slack):
        theta[-2:] += -slack, 2 * slack
    return ScipyStart(family, tuple(theta.tolist()), tuple(free))


def _polish(
    family: Any, theta: Floats, free: list[int], sample: Sample, centre: float, unit: float
) -> Floats:
    """Maximise the weighted likelihood, which SciPy's `fit` cannot."""
    x = (np.append(sample.summary.x, [sample.low, sample.high]) - centre) / unit
    mass = np.append(np.exp(sample.summary.log_mass), [1e-12, 1e-12])

    def loss(values: Floats) -> float:
        trial = theta.copy()
        trial[free] = values
        value = -float(mass @ family.logpdf(x, *trial))
        return value if np.isfinite(value) else 1e300

    return minimize(loss, theta[free], method="Nelder-Mead", options={"xatol": 1e-7}).x


def _parameter_names(family: Any) -> list[str]:
    return [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
