"""Settings of the adult stock assessment, forecasts and harvest advice."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints

from salmostat.schema.config.base import Section

Estimator = Literal["schaefer", "darroch", "petersen"]
Angling = Literal["retention", "release", "closed"]
AnyForecast = Literal["recommended", "mean", "latest", "smoothed", "trend", "temperature", "pooled"]
SiblingForecast = Literal["ratio", "smoothed_ratio", "regression", "log_regression", "lagged_regression", "kernel"]


def _check_day(text: str) -> str:
    try:
        date.fromisoformat(f"2001-{text}")
    except ValueError:
        raise ValueError(f"'{text}' is not a day of the year. Write the month and then the day, as 07-31") from None
    return text


def _check_range(limits: tuple[float, float]) -> tuple[float, float]:
    if limits[0] > limits[1]:
        raise ValueError("give the lower limit first")
    return limits


def _not_a_fraction(percent: float) -> float:
    if 0 < percent < 0.5:
        raise ValueError(f"this is a percentage: for {100 * percent:g}%, write {100 * percent:g}")
    return percent


def _as_list(given: Any) -> Any:
    return given if isinstance(given, list | tuple | dict) else [given]


def _check_rising(weights: list[float]) -> list[float]:
    if weights != sorted(set(weights)):
        raise ValueError("give the lighter break first")
    return weights


Day = Annotated[str, AfterValidator(_check_day)]
Label = Annotated[str, StringConstraints(to_lower=True, strip_whitespace=True, min_length=1)]
Percent = Annotated[float, Field(ge=0, le=100), AfterValidator(_not_a_fraction)]
Loss = Annotated[float, Field(ge=0, le=90), AfterValidator(_not_a_fraction)]
Amount = Annotated[float, Field(ge=0)]
Kilograms = Annotated[float, Field(gt=0, le=30)]
_Rising = Annotated[list[Kilograms], Field(min_length=1, max_length=2), AfterValidator(_check_rising)]
Breaks = Annotated[_Rising, BeforeValidator(_as_list, json_schema_input_type=Kilograms | _Rising)]
WeightBreaks = Breaks | dict[Literal["female", "male", "unknown"], Breaks]


class Fecundity(Section):
    """Eggs for each female = exp(intercept + slope × ln(fork length in cm))."""

    intercept: float = Field(ge=-20, le=20, description="The intercept, on the natural log scale.")
    slope: float = Field(ge=0, le=6, description="The power of length.")


class Adults(Section):
    """Returns, eggs and in-season advice."""

    estimator: Estimator = Field(
        default="schaefer", description="The mark-recapture estimator that later results rest on."
    )
    tag_loss: Annotated[tuple[Loss, Loss], AfterValidator(_check_range)] = Field(
        default=(0, 20), description="The least and greatest % of tags lost, or on fish that died of tagging."
    )
    resamples: int = Field(default=10_000, ge=100, le=1_000_000, description="Random draws behind each interval.")
    seasons: dict[Label, Day] = Field(
        default={"early": "01-01", "late": "09-01"},
        min_length=1,
        description="The first day of each season, as month-day.",
    )
    sizes: dict[Label, Amount] = Field(
        default={"small": 0, "large": 63}, min_length=1, description="The least fork length of each size group, cm."
    )
    sea_ages: dict[Label, Annotated[int, Field(ge=1, le=6)]] = Field(
        default={"small": 1, "grilse": 1, "1sw": 1, "large": 2, "msw": 2, "2sw": 2, "3sw": 3},
        description="Winters at sea of each size group. Those with 1 are grilse; all others, listed or not, are "
        "multi-sea-winter fish. Smolt survival is given for those listed.",
    )
    weight_breaks: dict[str, WeightBreaks] = Field(
        default={},
        description="For each river, or `all`, the weight in kg that divides grilse from older fish. Add "
        "a second for three-sea-winter fish, as in `[3.5, 7]`, or give each sex its own, as in `{female: 3.5, male: "
        "4}`. Otherwise the breaks are fitted.",
    )
    fecundity: dict[Label, Fecundity] = Field(
        default={}, description="Eggs for each female from length, by size group."
    )
    eggs_per_m2: float = Field(
        default=2.4, gt=0, le=100, description="The conservation requirement, eggs per m² of habitat."
    )
    review_dates: list[Day] = Field(
        default=["07-15", "07-31"], description="The days, as month-day, on which fence counts are judged in season."
    )
    good_year: dict[str, dict[Label, Amount]] = Field(
        default={},
        description="For each river and size group, the spawners that make a good year in in-season advice. Otherwise "
        "it is the median year.",
    )
    note: str = Field(default="", description="A caveat that the report prints beside the returns, eggs and advice.")


class Forecasts(Section):
    """Forecasts of next year's adults."""

    exclude: dict[str, list[int]] = Field(
        default={}, description="For each river, or `all`, years that are not comparable and inform no forecast."
    )
    leave_out_3sw: bool = Field(
        default=False, description="Forecast multi-sea-winter fish without those of three or more sea winters."
    )
    recent_years: int = Field(
        default=5, ge=3, le=30, description="Calendar years in the recent mean and in the ratio method."
    )
    min_years: int = Field(
        default=8, ge=6, le=50, description="Pairs of years that a regression or the kernel method needs."
    )
    hindcast_years: int = Field(
        default=20, ge=5, le=200, description="How many of the latest years each method is tried on."
    )
    entry_p: float = Field(
        default=0.2, gt=0, lt=1, description="The P value below which a sea temperature enters a model."
    )
    level: float = Field(default=90, ge=50, le=99, description="The level of prediction intervals, %.")


class Scenario(Section):
    """One way to fish next year."""

    harvest_percent: Amount | dict[Label, Amount] = Field(
        default=100.0,
        description="The % of the planned harvest that is taken: one number, or one for each size group taken.",
    )
    angling: Angling = Field(
        default="closed",
        description="`retention` keeps grilse and releases the rest; `release` keeps none; or `closed`.",
    )


class Harvest(Section):
    """Harvest advice for next year."""

    forecast: Literal[AnyForecast, SiblingForecast] = Field(
        default="recommended",
        description="The forecast of multi-sea-winter fish that the advice rests on. Naming `ratio` "
        "takes its range as published, not widened by its past errors.",
    )
    grilse_forecast: Literal[AnyForecast, "normal"] = Field(
        default="recommended",
        description="The same for grilse. `normal` is a normal curve with the mean and standard deviation of the "
        "recent years, which does not follow a falling run.",
    )
    release_mortality: Percent = Field(
        default=3, description="Released fish that die, %: in `adult_catches`, and where `harvest_plan` does not say."
    )
    review_season: Label | None = Field(
        default=None, description="The first season under the mid-season angling rule. By default, the second season."
    )
    scenarios: dict[str, Scenario] = Field(
        default={}, description="Scenarios by name. By default, each angling rule with and without the planned harvest."
    )


class AdultKeys(Section):
    """The top-level keys that this module adds to the config."""

    adults: Adults = Field(default_factory=Adults, description="Returns, eggs and in-season advice.")
    forecasts: Forecasts = Field(default_factory=Forecasts, description="Forecasts of next year's adults.")
    harvest: Harvest = Field(default_factory=Harvest, description="Harvest advice for next year.")
