"""The standard normal density."""

import numpy as np

from hjortglad._arrays import Floats

SQRT_2PI = float(np.sqrt(2 * np.pi))


def phi(z: Floats) -> Floats:
    return np.exp(-0.5 * z * z) / SQRT_2PI
