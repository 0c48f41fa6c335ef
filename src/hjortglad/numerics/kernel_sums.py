"""The sum of masses times K_h(X_i - x), on the line or in several dimensions, behind one call."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from hjortglad._arrays import Floats
from hjortglad.numerics.atoms import Atoms
from hjortglad.numerics.fast_sums import log_kernel_sum
from hjortglad.numerics.kernels import Kernel
from hjortglad.numerics.product_sums import KernelSum


class Shortcut(NamedTuple):
    """What a fast sum on the line may neglect."""

    depth: float = 20.0  # terms under exp(-depth) times the largest
    cell: float = 0.0  # detail within cells of this width, whose points are merged


USUAL_SHORTCUT = Shortcut()


@dataclass(frozen=True, eq=False)
class LineSum:
    """A kernel sum over ascending points."""

    atoms: Atoms
    kernel: Kernel
    h: float
    shortcut: Shortcut

    def log_values(self, x: Floats, fast: bool = False) -> Floats:
        """As good as exactly or, if `fast`, by the shortcut."""
        if fast:
            return self.merged.log_kernel_sum(x, self.kernel, self.h, self.shortcut.depth)
        return log_kernel_sum(self.atoms, x, self.kernel, self.h)

    @cached_property
    def merged(self) -> Atoms:
        """The points that the fast sum runs over."""
        return self.atoms.merged(self.shortcut.cell) if self.shortcut.cell else self.atoms


def kernel_sum(
    centres: Floats, log_masses: Floats, kernel: Kernel, h: float, shortcut: Shortcut
) -> LineSum | KernelSum:
    """For ascending numbers, or for rows in coordinates where every bandwidth is 1."""
    if centres.ndim == 1:
        return LineSum(Atoms(centres, log_masses), kernel, h, shortcut)
    assert h == 1
    return KernelSum(centres, log_masses, kernel)
