"""How often regression warns of correlated noise or a wild response: on clean samples, and not."""

import warnings

import numpy as np
from listed import shuffled
from scipy import signal

import hjortglad as hg
from hjortglad.targets.simulation.regression import CURVES

RNG = np.random.default_rng(1)
NOISES = {
    "normal": lambda x: RNG.normal(0, 0.4, len(x)),
    "t(4)": lambda x: 0.3 * RNG.standard_t(4, len(x)),
    "growing": lambda x: RNG.normal(0, 0.04 + 0.8 * x[:, 0]),
}


def warns(x: np.ndarray, y: np.ndarray) -> bool:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        hg.fit_regression(x, y)
    return bool(caught)


def main() -> None:
    for n in (50, 200):
        for name, noise in NOISES.items():
            designs = [(RNG.beta(2, 2, (n, d)), f) for d, f in CURVES.values() for _ in range(100)]
            found = [warns(x, curve(x) + noise(x)) for x, curve in designs]
            print(f"clean, n = {n}, {name} noise: {np.mean(found):.1%} of {len(found)}")
    found = [warns(x[:300, 0], x[:300, 1]) for x in shuffled("tables.csv", "held out")]
    print(f"real pairs, clean or not: {sum(found)} of {len(found)}")
    for n in (100, 365):
        x = np.arange(n)
        noises = signal.lfilter([1], [1, -0.5], RNG.normal(size=(100, n)))
        found = [warns(x, 5 * np.sin(6 * x / n) + noise) for noise in noises]
        print(f"AR(0.5) noise, n = {n}: {np.mean(found):.0%}")


if __name__ == "__main__":
    main()
