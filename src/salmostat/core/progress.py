"""Word from a long stage on how far it has got."""

import logging

LOGGER = logging.getLogger("salmostat.core.progress")


def progress(message: str) -> None:
    """Shown by `salmostat run`; silent when the library is used alone."""
    LOGGER.info(message)
