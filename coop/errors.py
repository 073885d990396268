"""The errors that users are meant to see."""


class InputError(ValueError):
    """Bad input or usage. The message names the cause; the command line prints it and exits with status 2."""


class LineError(InputError):
    """A fault at a known line of the file being read. `naming` adds the file."""

    def __init__(self, line: int, cause: str, unit: str = "line", place: str = "") -> None:
        super().__init__(f"{place}{', ' if place else ''}{unit} {line}: {cause}")


class Stopped(InputError):
    """A signal ended a command before its search began. The command line exits with status 75."""
