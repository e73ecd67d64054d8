"""The one error that a user's mistake raises."""


class InputError(ValueError):
    """Bad input. The message names the place and the cause, and is fit to show without a traceback."""
