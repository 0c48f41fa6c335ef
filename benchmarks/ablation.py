"""What each part of the default earns: its scores with that part switched off, as two tables."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from itertools import chain
from multiprocessing import Pool
from unittest.mock import patch

import numpy as np
from listed import shuffled
from real_data import METHODS, REFERENCE, trials
from real_tables import FITTED, SCORED
from scipy import signal, stats

import hjortglad as hg
from hjortglad.estimation.paper.multivariate.core import TableCore
from hjortglad.estimation.paper.starts.base import Uniform
from hjortglad.estimation.paper.starts.mixture import candidate
from hjortglad.estimation.paper.starts.normal import fit_normal
from hjortglad.targets.densities import Target
from hjortglad.targets.simulation.berlinet_devroye import berlinet_devroye_cells
from hjortglad.targets.simulation.univariate import DEFAULTS, fitted_errors

# Each part, and what to put in place of some names in estimation/automatic/ to be without it.
SWITCHES: dict[str, dict[str, object]] = {
    "nothing": {},
    "the start": {"column.fit_automatic": lambda _: Uniform()},
    "its beta": {"start.fit_beta": lambda sample: candidate(fit_normal(sample), sample, 2)},
    "its mixtures": {"start.fit_mixtures": lambda *_: []},
    "scales": {"scale_choice._PRICE_OF_A_SCALE": np.inf},
    "stretching the middle": {"scale_choice._PER_STRETCH_INSIDE": 1e9},
    "stretching both ends": {"scale_choice.DoubleAsinh": lambda lower, _: lower},
    "edges": {"edges._LEAST_HEIGHT": np.inf},
    "leave-one-out bandwidth": {"bandwidth.softmax": lambda logs: 0 * logs},
    "widening the bandwidth": {"bandwidth._WIDENING": 0},
    "spikes": {"ties.account._spikes": lambda counts, *_: 0 * counts},
    "heaps": {"ties.account.heaped": lambda _, counts: (0 * counts, 0)},
    "repeats": {"ties.account._repeats": lambda *_: 1.0},
    "slopes within cells": {"ties.spreading._tilts": lambda low, *_: 0 * low},
    "the tilt": {"..estimates.tilt._STEEPEST": 0},
    "the fade": {"..estimates.tilt._FADE": 1e9},
}
TABLE_SWITCHES: dict[str, dict[str, object]] = {
    "nothing": {},
    "scales": {"margins._PRICE_IN_THE_TABLE": np.inf},
    "their test on the whole table": {"margins._PRICE_IN_THE_TABLE": -np.inf},
    "their price for a wider sd": {"margins._PRICE_OF_INFLATION": 0},
    "their bound on a wider sd": {"margins._LARGEST_INFLATION": np.inf},
    "the logarithm near zero": {"margins._HARMLESS_SPILL": np.inf},
    "the start's doubled covariances": {"table._WIDENING": 1.0},
    "balanced bumps": {"table.BalancedTableCore": TableCore},
    "wide kernels for lone rows": {"far_rows._MOST_LONE": 0},
    "strata": {"ties.strata._LEAST_SHARE": np.inf},
}
SMOOTH = [stats.norm(), stats.beta(2, 5), stats.weibull_min(1.8), stats.gamma(3), stats.t(4)]
ABRUPT = [stats.expon(), stats.uniform(), stats.halfnorm(-2)]
REPLICATES = 40


@cache
def columns() -> list[np.ndarray]:
    return [x[:, 0] for role in ("tuning", "held out") for x in shuffled("columns.csv", role)]


def real(n: int) -> float:
    methods = {name: METHODS[name] for name in (REFERENCE, "the default")}
    return stats.gmean([[*trials(x, n, methods)][1]["ratio"] for x in columns() if x.size >= 2 * n])


def over_the_reference(errors: list[dict[str, float]]) -> float:
    plain, default = np.sum([list(error.values()) for error in errors], axis=0)
    return default / plain


def simulated(densities: list[object]) -> float:
    def ratio(k: int) -> float:
        rng, target = np.random.default_rng(k), Target("", "", densities[k])
        return over_the_reference(
            [fitted_errors(DEFAULTS, target, 200, rng) for _ in range(REPLICATES)]
        )

    return stats.gmean([ratio(k) for k in range(len(densities))])


def laws() -> float:
    rng, ratios = np.random.default_rng(0), []
    for cell in berlinet_devroye_cells({"sample_sizes": [200]}):
        ratios.append(over_the_reference([cell.trial(rng) for _ in range(REPLICATES // 4)]))
    return stats.gmean(ratios)


def with_one_mode(rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Plain, long-tailed, coarsely rounded, heaped and repeated."""
    yield rng.gamma(3, size=200)
    yield rng.lognormal(0, 1.5, 500)
    yield rng.normal(70, 12, 3000).round(-1)
    for finest in (1, 1e-9):
        steps = rng.choice([finest, 5], 2000)
        yield (rng.normal(70, 12, 2000) / steps).round() * steps
    yield rng.normal(size=300).repeat(rng.geometric(0.15, 300))


