"""Settings of the adult stock assessment and forecasts."""

from salmostat.config.base import Section


class AdultKeys(Section):
    """The top-level keys that this module adds to the config."""
