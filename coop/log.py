"""Words for the user that are no part of a result. They reach standard error unless the `coop` logger is redirected."""

import logging

_logger = logging.getLogger("coop")


def announce(text: str) -> None:
    _logger.warning(text)


def warn(text: str) -> None:
    announce(f"Warning: {text}")
