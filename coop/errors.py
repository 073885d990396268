"""The errors that users are meant to see."""


class InputError(ValueError):
    """Bad input or usage. The message names the cause; the command line prints it and exits with status 2."""


class Stopped(InputError):
    """A signal ended a command before its search began. The command line exits with status 75."""
