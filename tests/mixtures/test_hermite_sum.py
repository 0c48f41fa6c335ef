import mpmath as mp
import numpy as np
import pytest

from hjortglad.mixtures.hermite_sum import HermiteSum

G = HermiteSum(
    np.array([-0.4, 1.3]), np.array([0.6, 1.7]), np.array([[0.3, -0.8], [1.1, 0.2], [-0.5, 0.9]])
)


def g(x):
    y, z = (x + 0.4) / 0.6, (x - 1.3) / 1.7
    first, second = 0.3 + 1.1 * y - 0.5 * (y**2 - 1), -0.8 + 0.2 * z + 0.9 * (z**2 - 1)
    return first * mp.npdf(x, -0.4, 0.6) + second * mp.npdf(x, 1.3, 1.7)


@pytest.mark.parametrize("x", [-0.9, 2.1])
def test_value_derivative_and_antiderivative_against_mpmath(x):
    found = [function(np.array(x)) for function in (G, G.derivative(), G.antiderivative)]
    expected = [g(x), mp.diff(g, x), mp.quad(g, [-20, -4, x])]
    assert found == pytest.approx([float(value) for value in expected], rel=1e-12)
