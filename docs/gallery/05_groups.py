"""
How do I compare groups?
========================

Fit each group, and draw all on the same axes. ``hdi`` gives the shortest interval, or intervals,
with a given probability: here, Seattle's usual daily high in three months.
"""

import matplotlib.pyplot as plt

import hjortglad as hg

weather = hg.example_data("seattle")
_, ax = plt.subplots()
for month in ["January", "April", "July"]:
    highs = weather.loc[weather["date"].dt.month_name() == month, "high_celsius"]
    estimate = hg.fit_density(highs)
    estimate.plot(ax, label=month, start=False, data=False)
    print(month, *(f"{low:.0f} to {high:.0f} °C" for low, high in estimate.hdi(0.8)))
ax.set_xlabel("daily high (°C)")
plt.show()
