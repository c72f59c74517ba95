"""Which headers of a file of catches are likely to be which of our columns."""

import re
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from salmostat.core.names import (
    BLANKS,
    NOT_A_CATCH,
    PASS_WORDS,
    SPECIES_WORDS,
    STAGE_WORDS,
    fold,
    header_key,
    split_unit,
)
from salmostat.inputs.forms.grid import Grid, by_value
from salmostat.inputs.table.cells import NOT_FISHED_WORDS
from salmostat.inputs.table.mapping import known_columns
from salmostat.inputs.table.presets import OPTIONAL, PRESETS
from salmostat.inputs.table.wide import header_reader
from salmostat.inputs.text.numbers import read_number
from salmostat.schema.config.source import Source
from salmostat.schema.inputs.juveniles import CATCHES
from salmostat.schema.inputs.limits import UnreadableError

# Headers, without case and punctuation, that usually mean one of our columns. Earlier ones are likelier.
_USUAL = {
    "site": "site(no|number|ref|name) station(id|code|no|name)? (location|locality|reach)(id|code|name)? "
    "(stream|river|burn)(name)?",
    "date": "(survey|sample|sampling|visit|event|fishing)date date(fished|sampled|surveyed|ofsurvey|time)",
    "year": "(survey|sample)year yr",
    "species": "(species|common|fish|latin|scientific)name speciescode sp|spp|taxon",
    "lifestage": "stage|lifehistorystage (age|size)(class|group)",
    "passes": "(no|num|number|n|total)(of)?(passes|runs) runs|(pass|run)count",
    "pass": "(pass|run)(no|num) sweep|shock|haul",
    "count": "(no|num|number|n)(of)?(fish|caught) (fish)?(caught|catch|count) number|n|no|qty|quantity "
    "fish|individuals",
    "area": "(fished|wetted|wet|survey|site|sample|sampled|reach)area area(fished|sampled|surveyed)",
    "fish_length": "(fork|total)length fl|tl",
    "length": "(fished|stream|reach|site|survey|section)length",
    "width": "(mean|average|avg)?(fished|wetted|wet|stream|reach|site|survey)?width",
    "team": "crew|surveyors?|operators? agency|organi[sz]ation|trust|source",
    "visit": "(survey|visit|event)(id|code|no)",
    "region": "state|district",
    "altitude": "elevation|alt",
    "order": "(river|stream|strahler)order",
    "x": "(site)?(easting|east|xcoord)",
    "y": "(site)?(northing|north|ycoord)",
    "grid_ref": "(site)?(ngr|gridref|osgr)",
}
_NUMBERS = ("count", "area", "length", "width", "passes", "fish_length", "altitude", "x", "y")
_PASS_WORD = rf"(?i)(?<![a-z])({PASS_WORDS})[ _.#(-]*\{{pass\}}|\{{pass\}} ({PASS_WORDS})\b"
_RIVER = "(river|stream|burn|tributary|watercourse|catchment)(name)?"
_PASS_NUMBER = r"(?<![0-9])(?<![0-9]\.)[1-9](?:st|nd|rd|th)?(?=[^0-9]*$)"


def is_ours(header: str, name: str) -> bool:
    column = known_columns(CATCHES)[name]
    return bool({header_key(header), header_key(split_unit(header)[0])} & {*map(header_key, (name, *column.aliases))})


def _likeness(header: str, name: str) -> int | None:
    """How likely a header is to mean a column of ours; 0 is likeliest."""
    if is_ours(header, name):
        return 0
    key = header_key(split_unit(header)[0])
    return next((rank for rank, form in enumerate(_USUAL.get(name, "").split(), 1) if re.fullmatch(form, key)), None)


def likely_headers(row: Sequence[str]) -> int:
    words = [cell for cell in row[:200] if len(cell) < 60 and cell.strip()[:1].isalpha()]
    keys = {header_key(split_unit(cell)[0]) for cell in words}
    forms = "|".join([*map(header_key, known_columns(CATCHES)), *" ".join(_USUAL.values()).split(), "siteid"])
    return sum(bool(re.fullmatch(forms, key)) for key in keys)


def matching(pattern: str, grid: Grid) -> list[str]:
    read = header_reader(Source(path=grid.file, counts=pattern))
    try:
        return [header for header in grid.headers if read(header)]
    except UnreadableError:
        return []


def find_preset(grid: Grid) -> str | None:
    keys = {*map(header_key, grid.headers)}
    for name, inputs in PRESETS.items():
        ready = inputs["catches"]
        named = {*map(header_key, {*ready.get("columns", {}).values(), *ready.get("keep", {})} - OPTIONAL)}
        counts = matching(ready["counts"], grid) if "counts" in ready else None
        if named <= keys and counts != [] and (name != "stage_codes" or all(len(one) <= 6 for one in counts or ())):
            return name
    return None


