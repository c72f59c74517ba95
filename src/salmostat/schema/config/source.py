"""Where an input is and how its columns map to ours."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from salmostat.schema.config.base import Section

Preset = Literal["environment_agency", "ef", "stage_codes", "run_totals", "sfcc", "dfo"]
Value = Annotated[str, BeforeValidator(lambda given: "" if given is None else given)]
Values = Annotated[list[Value], BeforeValidator(lambda given: given if isinstance(given, list) else [given])]


class Source(Section):
    """One file of an input, or several that match a pattern and share a mapping."""

    path: str = Field(min_length=1, description="The file, relative to the project folder. `*` matches several files.")
    sheet: str | None = Field(default=None, description="The sheet of a workbook.")
    layer: str | None = Field(default=None, description="The layer of a GIS file.")
    crs: str | None = Field(default=None, description="The CRS of the file's coordinates, where the file does not say.")
    date_format: str | None = Field(default=None, description="How dates are written, such as `%d/%m/%Y`.")
    encoding: str | None = Field(default=None, description="The text encoding, such as `cp1252`.")
    decimal: Literal["point", "comma"] | None = Field(
        default=None, description="The decimal mark, where `1,234` is unclear."
    )
    preset: Preset | None = Field(
        default=None, description="A ready mapping for a well-known layout; other keys add to it."
    )
    columns: dict[str, str | Annotated[list[str], Field(min_length=1)]] = Field(
        default={},
        description="For each column, its header in your file. Several are joined into one, or added up if numbers.",
    )
    counts: str | dict[str, dict[Literal["species", "lifestage", "pass", "year"], str]] | None = Field(
        default=None,
        description="The header pattern of a wide layout, such as `RUN{pass}`; or, for each header, the `species`, "
        "`lifestage`, `pass` and `year` that it holds.",
    )
    per_fish: bool = Field(
        default=False, description="Each row of these catches is one fish, or `count` fish of one length."
    )
    blank_counts: Literal["zero", "not_fished"] | None = Field(
        default=None,
        description="What a blank count means. Unset, it is zero within `passes` and otherwise not fished.",
    )
    values: dict[str, dict[str, Value]] = Field(
        default={}, description="For a column, each of your codes and what it stands for."
    )
    constants: dict[str, str] = Field(
        default={}, description="A value for a column that the file lacks. `{row}` stands for the row's line."
    )
    multiply: dict[str, float] = Field(
        default={}, description="For a column, the factor that converts it to salmostat's unit."
    )
    add: dict[str, float] = Field(
        default={}, description="For a column, a number to add, as when years are counted from 1."
    )
    keep: dict[str, Values] = Field(
        default={}, description="For a header in your file, the values whose rows are kept."
    )
    source: str | None = Field(default=None, description="Who made the data; shown in the report.")
    licence: str | None = Field(default=None, description="The licence of the data; shown in the report.")

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, given: Any) -> Any:
        return {"path": given} if isinstance(given, str) else given
