"""
Is my parametric model adequate?
================================

Use the model as the start. Where the model fits, the correction factor stays near 1, and its
standardised logarithm Z stays within about ±1.96. The test assumes independent observations, so we
take every third day's wind speed. The Weibull distribution is the usual model for wind.
"""

import matplotlib.pyplot as plt
from scipy import stats

import hjortglad as hg

wind = hg.example_data("seattle")["wind_m_per_s"][::3]
axes = hg.fit_density(wind, start=stats.weibull_min, support=(0, None)).plot_diagnostics()
axes[-1].set_xlabel("mean wind speed (m/s)")
plt.show()

# %%
# Z leaves its band by a wide margin: the Weibull has too many calm days, and too low a peak.
# A gamma distribution fits much better, though Z still just leaves its band around the peak. The
# band is for one point at a time, so even a true model's Z may do that.

axes = hg.fit_density(wind, start="gamma").plot_diagnostics()
axes[-1].set_xlabel("mean wind speed (m/s)")
plt.show()
