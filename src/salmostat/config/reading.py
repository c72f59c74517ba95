"""Settings for reading users' files."""

from salmostat.config.base import Section


class ReadingKeys(Section):
    """The top-level keys that this module adds to the config."""
