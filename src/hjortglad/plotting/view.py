"""What the axes show. Limits are left to matplotlib's autoscaling, so that a user's own stay."""

from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox
from numpy.typing import ArrayLike


def is_the_users(axes: Iterable[Axes], which: str) -> bool:
    """Whether any has a picture, or a scale or ticks on these axes ("x" or "xy"), of its own."""
    return any(
        ax.has_data() or axis.get_scale() != "linear" or not axis.isDefault_majloc
        for ax in axes
        for axis in (getattr(ax, f"{name}axis") for name in which)
    )


def keep_in_view(ax: Axes, before: Bbox, points: ArrayLike) -> None:
    """Show what was in view before and these points, whatever has been drawn since."""
    ax.dataLim.set_points(before.get_points().copy())
    ax.update_datalim(points)
    ax.autoscale_view()
