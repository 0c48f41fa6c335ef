"""
How do I estimate the joint density of two variables?
=====================================================

Pass a table. Each contour encloses the share of the probability that its label gives. The Old
Faithful geyser has two kinds of eruption: short ones followed by a short wait, and long ones
followed by a long wait.
"""

import matplotlib.pyplot as plt

import hjortglad as hg

geyser = hg.example_data("faithful")
estimate = hg.fit_density(geyser[["eruptions", "waiting"]])
print(f"An eruption under 3 minutes: {estimate.marginal('eruptions').cdf(3):.0%}")

ax = estimate.plot(levels=[0.5, 0.8, 0.95])
ax.set(xlabel="duration of the eruption (minutes)", ylabel="wait until the next (minutes)")
plt.show()
