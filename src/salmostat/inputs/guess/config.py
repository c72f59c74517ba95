"""A first config for a file of catches, guessed from its headers. Every guess is told, for its owner to check."""

import re
from pathlib import Path
from typing import Any

from salmostat.core.names import (
    SALMONIDS,
    SPECIES_SPELLINGS,
    listing,
    quote,
)
from salmostat.core.problems import Problem, Problems, SalmostatError
from salmostat.inputs.forms.grid import Grid, read_grid
from salmostat.inputs.guess.columns import (
    find_columns,
    find_pattern,
    find_preset,
    is_ours,
    is_per_fish,
    likely_headers,
    matching,
    stages_in_species,
    widen_site,
)
from salmostat.inputs.load import load_input
from salmostat.inputs.table.presets import with_preset
from salmostat.inputs.text.numbers import read_degrees
from salmostat.schema.config.model import Config
from salmostat.schema.config.source import Source
from salmostat.schema.inputs.limits import UnreadableError

_GREAT_BRITAIN = ((-9, 2.5), (49, 61.5))


def guess_config(file: Path) -> tuple[dict[str, Any], list[str]]:
    """A config that reads `resources/<the file's name>`, and lines that say what was guessed and what is left to do."""
    told: list[str] = []
    try:
        grid = read_grid(file, file.name, Source(path=file.name), "catches", likely_headers, Problems())
    except UnreadableError as fault:
        grid = _first_likely_sheet(file, fault)
        told.append(fault.problem)
    source: dict[str, Any] = {"sheet": grid.sheet} if grid.sheet else {}
    if grid.sheet:
        told.append(f"Only the sheet {quote(grid.sheet)} is read. To read others too, list the file once for each.")
    if preset := find_preset(grid):
        source["preset"] = preset
        told.append(f"The layout is a known one: {preset}.")
    ready = with_preset(Source(path=file.name, **source), "catches", grid.headers)
    pattern = ready.counts or find_pattern(grid)
    if pattern:
        source |= {} if ready.counts else {"counts": pattern}
        told.append(f"The counts are in {listing(matching(pattern, grid), 4)}: the pattern is {pattern}.")
    found = find_columns(grid, {name: str(header) for name, header in ready.columns.items()}, pattern)
    if not pattern and is_per_fish(found, grid):
        source["per_fish"] = True
        told.append("Each row is a fish.")
    config = {"title": file.stem, **_crs(found, grid, told)}
    widen_site(found, grid)
    source |= {"values": values} if (values := stages_in_species(found, grid)) else {}
    told += [f"  {name:<12}from {' + '.join(map(quote, headers))}" for name, headers in found.items()]
    used = {header for headers in found.values() for header in headers} | {*matching(pattern or "", grid)}
    if spare := [header for header in grid.headers if header and header not in used]:
        told.append(f"Not used, unless a formula names them: {listing(spare, 20)}.")
    stated = {name: headers for name, headers in found.items() if headers != [ready.columns.get(name)]}
    columns = {
        name: one if one[1:] else one[0]
        for name, one in stated.items()
        if one[1:] or name in values or not is_ours(one[0], name)
    }
    source |= {"columns": columns} if columns else {}
    if "species" not in found and "{species}" not in (pattern or ""):
        source["constants"] = {"species": _species_in(file.stem)}
        told.append(f"No column gives the species, so it is {quote(_species_in(file.stem))}: set it under `constants`.")
    config |= _try(config, source, file, told)
    return config | {"inputs": {"catches": {"path": f"resources/{file.name}", **source}}}, told


def _first_likely_sheet(file: Path, fault: UnreadableError) -> Grid:
    if fault.example:
        try:
            return read_grid(
                file, file.name, Source(path=file.name, sheet=fault.example), "catches", likely_headers, Problems()
            )
        except UnreadableError as other:
            fault = other
    raise SalmostatError(str(Problem("error", str(file), fault.line, "", fault.problem, fault.action))) from None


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
