"""`ExactRisk` against the default fit."""

from measure import report, side_by_side
from scipy import stats

import hjortglad as hg

LAW = stats.gamma(3)


def main() -> None:
    x = LAW.rvs(200, random_state=0)
    for start in ("gamma", "lognormal", "normal", "uniform", "mixture"):

        def optima(*sizes: int, start: str = start) -> None:
            risk = hg.ExactRisk(LAW, start)
            for n in sizes:
                risk.optimum(n)

        fit, one, five = side_by_side(
            lambda: hg.fit_density(x), lambda: optima(200), lambda: optima(200, 25, 50, 100, 1000)
        )
        report(f"{start} start, set-up and optimum(200) / default fit", one, fit, target=20)
        report("  each of four further n / the first", (five - one) / 4, one, target=0.33)


if __name__ == "__main__":
    main()
