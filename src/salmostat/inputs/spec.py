"""How an input is declared. Reading, checking, blank templates and the manual all follow from these declarations."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["id", "text", "species", "lifestage", "integer", "number", "date"]


@dataclass(frozen=True)
class Column:
    """One of our columns. An `id` is text in which `NA` is a name; limits are inclusive, except `above`."""

    name: str
    kind: Kind
    description: str
    required: bool = True
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class InputSpec:
    """One key under `inputs`.

    A `table` goes through the one table reader. A `gis` input is a raster or a vector layer, which the stage that
    needs it reads; `gis_by_name` is a mapping of names to such layers.

    `check` names, as "module:function", a function `(table, config, problems) -> table` that runs after the columns
    are typed. It is a name, so that loading the config imports nothing heavy.
    """

    name: str
    description: str
    columns: tuple[Column, ...] = ()
    form: Literal["table", "gis", "gis_by_name"] = "table"
    unique: tuple[str, ...] = ()
    located: bool = False  # may have coordinates in any supported form, which become x and y in the working CRS
    other_columns: bool = False  # keep the columns that are not declared
    check: str | None = None
