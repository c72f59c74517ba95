"""Settings for reading users' files."""

from typing import Annotated, Literal

from pydantic import Field

from salmostat.schema.config.base import Section

Millimetres = Annotated[float, Field(ge=20, le=300)]


class ReadingKeys(Section):
    """The top-level keys that this module adds to the config."""

    on_error: Literal["stop", "set_aside"] = Field(
        "stop",
        description="What an impossible value does: stop the run, or set its row aside with the rest of its visit.",
    )
    species: list[str] = Field(
        [],
        description="The species to analyse; all, if empty. A visit that caught only other species counts as a zero.",
    )
    length_breaks: dict[str, Millimetres | dict[int, Millimetres]] = Field(
        {},
        description="For catches with one row a fish: for each species, the length in mm from which a fish is a parr, "
        "or such a length for each year. Breaks that are not given are found from the length histogram.",
    )


# What reading depends on, beside the files and their mappings.
READING_KEYS = ("crs", *ReadingKeys.model_fields)
