"""How an input is declared. Reading, checking, blank templates and the manual all follow from these declarations."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["id", "name", "text", "species", "lifestage", "integer", "number", "censored", "degrees", "date"]


@dataclass(frozen=True)
class Column:
    """One of our columns. Limits are inclusive, except `above`.

    An `id` is text in which `NA` is a name, and in a `name` it is a blank; in both, spellings that differ only in case
    or spacing are joined. A `censored` number may start with `<` or `>`, which goes to the column `<name>_qualifier`,
    as does any text that is not a number.

    A required column must be in the file. A row where it is blank is an error for an `id`, and is otherwise left out
    with a warning, unless `may_be_blank`. An input with both `date` and `year` needs either, and gets `year` filled in.
    """

    name: str
    kind: Kind
    description: str
    required: bool = True
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    choices: tuple[str, ...] = ()
    may_be_blank: bool = False
    aliases: tuple[str, ...] = ()  # other headers that can only mean this column
    unit: str = ""  # a header that states another unit, such as "Area (ha)", is converted or refused
    lenient: bool = False  # a file may use the name for something else, so a value that does not fit is only a warning


@dataclass(frozen=True)
class InputSpec:
    """One key under `inputs`.

    A `table` goes through the one table reader. A `gis` input is a raster or a vector layer, which the stage that
    needs it reads; `gis_by_name` is a mapping of names to such layers. A `model` is one saved by another project.

    `check` names, as "module:function", a function `(table, config, problems) -> table` that runs after the columns
    are typed. It is a name, so that loading the config imports nothing heavy.
    """

    name: str
    description: str
    columns: tuple[Column, ...] = ()
    form: Literal["table", "gis", "gis_by_name", "model"] = "table"
    unique: tuple[str, ...] = ()
    together: tuple[str, ...] = ()  # rows that share these columns are added up, so a bad one takes the rest with it
    located: bool = False  # may have coordinates in any supported form, which become x and y in the working CRS
    needs_date: bool = True  # if it has both `date` and `year`; false where another table may give them
    other_columns: bool = False  # keep the columns that are not declared
    check: str | None = None
