"""
Can earlier data help a small sample?
=====================================

Any density can be the start, even another estimate. Here the start is the estimate from the first
200 eruptions of Old Faithful, and the sample is the next 20. The sample alone blurs the two kinds
of eruption. With the start, it only has to correct their shares. This helps only while the earlier
data resemble the new.
"""

import matplotlib.pyplot as plt

import hjortglad as hg

durations = hg.example_data("faithful")["eruptions"]
earlier, sample, later = durations[:200], durations[200:220], durations[220:]
starts = {"sample alone": "uniform", "earlier data as the start": hg.fit_density(earlier)}

_, ax = plt.subplots()
for label, start in starts.items():
    estimate = hg.fit_density(sample, start, bandwidth="sj")
    estimate.plot(ax, label=label, start=False, data=start != "uniform")
    print(f"{label}: mean log density of 52 later eruptions {estimate.logpdf(later).mean():.2f}")
ax.set_xlabel("duration of the eruption (minutes)")
plt.show()
