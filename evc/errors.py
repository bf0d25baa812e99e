"""The two errors that reach a user."""


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause; a command exits with 2."""


class RunError(RuntimeError):
    """A run or a check failed, for the reason in the message; a command exits with 1."""
