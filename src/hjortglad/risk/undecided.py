"""The refusal to give a number that cannot be trusted."""


class UndecidedError(ValueError):
    """An integral can be neither computed nor shown to be infinite."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"the error cannot be decided: {cause}")
