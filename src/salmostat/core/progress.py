"""Progress messages from long stages."""

import logging
from typing import TextIO

LOGGER = logging.getLogger("salmostat.core.progress")


def progress(message: str) -> None:
    """Shown by `salmostat run`; silent when the library is used alone."""
    LOGGER.info(message)


def show_progress(stream: TextIO) -> None:
    shown = logging.StreamHandler(stream)
    shown.setFormatter(logging.Formatter("    %(message)s"))
    LOGGER.addHandler(shown)
    LOGGER.setLevel(logging.INFO)
