"""The refusal to give a number that cannot be trusted."""


class UndecidedError(ValueError):
    """An integral can be neither computed nor shown to be infinite."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"the error cannot be decided: {cause}")


def too_far_out(h: float) -> UndecidedError:
    """For an integral whose mass lies beyond the reach of the quadrature."""
    return UndecidedError(f"at h = {h:g} it comes from too far out in the tails")