def false_modes() -> float:
    """The mean number of further peaks that rise a tenth over their valleys, in the middle 96%."""
    counts = []
    for seed in range(10):
        for x in with_one_mode(np.random.default_rng(seed)):
            estimate, ends = hg.fit_density(x), np.quantile(x, [0.02, 0.98])
            density = np.pad(
                estimate.pdf(np.union1d(np.linspace(*ends, 1001), [*estimate.spikes])), 1
            )
            peaks, shape = signal.find_peaks(density, prominence=0)
            counts.append(np.sum(shape["prominences"] > 0.1 * density[peaks]) - 1)
    return float(np.mean(counts))


def moments() -> tuple[float, float]:
    """At n = 50 on the real columns: the percentage whose mean is off, and the worst sd."""
    pairs = [(hg.fit_density(x[:50]), x[:50]) for x in columns() if np.ptp(x[:50])]
    off = [abs(estimate.mean() - x.mean()) > 0.05 * x.std() for estimate, x in pairs]
    return 100 * np.mean(off), max(estimate.std() / x.std() for estimate, x in pairs)


@cache
def tables() -> list[np.ndarray]:
    """The real ones, and last some of skewed columns and of two clusters."""
    rng, n = np.random.default_rng(0), FITTED + SCORED
    made_up = [rng.gamma(0.5, 1, (n, 6)), rng.normal(size=(n, 3)) + 4 * (rng.random((n, 1)) < 0.3)]
    return [*shuffled("tables.csv", "tuning"), *made_up]


def table_scores(table: np.ndarray) -> list[float]:
    """The gain over SciPy; and of the draws, the largest sd ratio and the rows with a negative."""
    seen, unseen = table[:FITTED], table[FITTED : FITTED + SCORED]
    estimate = hg.fit_density(seen)
    gain = np.mean(estimate.logpdf(unseen) - stats.gaussian_kde(seen.T).logpdf(unseen.T))
    draws = estimate.rvs(10_000, random_state=0)
    negative = (draws[:, seen.min(axis=0) >= 0] < 0).any(axis=1).mean()
    return [gain, (draws.std(axis=0) / seen.std(axis=0)).max(), negative]


@contextmanager
def switched_off(stand_ins: dict[str, object]) -> Iterator[None]:
    warnings.simplefilter("ignore", UserWarning)
    with ExitStack() as stack:
        for name, stand_in in stand_ins.items():
            home = "hjortglad.estimation" + (name[1:] if name[0] == "." else f".automatic.{name}")
            stack.enter_context(patch(home, stand_in))
        yield


def row(part: str) -> str:
    with switched_off(SWITCHES[part]):
        errors = (real(200), real(2000), laws(), simulated(SMOOTH), simulated(ABRUPT))
        cells = [*(f"{error:.3f}" for error in errors), f"{false_modes():.2f}"]
        cells += "{:.0f}% {:.1f}".format(*moments()).split()
    return f"| {part} | {' | '.join(cells)} |"


def table_row(part: str) -> str:
    with switched_off(TABLE_SWITCHES[part]):
        gains, sds, negative = np.transpose([table_scores(table) for table in tables()])
    cells = f"{np.median(gains[:-2]):.2f} {gains[-1]:.2f} {sds.max():.2f} {negative.max():.1%}"
    return f"| {part} | {' | '.join(cells.split())} |"


if __name__ == "__main__":
    columns(), tables()
    with Pool() as pool:
        for line in chain(pool.imap(row, SWITCHES), pool.imap(table_row, TABLE_SWITCHES)):
            print(line, flush=True)
