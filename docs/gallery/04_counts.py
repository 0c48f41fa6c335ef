"""
How do I estimate the distribution of counts?
=============================================

How many wet days does a week in Seattle have? With ``discrete=True`` the result is a probability
for each count. If the days were independent and equally likely to be wet, the count would be
binomial. It is not: dry weeks and wet weeks are both far more common.
"""

import matplotlib.pyplot as plt
from scipy import stats

import hjortglad as hg

is_wet = hg.example_data("seattle")["rain_mm"].to_numpy() > 0
wet_days = is_wet[: 208 * 7].reshape(208, 7).sum(axis=1)
estimate = hg.fit_density(wet_days, discrete=True, support=(0, 7))
binomial = stats.binom(7, is_wet.mean())
print(f"A dry week: {estimate.pmf(0):.1%}; under the binomial model, {binomial.pmf(0):.1%}")

ax = estimate.plot()
ax.plot(range(8), binomial.pmf(range(8)), "o-", color="C1", label="binomial")
ax.set_xlabel("wet days in a week")
ax.legend()
plt.show()
