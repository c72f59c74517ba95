"""Settings of the site studies."""

from salmostat.config.base import Section


class StudyKeys(Section):
    """The top-level keys that this module adds to the config."""
