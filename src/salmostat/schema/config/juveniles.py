"""Settings of the capture model, the benchmark and the survey estimates."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from salmostat.core.formula import parse_formula
from salmostat.schema.config.base import Section

Probability = Annotated[float, Field(ge=0.01, lt=1)]


def _checked(formula: str | None) -> str | None:
    if formula is not None:
        parse_formula(formula)
    return formula


class CaptureSettings(Section):
    """The model of capture probability."""

    formula: str | None = Field(None, description="The model's terms. By default, chosen from the columns that vary.")
    scope: str | None = Field(
        None, description="The largest model allowed. Giving it starts a step-up-down selection from `formula`."
    )
    merge: dict[str, dict[str, str]] = Field(
        {}, description="For a column such as `team`, each rare level and the one to merge it with."
    )
    probability: Probability | dict[str, Probability] | None = Field(
        None, description="A capture probability for each pass, or one for each life stage, to use in place of a model."
    )
    probability_se: float = Field(0, ge=0, le=0.3, description="The standard error of `probability`.")

    _formulas = field_validator("formula", "scope")(_checked)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.probability is not None and (self.formula or self.scope):
            raise ValueError("Give `probability` or a formula, not both")
        return self


class BenchmarkSettings(Section):
    """A benchmark fitted to the project's own catches, for species and life stages that have none supplied."""

    fit: bool | None = Field(
        None, description="Whether to fit one. By default, when `formula` is given or no benchmark at all is supplied."
    )
    formula: str | None = Field(
        None, description="Habitat, pressure and time terms. By default, chosen from the columns that vary."
    )
    pressures: dict[str, float | str] = Field(
        {"conifer": 0.0, "urban": 0.0}, description="Columns that measure a pressure, each with its undisturbed value."
    )
    year: int | None = Field(None, description="The good year to predict for. By default, the best year of the record.")
    doy: int | None = Field(
        None, ge=1, le=366, description="The day of the year to predict for. By default, the best year's median."
    )
    max_uca: float = Field(250, gt=0, description="Catchment areas are capped at this, in km², when predicting.")

    _formulas = field_validator("formula")(_checked)

    @field_validator("pressures")
    @classmethod
    def _numbers(cls, given: dict[str, float | str]) -> dict[str, float | str]:
        def number(value: float | str) -> float | str:
            try:
                return float(value)
            except ValueError:
                return value

        return {column: number(value) for column, value in given.items()}


class SurveySettings(Section):
    """The areas and frames that estimates are made for."""

    common_orders: list[Annotated[int, Field(ge=1)]] = Field(
        [], description="The river orders that every survey covered. Giving them adds estimates on the common frame."
    )
    scales: list[str] = Field([], description="Further site columns to estimate by, such as `district`.")
    exclude_from_national: list[str] = Field(
        [], description="Strata to leave out of the national figure, such as those above barriers."
    )


class JuvenileKeys(Section):
    """The top-level keys that this module adds to the config."""

    capture: CaptureSettings = Field(CaptureSettings(), description="The model of capture probability.")
    benchmark: BenchmarkSettings = Field(BenchmarkSettings(), description="A benchmark fitted to your catches.")
    survey: SurveySettings = Field(SurveySettings(), description="The areas and frames to estimate for.")
