"""Settings of site measurements, rainfall and flow, protected sites, and the comparison with rod catches."""

from typing import Literal

from pydantic import Field, field_validator

from salmostat.schema.config.base import Section


class Measurements(Section):
    """How water chemistry, habitat and other site measurements are summarised."""

    below_detection: Literal["half", "limit", "zero"] = Field(
        "half", description="What a result such as `<0.01` counts as: half the limit, the limit, or zero."
    )
    max_correlation: float = Field(
        0.8, gt=0, le=1, description="Determinands are thinned until every correlation between them is under this."
    )
    prefer: list[str] = Field([], description="Determinands to keep first when thinning, most wanted first.")
    habitat: list[str] | None = Field(
        None,
        description="The variables that describe habitat. By default, those named after a flow type, a substrate, "
        "depth or width, such as `pool`, `riffle` or `cobble`.",
    )


class Season(Section):
    """The months whose rainfall and river flow are ranked, and the years they are ranked against."""

    first_month: int = Field(7, ge=1, le=12, description="The season's first month.")
    last_month: int = Field(
        10, ge=1, le=12, description="Its last month. A season that spans New Year belongs to the year it ends in."
    )
    baseline: tuple[int, int] | None = Field(
        None,
        description="The baseline's first and last year. By default 1981 to 2010, or the whole record if most "
        "stations have under ten seasons in those years.",
    )

    @field_validator("baseline")
    @classmethod
    def _long_enough(cls, years: tuple[int, int] | None) -> tuple[int, int] | None:
        if years and years[1] - years[0] < 9:
            raise ValueError("give the first year and then the last, spanning ten years or more, as in [1991, 2020]")
        return years


class SacCondition(Section):
    """The condition of protected sites (Special Areas of Conservation)."""

    species: str = Field("salmon", description="The species for which the sites are protected.")
    years: list[int] | None = Field(None, min_length=1, description="The surveys to judge by; by default all.")


class RodCatch(Section):
    """The comparison of `adult_catches` with the juveniles that those adults left."""

    species: str = Field("salmon", description="The species that `adult_catches` counts.")
    fry_lag: int = Field(1, ge=0, le=10, description="The years from a catch to the survey of its fry.")
    parr_lag: int = Field(2, ge=0, le=10, description="The years from a catch to the survey of its parr.")


class EnvironmentKeys(Section):
    """The top-level keys that this module adds to the config."""

    measurements: Measurements = Field(Measurements(), description="Water chemistry, habitat and other measurements.")
    season: Season = Field(Season(), description="Rainfall and river flow.")
    sac_condition: SacCondition = Field(SacCondition(), description="The condition of protected sites.")
    rod_catch: RodCatch = Field(RodCatch(), description="Rod catch against juvenile density.")
