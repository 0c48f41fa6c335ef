"""
How do I get a smoother or a more detailed curve?
=================================================

``adjust`` multiplies the chosen bandwidth, and changes nothing else. A peak that survives a range
of bandwidths, as both of these do, is unlikely to be noise. The start limits how smooth the curve
can get: with a wider bandwidth, the estimate moves towards the start.
"""

import matplotlib.pyplot as plt

import hjortglad as hg

waits = hg.example_data("faithful")["waiting"]
_, ax = plt.subplots()
for adjust in [0.3, 1, 2]:
    estimate = hg.fit_density(waits, adjust=adjust)
    estimate.plot(ax, label=f"adjust={adjust}", start=False, data=False)
    print(f"adjust={adjust}: bandwidth {estimate.bandwidth:.1f}, peaks {estimate.modes().round()}")
ax.set_xlabel("wait between eruptions (minutes)")
plt.show()
