"""Settings of the population stages."""

from datetime import date
from typing import Any, Literal

from pydantic import Field, field_validator, model_validator

from salmostat.schema.config.base import Section


class SiteTrends(Section):
    """Each site against its recent mean, in `site_changes`."""

    recent_years: int = Field(
        5, ge=1, le=100, description="A site's density is compared with its mean over this many years before."
    )


class Survival(Section):
    """Mortality of one year class, and the fry density that gives most smolts."""

    start: date | None = Field(
        None,
        description="The day on which fry density is reckoned. By default 1 June of the first year in `cohorts`, or "
        "the first date if that is earlier. Without `cohorts`, setting it follows that year's fry through `catches`.",
    )
    end: date | None = Field(
        None, description="The day on which survivors count as smolts. By default 1 March, two years after `start`."
    )
    species: str = Field("salmon", description="The species to follow through `catches`.")
    exclude: list[str] = Field([], description="Sites to leave out of the line of mortality on fry density.")

    @field_validator("start", "end", mode="before")
    @classmethod
    def _not_a_number(cls, given: Any) -> Any:
        if isinstance(given, int | float):
            raise ValueError("write a whole date, such as 2021-06-01")
        return given

    @model_validator(mode="after")
    def _in_order(self) -> "Survival":
        if self.start and self.end and self.end <= self.start:
            raise ValueError("`end` must be later than `start`")
        return self


class OpenPopulation(Section):
    """Abundance from fish that were tagged and caught again over several years."""

    augmented_size: int | None = Field(
        None,
        ge=2,
        le=100_000_000,
        description="The most fish that can have been present over the whole study. By default it is set from the "
        "numbers tagged and recaptured, and is at least 1,000.",
    )
    entry: Literal["constant", "thorne2016"] = Field(
        "constant",
        description="How fish join after the first year: in equal shares that add up to the whole, or as in the code "
        "of Thorne et al. (2016), which reproduces that paper but overstates recruits.",
    )
    years_not_fished: list[int] = Field(
        [], description="Years in which nobody fished. Any other year with no encounters was fished without a catch."
    )
    area_ha: float | None = Field(None, gt=0, description="The area that the fish occupy, for density per hectare.")
    effective_size_ratio: float = Field(
        0.25, gt=0, le=1, description="Effective population size as a share of abundance."
    )


class PopulationKeys(Section):
    """The top-level keys that this module adds to the config."""

    site_trends: SiteTrends = Field(
        default_factory=SiteTrends, description="Each site against its recent mean, in `site_changes`."
    )
    survival: Survival = Field(default_factory=Survival, description="Cohort survival and smolt production.")
    open_population: OpenPopulation = Field(
        default_factory=OpenPopulation, description="Abundance from tagging over several years."
    )