def find_pattern(grid: Grid) -> str | None:
    """The pattern that the most headers of numbers share, once their species, stage and pass are taken out."""
    patterns: Counter[str] = Counter()
    # Beside Salmon 0, Salmon 1 is an age and not a pass.
    aged = any(re.fullmatch(rf"(?i)({SPECIES_WORDS})[ _]?0", header) for header in grid.headers)
    stages = f"{STAGE_WORDS}|(?<![0-9])[0-9]$" if aged else STAGE_WORDS
    for header in grid.headers:
        if NOT_A_CATCH.search(header):
            continue
        pattern = header
        for field, words in (("species", SPECIES_WORDS), ("lifestage", stages), ("pass", _PASS_NUMBER)):
            pattern = re.sub(f"(?i){words}", f"{{{field}}}", pattern, count=1)
        counted = "{species}" in pattern or "{lifestage}" in pattern or re.search(_PASS_WORD, pattern)
        if counted and _holds_numbers(header, grid, whole=True) and matching(pattern, grid):
            patterns[pattern] += 1
    ranked = sorted(patterns, key=lambda pattern: ("{pass}" not in pattern, -patterns[pattern]))
    return ranked[0] if ranked else None


def _numbers(header: str, grid: Grid) -> pd.Series:
    texts = grid.cells[grid.headers.index(header)].head(5000)
    texts = texts[~texts.str.lower().isin(BLANKS) & ~texts.str.fullmatch(NOT_FISHED_WORDS)]
    return texts.map(lambda text: read_number(text, ".")).astype("float64")


def _holds_numbers(header: str, grid: Grid, whole: bool = False) -> bool:
    numbers = _numbers(header, grid)
    return numbers.empty or (numbers % 1 == 0 if whole else numbers.notna()).mean() >= 0.5


def _fits(header: str, name: str, grid: Grid) -> bool:
    """An Area may be a district, and a No. may only number the rows."""
    if name == "count" and len(steps := _numbers(header, grid).diff().dropna()) > 1 and (steps == 1).mean() > 0.8:
        return False
    return name not in _NUMBERS or _holds_numbers(header, grid)


def find_columns(grid: Grid, ready: dict[str, str], pattern: str | None) -> dict[str, list[str]]:
    found = {name: [header] for name, header in ready.items()}
    taken = {*ready.values(), *(matching(pattern, grid) if pattern else ())}
    for name in dict.fromkeys([*_USUAL, *known_columns(CATCHES)]):
        if name in found or f"{{{name}}}" in (pattern or "") or (pattern and name == "count"):
            continue
        ranks = {header: _likeness(header, name) for header in grid.headers if header and header not in taken}
        likely = [
            (rank, at, header)
            for at, (header, rank) in enumerate(ranks.items())
            if (rank == 0 and name != "area") or (rank is not None and len(ready) < 3 and _fits(header, name, grid))
        ]
        if likely:
            found[name] = [min(likely)[2]]
            taken.add(min(likely)[2])
    parts = [header for part in ("year", "month", "day") for header in grid.headers if header_key(header) == part]
    if "date" not in found and len(parts) == 3:
        found["date"] = parts
    return found


def is_per_fish(found: dict[str, list[str]], grid: Grid) -> bool:
    """Also gives a bare `Length` to the fish, where it cannot be that of the river."""
    if "fish_length" not in found and "length" in found and is_ours(header := found["length"][0], "length"):
        visit = [grid.cells[grid.headers.index(one)] for name in ("site", "date") for one in found.get(name, [])]
        lengths = grid.cells[grid.headers.index(header)]
        if split_unit(header)[1] in ("mm", "cm") or (visit and lengths.groupby(visit).nunique().mean() > 1.5):
            found["fish_length"] = found.pop("length")
    if "fish_length" in found or "count" in found or "age" not in found:
        return "fish_length" in found
    # With no count and no length, only rows that repeat each other show that each is a fish.
    return bool(_cells([header for headers in found.values() for header in headers], grid).duplicated().any())


def widen_site(found: dict[str, list[str]], grid: Grid) -> None:
    """A stream's name is not a site's, where it lies in several spots; nor is a number that several rivers use."""
    place = [header for name in ("latitude", "longitude", "x", "y", "grid_ref") for header in found.get(name, [])][:2]
    if "site" not in found:
        found |= {"site": place} if place else {}
    elif place and re.match("stream|river|burn", header_key(found["site"][0])):
        found["site"] += place if _divides(place, found["site"], grid) else []
    elif (rivers := [header for header in grid.headers if re.fullmatch(_RIVER, header_key(header))][:1]) and _divides(
        rivers, found["site"], grid
    ):
        found["site"] = rivers + found["site"]


def _cells(headers: list[str], grid: Grid) -> pd.DataFrame:
    return grid.cells[[*dict.fromkeys(map(grid.headers.index, headers))]]


def _divides(headers: list[str], site: list[str], grid: Grid) -> bool:
    """Whether some site has more than one value under these headers."""
    cells = _cells([*site, *headers], grid).apply(lambda column: by_value(column, fold))
    return bool(cells[cells.ne("").all(axis=1)].drop_duplicates().iloc[:, 0].duplicated().any())


def stages_in_species(found: dict[str, list[str]], grid: Grid) -> dict[str, dict[str, str]]:
    """The `values` that divide a column of labels such as 'Salmon fry' into species and life stage."""
    if "species" not in found or {"lifestage", "age"} & found.keys():
        return {}
    labels = [label for label in _cells(found["species"], grid).iloc[:, 0].unique()[:200] if label]
    parts = {label: re.fullmatch(rf"(?i)({SPECIES_WORDS})[ _(-]*({STAGE_WORDS})\)?", label) for label in labels}
    if not any(parts.values()):
        return {}
    found["lifestage"] = found["species"]
    return {
        "species": {label: match[1] for label, match in parts.items() if match},
        "lifestage": {label: match[2] if match else "" for label, match in parts.items()},
    }
