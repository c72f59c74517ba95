"""Settings of the river network, its covariates and the sample frame."""

from salmostat.config.base import Section


class RiverKeys(Section):
    """The top-level keys that this module adds to the config."""
