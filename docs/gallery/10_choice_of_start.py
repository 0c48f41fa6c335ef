"""
Which start suits my density?
=============================

Suppose that you expect 200 observations from something like a log-logistic distribution.
``ExactRisk`` computes each start's mean integrated squared error (MISE) for that density, without
simulation. A dot marks each curve's minimum, and the lowest dot wins. These starts take their
parameters from the true density; estimating them from a sample changes the errors somewhat.
"""

import matplotlib.pyplot as plt
from scipy import stats

import hjortglad as hg

_, ax = plt.subplots()
for start in ["uniform", "normal", "gamma", "lognormal"]:
    risk = hg.ExactRisk(stats.fisk(4), start)
    risk.plot(200, ax)
    best = risk.optimum(200)
    print(f"{start:>9}: least MISE {best.mise:.4f}, at h = {best.h:.2f}")
plt.show()
