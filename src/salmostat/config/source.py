"""Where an input is and how its columns map to ours."""

from typing import Any

from pydantic import Field, model_validator

from salmostat.config.base import Section


class Source(Section):
    """One file of an input, or several that match a pattern and share a mapping."""

    path: str = Field(description="The file, relative to the project folder. `*` matches several files.")
    sheet: str | None = Field(None, description="The sheet of a workbook.")
    layer: str | None = Field(None, description="The layer of a GIS file.")
    crs: str | None = Field(None, description="The CRS of the file's coordinates, where the file does not say.")
    date_format: str | None = Field(None, description="How dates are written, such as `%d/%m/%Y`.")
    encoding: str | None = Field(None, description="The text encoding, such as `cp1252`.")
    columns: dict[str, str | list[str]] = Field({}, description="Our name: their header. A list is joined into one.")
    counts: str | None = Field(None, description="The header pattern of a wide layout, such as `RUN{pass}`.")
    values: dict[str, dict[str, str]] = Field({}, description="For one of our columns, their code: our value.")
    constants: dict[str, str] = Field({}, description="A value for a column that the file lacks.")
    keep: dict[str, list[str]] = Field({}, description="Their header: the values whose rows to keep.")
    source: str | None = Field(None, description="Who made the data; shown in the report.")
    licence: str | None = Field(None, description="The licence of the data; shown in the report.")

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, given: Any) -> Any:
        return {"path": given} if isinstance(given, str) else given
