"""Settings for drawing a survey."""

from salmostat.config.base import Section


class DesignKeys(Section):
    """The top-level keys that this module adds to the config."""
