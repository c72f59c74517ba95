"""Settings of the report."""

from pydantic import Field

from salmostat.schema.config.base import Section


class ReportKeys(Section):
    """The top-level keys that this module adds to the config."""

    publisher: str = Field("", max_length=200, description="Who issues the report; shown under its title.")
