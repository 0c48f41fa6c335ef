"""Ties in a table, by the same account as a column's.

The rows on a spike differ from the others in kind, so they form a stratum with a density of its
own. Other ties are jittered.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from hjortglad._arrays import Floats, tied_with
from hjortglad.estimation.automatic.ties.account import account_of, typical_distance, widest_reach
from hjortglad.estimation.automatic.ties.spreading import jittered
from hjortglad.estimation.estimates.joint import Spike
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.paper.sphering import has_full_rank
from hjortglad.numerics.atoms import Indices

# A stratum needs this many rows for each column that varies in it, and this share of the table.
_ROWS_PER_COLUMN, _LEAST_SHARE = 4, 0.01
# A value gets a stratum of its own if more than this share of its rows belong to a spike.
_LEAST_SPIKED = 0.25
# A table's spike reaches at least this share of the way to the nearer half of the other values. A
# narrower one would be so high that any row on it, however odd, outranked all rows that are not.
_SPIKE_REACH = 0.1
# One with less than this share of the rows is narrower in proportion, and so no higher.
_FULL_SHARE = 0.2
# For that, it may move the mean by this multiple of what one column's spike may.
_MORE_SHIFT = 2.0


class Group(NamedTuple):
    """Some rows, and the columns that are on no spike there."""

    rows: Indices
    free: Indices


class TableTies:
    """A table, and the account of each column that has ties."""

    def __init__(self, x: Floats, limits: Floats) -> None:
        columns = zip(x.T, limits.T.tolist(), strict=True)
        self.x = x
        self.accounts = [account_of(Sample(v.copy()), tuple(ends)) for v, ends in columns]
        self._sample = cache(lambda column: Sample(x[:, column].copy()))
        # How many rows are worth one. Repeating a row ties every column.
        self.repeats = min(account.repeats if account else 1.0 for account in self.accounts)

    def unrounded(self, weights: Floats) -> Floats:
        """The rows, with each tied value moved at random within its cell, whatever their order."""
        moved, rng = self.x.copy(), np.random.default_rng(0)
        for column, account in enumerate(self.accounts):
            if account:
                order = np.lexsort((weights, *self.x.T, self.x[:, column]))
                moved[order[account.tally.listed], column] = jittered(account, rng)
        return moved

    def strata(self, group: Group | None = None) -> Iterator[Group]:
        """Split off the rows of one spike, and so on in each part. The others come first."""
        rows, free = group or Group(*map(np.arange, self.x.shape))
        for column, on_it in self._spiked_rows(rows, free):
            varying = np.ptp(self.x[np.ix_(rows[on_it], free)], axis=0) > 0
            parts = Group(rows[~on_it], free), Group(rows[on_it], free[varying & (free != column)])
            if all(map(self._can_stand_alone, parts)):
                for part in parts:
                    yield from self.strata(part)
                return
        yield Group(rows, free)

    def spike(self, row: int, column: int) -> Spike:
        """The spike that stands for a tied value."""
        value, account = float(self.x[row, column]), self.accounts[column]
        reach = 4 * np.spacing(abs(value))
        if account:
            k = np.abs(account.tally.values - value).argmin()
            sample, share = self._sample(column), account.tally.counts[k] / len(self.x)
            wide = _SPIKE_REACH * min(share / _FULL_SHARE, 1) * typical_distance(value, sample, 0.5)
            wide = min(wide, _MORE_SHIFT * widest_reach(account.tally.counts, sample)[k])
            reach = max(reach, account.reach[k], wide)
        ends = self.x[:, column].min(), self.x[:, column].max()
        return Spike(column, value, *np.clip([value - reach, value + reach], *ends).tolist())

    def _spiked_rows(self, rows: Indices, free: Indices) -> list[tuple[int, np.ndarray]]:
        """The most even splits first; of a flag's two values, the rarer."""
        found = []
        for column in free.tolist():
            if account := self.accounts[column]:
                values, counts, *_ = account.tally
                for value in values[account.spiked > _LEAST_SPIKED * counts]:
                    on_it = tied_with(self.x[rows, column], value)
                    if (count := on_it.sum()) >= max(_LEAST_SHARE * len(self.x), 2):
                        found.append((-min(count, rows.size - count), count, column, on_it))
        return [split[2:] for split in sorted(found, key=lambda split: split[:3])]

    def _can_stand_alone(self, group: Group) -> bool:
        """A column that is constant among the rows gets its spread from the jitter."""
        if group.rows.size < max(_ROWS_PER_COLUMN * group.free.size, 1):
            return False
        table = self.x[np.ix_(*group)]
        table = table[:, np.ptp(table, axis=0) > 0]
        return not table.size or has_full_rank(table)
