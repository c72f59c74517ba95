"""Settings for drawing a survey, and the key that asks for the simulated country."""

from typing import Annotated, Literal

from pydantic import Field

from salmostat.schema.config.base import Section

Size = Literal["simulated", "national"]
Sites = Annotated[int, Field(ge=1, le=10_000)]


class DesignSettings(Section):
    """The survey that `salmostat design` draws."""

    year: int | None = Field(None, ge=1800, le=2200, description="The year of the survey, or the first of its panels.")
    sites: Sites = Field(30, description="Sites to fish in each stratum in each year, legacy sites included.")
    stratum_sites: dict[str, Sites] = Field({}, description="The number of sites in any stratum that differs.")
    oversample: int | None = Field(
        None, ge=0, le=10_000, description="Reserve sites in each stratum; as many as its sites if not given."
    )
    probability: Literal["benchmark", "equal"] = Field(
        "benchmark",
        description="`benchmark` draws river in proportion to its benchmark density, where there is one; "
        "`equal` gives every kilometre the same chance.",
    )
    species: str = Field("salmon", description="The species whose benchmark steers the draw.")
    panels: list[Annotated[int, Field(ge=1, le=20)]] = Field(
        [1],
        min_length=1,
        max_length=10,
        description="Years between visits. Each year's sites are shared equally among the entries, and the draw "
        "covers as many years as the largest. NEPS began with `[1, 3, 9]`.",
    )
    legacy_sites: list[str] = Field([], description="Sites of an earlier random survey, to be fished every year.")
    spacing_m: float = Field(75, ge=0, le=10_000, description="The least distance between two sites, in metres.")
    three_pass_every: int = Field(3, ge=1, le=100, description="One site in this many is marked for three passes.")


class DesignKeys(Section):
    """The top-level keys that this module adds to the config."""

    example: Size | None = Field(
        None, description="Make the simulated country of this size in `resources/simulated`, if that folder is missing."
    )
    design: DesignSettings = Field(
        default_factory=lambda: DesignSettings.model_validate({}), description="The next survey."
    )
