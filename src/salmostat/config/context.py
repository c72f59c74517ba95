"""Settings of water chemistry, rainfall and flow, and the comparison with rod catches."""

from salmostat.config.base import Section


class ContextKeys(Section):
    """The top-level keys that this module adds to the config."""
