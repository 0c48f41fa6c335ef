"""
How do I fit a regression curve?
================================

``fit_regression`` fits a straight line, and multiplies it by a kernel estimate of the correction
that the data ask for. The band is a 95% confidence interval for the mean wait at each duration; it
is not meant to hold the observations.
"""

import matplotlib.pyplot as plt

import hjortglad as hg

geyser = hg.example_data("faithful")
curve = hg.fit_regression(geyser["eruptions"], geyser["waiting"])
low, high = curve.band(4.5)
print(f"Mean wait after 4.5 minutes: {curve.predict(4.5):.1f} ({low:.1f} to {high:.1f})")

ax = curve.plot()
ax.set(xlabel="duration of the eruption (minutes)", ylabel="wait until the next (minutes)")
plt.show()
