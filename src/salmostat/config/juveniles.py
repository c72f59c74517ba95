"""Settings of the capture model, the benchmark and the survey estimates."""

from salmostat.config.base import Section


class JuvenileKeys(Section):
    """The top-level keys that this module adds to the config."""
