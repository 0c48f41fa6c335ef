"""The sphering of 7B."""

from dataclasses import dataclass

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.tables import Names, column_labels, require_table
from hjortglad.storage import stored


@stored("frame")
@dataclass(frozen=True, eq=False)
class Frame:
    """Coordinates y = (x - mean) @ sphering, in which the data have unit covariance."""

    mean: Floats
    sphering: Floats
    names: Names

    def sphere(self, x: Floats) -> Floats:
        """From the data's units to y."""
        return (x - self.mean) @ self.sphering

    def restore(self, y: Floats) -> Floats:
        """From y to the data's units."""
        return self.mean + y @ np.linalg.inv(self.sphering)

    @property
    def log_jacobian(self) -> float:
        """The log of det(Sigma)^(-1/2), which the second line of (7.5) leaves out."""
        return float(np.linalg.slogdet(self.sphering)[1])


def fit_frame(x: Floats, weights: Floats, names: Names, canonical: bool) -> Frame:
    """Sphere by the maximum-likelihood covariance.

    Sphering leaves a rotation open. If `canonical`, it is fixed by the data's own fourth and
    third moments, so that whatever is then done to y is affine equivariant.
    """
    require_table(x, names)
    mean = x[0] + weights @ (x - x[0])
    ranges = np.ptp(x, axis=0)
    sds = ranges * np.sqrt(weights @ ((x - mean) / ranges) ** 2)
    _, spreads, axes = np.linalg.svd((x - mean) / sds * np.sqrt(weights)[:, None], False)
    if spreads[-1] < 1e-7:
        involved = column_labels(np.flatnonzero(np.abs(axes[-1]) > 1e-3), names)
        raise ValueError(f"the columns {involved} are collinear: drop one of them")
    sphering = axes.T / spreads @ axes / sds[:, None]
    if canonical:
        y = (x - mean) @ sphering
        rotation = np.linalg.eigh(y.T * (weights * (y * y).sum(axis=1)) @ y)[1]
        sphering = sphering @ rotation * np.where(weights @ (y @ rotation) ** 3 < 0, -1, 1)
    return Frame(mean, sphering, names)
