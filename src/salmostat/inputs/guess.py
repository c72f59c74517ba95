"""A first config for a file of catches, guessed from its headers. Every guess is told, for its owner to check."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from salmostat.config.model import Config
from salmostat.config.source import Source
from salmostat.inputs.catches.wide import header_reader
from salmostat.inputs.forms.grid import Grid, read_grid
from salmostat.inputs.limits import UnreadableError
from salmostat.inputs.load import load_input
from salmostat.inputs.mapping import known_columns
from salmostat.inputs.names import SALMONIDS, SPECIES_SPELLINGS, STAGE_SPELLINGS, header_key, listing, quote, split_unit
from salmostat.inputs.numbers import read_degrees, read_number
from salmostat.inputs.presets import OPTIONAL, PRESETS, with_preset
from salmostat.inputs.specs.juveniles import CATCHES
from salmostat.problems import Problem, Problems, SalmostatError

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
    "count": "(no|num|number|n)(of)?(fish|caught) (fish)?(caught|catch|count) number|n|no|qty|quantity",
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
_PASS_WORD = r"(?i)(?<![a-z])(run|pass|catch|shock|sweep|haul|[rpc])[ _.-]?\{pass\}"
_GREAT_BRITAIN = ((-9, 2.5), (49, 61.5))


def guess_config(file: Path) -> tuple[dict[str, Any], list[str]]:
    """A config that reads `resources/<the file's name>`, and lines that say what was guessed and what is left to do."""
    try:
        grid = read_grid(file, file.name, Source(path=file.name), "catches", _score, Problems())
    except UnreadableError as fault:
        grid = _first_likely_sheet(file, fault)
    told: list[str] = []
    source: dict[str, Any] = {"sheet": grid.sheet} if grid.sheet else {}
    if grid.sheet:
        told.append(f"The sheet is {quote(grid.sheet)}. To read others too, list the file once for each.")
    if preset := _preset(grid):
        source["preset"] = preset
        told.append(f"The layout is a known one: {preset}.")
    ready = with_preset(Source(path=file.name, **source), "catches", grid.headers)
    pattern = ready.counts or _pattern(grid)
    if pattern:
        source |= {} if ready.counts else {"counts": pattern}
        told.append(f"The counts are in {listing(_matching(pattern, grid), 4)}: the pattern is {pattern}.")
    found = _columns(grid, {name: str(header) for name, header in ready.columns.items()}, pattern)
    if not pattern and _is_per_fish(found, grid):
        source["per_fish"] = True
        told.append("Each row is a fish.")
    config = {"title": file.stem, **_crs(found, grid, told)}
    _widen_site(found, grid)
    told += [f"  {name:<12}from {' + '.join(map(quote, headers))}" for name, headers in found.items()]
    stated = {name: headers for name, headers in found.items() if headers != [ready.columns.get(name)]}
    columns = {
        name: one if one[1:] else one[0] for name, one in stated.items() if one[1:] or not _is_ours(one[0], name)
    }
    source |= {"columns": columns} if columns else {}
    if "species" not in found and "{species}" not in (pattern or ""):
        source["constants"] = {"species": _species_in(file.stem)}
        told.append(f"No column gives the species, so it is {quote(_species_in(file.stem))}: set it under `constants`.")
    config |= _try(config, source, file, told)
    return config | {"inputs": {"catches": {"path": f"resources/{file.name}", **source}}}, told


def _is_ours(header: str, name: str) -> bool:
    column = known_columns(CATCHES)[name]
    return bool({header_key(header), header_key(split_unit(header)[0])} & {*map(header_key, (name, *column.aliases))})


def _likeness(header: str, name: str) -> int | None:
    """How likely a header is to mean a column of ours; 0 is likeliest."""
    if _is_ours(header, name):
        return 0
    key = header_key(split_unit(header)[0])
    return next((rank for rank, form in enumerate(_USUAL.get(name, "").split(), 1) if re.fullmatch(form, key)), None)


def _score(row: Sequence[str]) -> int:
    words = [cell for cell in row[:200] if len(cell) < 60 and cell.strip()[:1].isalpha()]
    keys = {header_key(split_unit(cell)[0]) for cell in words}
    forms = "|".join([*map(header_key, known_columns(CATCHES)), *" ".join(_USUAL.values()).split(), "siteid"])
    return sum(bool(re.fullmatch(forms, key)) for key in keys)


def _first_likely_sheet(file: Path, fault: UnreadableError) -> Grid:
    if fault.example:
        try:
            return read_grid(
                file, file.name, Source(path=file.name, sheet=fault.example), "catches", _score, Problems()
            )
        except UnreadableError as other:
            fault = other
    raise SalmostatError(str(Problem("error", str(file), fault.line, "", fault.problem, fault.action))) from None


def _matching(pattern: str, grid: Grid) -> list[str]:
    read = header_reader(Source(path=grid.file, counts=pattern))
    try:
        return [header for header in grid.headers if read(header)]
    except UnreadableError:
        return []


def _preset(grid: Grid) -> str | None:
    keys = {*map(header_key, grid.headers)}
    for name, inputs in PRESETS.items():
        ready = inputs["catches"]
        named = {*map(header_key, {*ready.get("columns", {}).values(), *ready.get("keep", {})} - OPTIONAL)}
        counts = _matching(ready["counts"], grid) if "counts" in ready else None
        if named <= keys and counts != [] and (name != "stage_codes" or all(len(one) <= 6 for one in counts or ())):
            return name
    return None


def _pattern(grid: Grid) -> str | None:
    """The pattern that the most headers of numbers share, once their species, stage and pass are taken out."""
    patterns: Counter[str] = Counter()
    for header in grid.headers:
        pattern = header
        for field, words in (("species", SPECIES_SPELLINGS), ("lifestage", [*STAGE_SPELLINGS, "1+", "2+", "3+"])):
            plain = [word for word in words if word not in ("0", "all", "none", "nil", "sal", "trt")]
            choices = "|".join(re.escape(word).replace(r"\ ", "[ _.]?") for word in sorted(plain, key=len)[::-1])
            pattern = re.sub(f"(?i)(?:{choices})", f"{{{field}}}", pattern, count=1)
        pattern = re.sub(r"(?<![0-9.])[1-9](?=[^0-9]*$)", "{pass}", pattern, count=1)
        counted = "{species}" in pattern or "{lifestage}" in pattern or re.search(_PASS_WORD, pattern)
        if counted and _holds_numbers(header, grid, whole=True) and _matching(pattern, grid):
            patterns[pattern] += 1
    ranked = sorted(patterns, key=lambda pattern: ("{pass}" not in pattern, -patterns[pattern]))
    return ranked[0] if ranked else None


def _numbers(header: str, grid: Grid) -> pd.Series:
    texts = grid.cells[grid.headers.index(header)].head(5000)
    return texts[~texts.isin(["", "NA"])].map(lambda text: read_number(text, ".")).astype("float64")


def _holds_numbers(header: str, grid: Grid, whole: bool = False) -> bool:
    numbers = _numbers(header, grid)
    return numbers.empty or (numbers % 1 == 0 if whole else numbers.notna()).mean() > 0.8


def _columns(grid: Grid, ready: dict[str, str], pattern: str | None) -> dict[str, list[str]]:
    found = {name: [header] for name, header in ready.items()}
    taken = {*ready.values(), *(_matching(pattern, grid) if pattern else ())}
    for name in dict.fromkeys([*_USUAL, *known_columns(CATCHES)]):
        if name in found or f"{{{name}}}" in (pattern or "") or (pattern and name == "count"):
            continue
        ranks = {header: _likeness(header, name) for header in grid.headers if header and header not in taken}
        likely = [
            (rank, at, header)
            for at, (header, rank) in enumerate(ranks.items())
            if rank == 0 or (rank and len(ready) < 3 and (name not in _NUMBERS or _holds_numbers(header, grid)))
        ]
        if likely:
            found[name] = [min(likely)[2]]
            taken.add(min(likely)[2])
    parts = [header for part in ("year", "month", "day") for header in grid.headers if header_key(header) == part]
    if "date" not in found and len(parts) == 3:
        found["date"] = parts
    return found


def _is_per_fish(found: dict[str, list[str]], grid: Grid) -> bool:
    """Also gives a bare `Length` to the fish, where it cannot be that of the river."""
    if "fish_length" not in found and "length" in found and _is_ours(header := found["length"][0], "length"):
        visit = [grid.cells[grid.headers.index(one)] for name in ("site", "date") for one in found.get(name, [])]
        lengths = grid.cells[grid.headers.index(header)]
        if split_unit(header)[1] in ("mm", "cm") or (visit and lengths.groupby(visit).nunique().mean() > 1.5):
            found["fish_length"] = found.pop("length")
    return "fish_length" in found or ("count" not in found and "age" in found)


def _widen_site(found: dict[str, list[str]], grid: Grid) -> None:
    """A stream's name is not a site's, where the file places it in more than one spot."""
    place = [header for name in ("latitude", "longitude", "x", "y", "grid_ref") for header in found.get(name, [])][:2]
    if "site" not in found:
        found |= {"site": place} if place else {}
    elif place and re.match("stream|river|burn", header_key(found["site"][0])):
        spots = grid.cells[[grid.headers.index(header) for header in [*found["site"], *place]]].drop_duplicates()
        found["site"] += place if spots.iloc[:, 0].duplicated().any() else []


def _crs(found: dict[str, list[str]], grid: Grid, told: list[str]) -> dict[str, str]:
    if not {"longitude", "latitude"} <= found.keys():
        if "x" in found:
            told.append("The coordinates are on the British National Grid: if not, set `crs`.")
        return {}
    columns = [grid.cells[grid.headers.index(found[name][0])] for name in ("longitude", "latitude")]
    east, north = middle = [column.map(read_degrees).astype("float64").median() for column in columns]
    home = all(low <= value <= high for value, (low, high) in zip(middle, _GREAT_BRITAIN, strict=True))
    if home or not (abs(east) < 180 and abs(north) < 90):
        return {}
    zone = int((east + 180) // 6) + 1
    told.append(f"The sites are outside Great Britain, so the working CRS is UTM zone {zone}.")
    return {"crs": f"EPSG:{(32600 if north >= 0 else 32700) + zone}"}


def _species_in(text: str) -> str:
    words = f" {' '.join(re.findall('[a-z]+', text.lower()))} "
    named = [spelling for spelling in SPECIES_SPELLINGS if f" {spelling} " in words and spelling not in ("none", "nil")]
    return SPECIES_SPELLINGS[max(named, key=len)] if named else "unnamed fish"


def _try(config: dict[str, Any], source: dict[str, Any], file: Path, told: list[str]) -> dict[str, Any]:
    """Read the file as guessed, and say how that went. Among many species, choose the salmonids."""
    problems = Problems()
    trial = Config.model_validate(config | {"inputs": {"catches": source | {"path": file.name}}})
    catches = load_input("catches", trial, file.parent, problems)
    species = sorted(catches["species"].unique())
    salmonids = [name for name in species if re.search(SALMONIDS, name)]
    chosen = {"species": salmonids} if 0 < len(salmonids) < len(species) else {}
    if len(catches):
        told.append(f"That gives {catches['visit'].nunique():,} visits to {catches['site'].nunique():,} sites.")
    if chosen:
        told.append(f"Of {len(species)} species, {listing(salmonids)} will be analysed: see `species`.")
    if errors := problems.errors:
        told += [f"Still to settle ({len(errors):,} in all; `salmostat check` lists them):", *map(str, errors[:3])]
    return chosen
