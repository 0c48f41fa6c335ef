"""
Which observations are unusual?
===============================

``loo_logpdf`` gives each row's log density with the row's own kernel left out, so that an outlier
cannot vouch for itself. A day can be unusual for its combination of high and low temperature, even
if neither is a record.
"""

import matplotlib.pyplot as plt

import hjortglad as hg

weather = hg.example_data("seattle")
estimate = hg.fit_density(weather[["low_celsius", "high_celsius"]])
unusual = weather.assign(score=estimate.loo_logpdf()).nsmallest(6, "score")
print(unusual[["date", "low_celsius", "high_celsius"]].to_string(index=False))

ax = estimate.plot(levels=[0.5, 0.99])
ax.plot(unusual["low_celsius"], unusual["high_celsius"], "o", color="C3", label="most unusual")
ax.set(xlabel="daily low (°C)", ylabel="daily high (°C)")
ax.legend()
plt.show()
