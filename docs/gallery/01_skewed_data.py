"""
How do I estimate skewed, positive data?
========================================

Most North American rivers are short, and a few are very long. One bandwidth cannot suit both, so
SciPy's kernel estimate flattens the peak, and gives some rivers a negative length. The default fit
transforms the data so that one bandwidth is enough, and its summary says what it chose.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

import hjortglad as hg

lengths = hg.example_data("rivers")["length_miles"]
estimate, scipys = hg.fit_density(lengths), stats.gaussian_kde(lengths)
print(estimate)
print(f"Probability of a negative length: {estimate.cdf(0):.1%}")
print(f"The same in SciPy's estimate: {scipys.integrate_box_1d(-np.inf, 0):.1%}")

miles = np.linspace(-400, 2500, 400)
ax = estimate.plot(start=False)
ax.plot(miles, scipys(miles), label="SciPy's gaussian_kde")
ax.set(xlim=(-400, 2500), xlabel="length (miles)")
ax.legend()
plt.show()
