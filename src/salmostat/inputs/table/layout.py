"""Where a file keeps each of our columns, and finding a header by name."""

from dataclasses import dataclass, field
from difflib import get_close_matches

from salmostat.core.names import (
    fold,
    header_key,
    listing,
    quote,
    split_unit,
)
from salmostat.inputs.forms.grid import TextGrid, clean
from salmostat.inputs.table.coordinates import COORDINATES
from salmostat.inputs.table.wide import (
    Counted,
    header_fields,
)
from salmostat.schema.config.source import Source
from salmostat.schema.inputs.juveniles import SITE_COLUMNS
from salmostat.schema.inputs.limits import UnreadableError
from salmostat.schema.inputs.spec import Column, InputSpec


@dataclass
class Layout:
    """The positions of a file's columns in its grid, by our name.

    The count columns of a wide layout are keyed by header.
    """

    grid: TextGrid
    source: Source
    columns: dict[str, Column]
    places: dict[str, list[int]] = field(default_factory=dict)
    counts: dict[str, Counted] = field(default_factory=dict)
    factors: dict[str, float] = field(default_factory=dict)

    def has(self, name: str) -> bool:
        return name in self.places or name in self.source.constants

    @property
    def in_headers(self) -> set[str]:
        """Which of species, lifestage, pass and year the headers of the counts give."""
        return header_fields(self.source)

    @property
    def per_fish(self) -> bool:
        return self.source.per_fish or (self.has("fish_length") and not self.has("count") and not self.counts)

    @property
    def whole_visits(self) -> bool:
        """Whether each row holds a whole visit, and not only one species, life stage or pass of it."""
        several = any(counted.species or counted.lifestage for counted in self.counts.values())
        return several and not self.per_fish and not {"species", "lifestage", "age", "pass"} & self.places.keys()

    @property
    def needed(self) -> set[int]:
        """The positions of the columns that are read, or that `keep` looks at."""
        kept = [at for header in self.source.keep if isinstance(at := find_header(header, self.grid), int)]
        return {*kept, *(at for places in self.places.values() for at in places)}

    @property
    def headers(self) -> dict[str, str]:
        return {name: " + ".join(self.grid.headers[at] for at in places) for name, places in self.places.items()}


def known_columns(spec: InputSpec) -> dict[str, Column]:
    """Every column that has a meaning in this input."""
    extra = (*(SITE_COLUMNS if spec.name in ("catches", "visits") else ()), *(COORDINATES if spec.located else ()))
    return {column.name: column for column in (*extra, *spec.columns)}


def position_of(header: str, grid: TextGrid) -> int | None:
    """Where a header that the config names is, if the file has it."""
    return at if isinstance(at := find_header(header, grid), int) else None


def as_list(headers: str | list[str]) -> list[str]:
    return [headers] if isinstance(headers, str) else headers


def find_header(header: str, grid: TextGrid) -> int | UnreadableError:
    """The position of a header that the config names, by the most exact match there is."""
    for same in (clean, fold, header_key, lambda text: header_key(split_unit(text)[0])):
        found = [at for at, theirs in enumerate(grid.headers) if same(theirs) == same(header) != ""]
        if found:
            return one_position(found, grid, header)
    close = get_close_matches(header.lower(), {theirs.lower(): theirs for theirs in grid.headers}, n=1)
    hint = f"Did you mean {listing(one for one in grid.headers if one.lower() in close)}?" if close else ""
    return UnreadableError(
        f"The config names the header {quote(header)}, which the file lacks.",
        hint or f"Its headers are {listing(filter(None, grid.headers), 30) or 'none'}.",
    )


def one_position(found: list[int], grid: TextGrid, name: str) -> int | UnreadableError:
    """The first of these matching columns if their cells are all the same, and otherwise an error."""
    if all(grid.cells[at].equals(grid.cells[found[0]]) for at in found[1:]):
        return found[0]
    return UnreadableError(
        f"The headers {listing(grid.headers[at] for at in found)} could each be {quote(name)}.",
        "Choose one under `columns`, or rename the others.",
        column=name,
    )
