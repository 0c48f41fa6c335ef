"""A start in several dimensions."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hjortglad._arrays import Floats
from hjortglad.estimation.multivariate.gaussians import Gaussians
from hjortglad.estimation.sphering import Frame
from hjortglad.estimation.starts.protocol import Start
from hjortglad.estimation.tables import as_points
from hjortglad.storage import stored


@stored("multivariate start")
@dataclass(frozen=True, eq=False)
class MultivariateStart(Start):
    """A mixture of multinormals on the sphered scale; None is the uniform start."""

    frame: Frame
    sphered: Gaussians | None
    widening: float  # the factor, already applied, by which the fitted covariances were inflated

    @property
    def name(self) -> str:
        if self.sphered is None:
            return "uniform"
        return "normal" if self.sphered.weights.size == 1 else "mixture"

    @property
    def params(self) -> dict[str, Floats]:
        """The weights, means and covariances of the components, in the data's units."""
        if self.sphered is None:
            return {}
        centred = self.sphered.mapped(np.linalg.inv(self.frame.sphering))
        return centred._replace(means=centred.means + self.frame.mean)._asdict()

    def logpdf(self, t: ArrayLike) -> Floats:
        points = as_points(t, self.frame.mean.size, self.frame.names)
        y = self.frame.sphere(points.reshape(-1, points.shape[-1]))
        if self.sphered is None:
            return np.zeros(points.shape[:-1])[()]
        return (self.sphered.logpdf(y) + self.frame.log_jacobian).reshape(points.shape[:-1])[()]

    def pdf(self, t: ArrayLike) -> Floats:  # released with this name for its argument
        return np.exp(self.logpdf(t))

    def in_frame(self, frame: Frame) -> Gaussians | None:
        """The same density in another table's sphered coordinates."""
        d = self.frame.mean.size
        if frame.mean.size != d:
            raise ValueError(f"the start is for {d} columns, and the data have {frame.mean.size}")
        if self.sphered is None:
            return None
        mine, theirs = self.frame.names, frame.names
        if mine and theirs and set(mine) != set(theirs):
            raise ValueError(f"the start is for the columns {list(mine)}, got {list(theirs)}")
        order = [mine.index(name) for name in theirs] if mine and theirs else slice(None)
        moved = Gaussians(**self.params).mapped(np.eye(d)[:, order])
        return moved._replace(means=moved.means - frame.mean).mapped(frame.sphering)

    def __str__(self) -> str:
        size = 0 if self.sphered is None else self.sphered.weights.size
        widened = f", covariances widened {self.widening:g} times" * (self.widening != 1)
        return (f"mixture of {size} normals" if size > 1 else self.name) + widened
