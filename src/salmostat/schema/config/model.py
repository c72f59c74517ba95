"""The whole config: the keys that every project has, and those that each part of the product adds."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from salmostat.schema.config.adults import AdultKeys
from salmostat.schema.config.base import Section
from salmostat.schema.config.classes import ClassKeys
from salmostat.schema.config.environment import EnvironmentKeys
from salmostat.schema.config.juveniles import JuvenileKeys
from salmostat.schema.config.populations import PopulationKeys
from salmostat.schema.config.reading import ReadingKeys
from salmostat.schema.config.releases import ReleaseKeys
from salmostat.schema.config.report import ReportKeys
from salmostat.schema.config.rivers import RiverKeys
from salmostat.schema.config.source import Source
from salmostat.schema.config.survey_design import DesignKeys
from salmostat.schema.inputs import SPECS


class ProjectKeys(Section):
    """The keys that belong to no one stage."""

    format_version: int = Field(1, ge=1, le=1, description="The version of the project format.")
    title: str = Field("Stock report", description="The report's title.")
    simulated: bool = Field(False, description="The data are simulated, and are labelled so wherever they show.")
    crs: str = Field("EPSG:27700", description="The working CRS, in metres.")
    seed: int = Field(1, ge=0, description="The seed of every random draw.")
    inputs: dict[str, list[Source]] = Field(
        {}, description="For each input: a path, the settings below, or a list of these."
    )
    neps_tool_input: bool = Field(
        False, description="Also write `results/neps_tool_input.csv`, to upload to Scotland's NEPS analysis tool."
    )
    custom_rules: list[Annotated[str, Field(min_length=1)]] = Field(
        [],
        description="Files of your own Snakemake rules, which `salmostat run` makes after the report. "
        "They are code, and the only way in which a project can run any.",
    )

    @field_validator("custom_rules", mode="before")
    @classmethod
    def _as_paths(cls, given: Any) -> Any:
        listed = [given] if isinstance(given, str) else given
        return (
            [path.replace("\\", "/") if isinstance(path, str) else path for path in listed]
            if isinstance(listed, list)
            else listed
        )

    @field_validator("inputs", mode="before")
    @classmethod
    def _as_lists(cls, given: Any) -> Any:
        """Make each input a list. The layers of an input such as `boundaries` become `boundaries.<name>`."""
        if not isinstance(given, dict):
            return {} if given is None else given
        flat: dict[str, Any] = {}
        for name, value in given.items():
            if name in SPECS and SPECS[name].form == "gis_by_name" and isinstance(value, dict):
                flat |= {f"{name}.{layer}": source for layer, source in value.items()}
            else:
                flat[name] = value
        return {name: value if isinstance(value, list) else [value] for name, value in flat.items() if value}


class Config(
    ReleaseKeys,
    ReportKeys,
    PopulationKeys,
    AdultKeys,
    EnvironmentKeys,
    DesignKeys,
    RiverKeys,
    ClassKeys,
    JuvenileKeys,
    ReadingKeys,
    ProjectKeys,
):
    """A project's `config/config.yaml`."""
