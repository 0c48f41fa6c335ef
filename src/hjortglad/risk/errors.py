"""The ways in which an exact error can fail to exist, or to be found."""


class InapplicableError(ValueError):
    """The estimator has no MISE here: the start does not suit the density, or ∫f² is infinite."""


class UndecidedError(ValueError):
    """An integral can be neither computed nor shown to be infinite."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"the error cannot be decided: {cause}")


class StillFallingWarning(UserWarning):
    """The MISE falls all the way to the largest bandwidth at which it can be computed."""


def too_far_out(h: float) -> UndecidedError:
    """The exception for an integral whose mass lies beyond the reach of the quadrature."""
    return UndecidedError(f"at h = {h:g} it comes from too far out in the tails")
