"""The part of a table's estimate that stands for its outliers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hjortglad._arrays import Floats, blocks, log_sum_exp
from hjortglad.estimation.estimates.safety_net import SafetyNet
from hjortglad.storage import stored


@stored("lone rows")
class LoneRows(NamedTuple):
    """Distinct rows and their shares. Each has a copy of the `net` centred on it, for a kernel."""

    rows: Floats
    shares: Floats
    net: tuple[SafetyNet, ...]

    @property
    def share(self) -> float:
        """That of all these rows."""
        return float(self.shares.sum())

    def logpdf(self, t: Floats, columns: Sequence[int], without: Floats | None = None) -> Floats:
        """The log density of some columns, times the shares; `without` is as for a `Joint`."""
        logs = np.empty(len(t))
        for part in blocks(len(t), self.rows.size):
            shares = self.shares
            if without is not None:
                shares = shares - without[part, None] * self.matches(t[part])
            with np.errstate(divide="ignore"):
                terms = np.log(np.where(shares > 1e-9 * self.shares, shares, 0))
            for k, column in enumerate(columns):
                terms = terms + self._kernels(column).logpdf(t[part, k, None])
            logs[part] = log_sum_exp(terms)
        return logs

    def matches(self, x: Floats) -> np.ndarray:
        """For each row of x, which of these rows it equals."""
        return (x[:, None] == self.rows).all(axis=2)

    def rvs(self, size: int, rng: np.random.Generator) -> Floats:
        """Random rows."""
        chosen = rng.choice(len(self.rows), size, p=self.shares / self.share)
        columns = range(len(self.net))
        return np.transpose([self._kernels(k, chosen).ppf(rng.random(size)) for k in columns])

    def landmarks(self, column: int) -> Floats:
        """Points that span a column's density. Kernels that nearly coincide share theirs."""
        net = self.net[column]
        centres = np.unique(((self.rows[:, column] - net.centre) / net.scale).round())
        return replace(net, centre=net.centre + net.scale * centres).landmarks()

    def _kernels(self, column: int, rows: np.ndarray | slice = slice(None)) -> SafetyNet:
        return replace(self.net[column], centre=self.rows[rows, column])
