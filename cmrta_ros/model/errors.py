"""How the package reports a mistake in its input."""


class InputError(ValueError):
    """The input cannot be used. The message names the cause and is fit to show to a user."""


class InputWarning(UserWarning):
    """The input was used, but perhaps not as its author meant."""
