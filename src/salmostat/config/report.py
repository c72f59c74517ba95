"""Settings of the report."""

from salmostat.config.base import Section


class ReportKeys(Section):
    """The top-level keys that this module adds to the config."""
