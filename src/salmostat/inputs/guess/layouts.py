"""Writing down a table's layout: as a preset if it is a known one, else as a pattern, else header by header."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from salmostat.core.names import age_class, header_key, species_name, stage_name
from salmostat.inputs.guess.count_headers import Holds
from salmostat.inputs.guess.draft import Draft
from salmostat.inputs.guess.tables import Table
from salmostat.inputs.table.presets import OPTIONAL, PRESETS, with_preset
from salmostat.inputs.table.wide import header_reader
from salmostat.schema.config.source import Source
from salmostat.schema.inputs.limits import UnreadableError


def first_drafts(tables: Sequence[Table]) -> list[Draft]:
    """A draft for each table. Presets for visits and sites are tried only if a table of fish matches a preset."""
    fish = [_by_preset(table, "catches") for table in tables]
    return [
        own or (_by_preset(table, "visits", "sites") if any(fish) else None) or Draft(table)
        for table, own in zip(tables, fish, strict=True)
    ]


def _by_preset(table: Table, *wanted: str) -> Draft | None:
    """The table as a preset maps it for one of these inputs, if a preset names its columns."""
    fields = {header_key(one.header): one for one in table.fields}
    for preset, name in ((preset, name) for preset in PRESETS for name in wanted if name in PRESETS[preset]):
        ready = PRESETS[preset][name]
        columns = ready.get("columns", {})
        needed = {*map(header_key, {*columns.values(), *ready.get("keep", {})} - OPTIONAL)}
        if len(columns) < 3 or not needed <= fields.keys():
            continue
        read = header_reader(Source(path="-", counts=ready.get("counts")))
        counts = {one: Holds(number=counted.number) for one in table.fields if (counted := read(one.header))}
        if counts or "counts" not in ready:
            found = {
                ours: [fields[header_key(theirs)]] for ours, theirs in columns.items() if header_key(theirs) in fields
            }
            draft = Draft(table, found)
            draft.input, draft.why = name, f"Its layout is a known one: {preset}."
            draft.settings, draft.counts = {"preset": preset}, counts
            return draft
    return None


def write_counts(draft: Draft) -> None:
    """Write `counts` as a preset or pattern if the reader gives it the same meaning, since that also covers later
    years' columns. Otherwise list the headers.
    """
    if not draft.counts or draft.whole_preset:
        return
    listed = {one.header: _held(holds) for one, holds in draft.counts.items()}
    presets = [name for name, inputs in PRESETS.items() if inputs["catches"].keys() <= {"counts", "values"}]
    aged = any(holds.stage in ("1", "2", "3", "4") for holds in draft.counts.values())
    presets = [name for name in presets if name != ("stage_codes" if aged else "sfcc")]
    pattern = Counter(" ".join(holds.form) for holds in draft.counts.values()).most_common(1)[0][0]
    values = draft.settings.get("values", {})
    options: list[dict[str, Any]] = [*({"preset": name} for name in presets), {"counts": pattern}]
    wanted = _meanings(draft, Source(path="-", counts=listed, values=values, add=_first_year(draft)))
    for option in () if any(holds.size for holds in draft.counts.values()) else options:
        source = with_preset(Source(path="-", values=values, add=_first_year(draft), **option), "catches")
        short = option.get("preset") not in ("stage_codes", "sfcc") or all(len(header) <= 6 for header in listed)
        if short and wanted and _meanings(draft, source) == wanted:
            draft.settings |= option
            return
    draft.settings["counts"] = listed


def _first_year(draft: Draft) -> dict[str, float]:
    """A stand-in first year, for testing a pattern before the user has given the real one."""
    return {"year": 2000} if "add" in draft.settings else {}


def _held(holds: Holds) -> dict[str, Any]:
    parts = {"species": holds.species, "lifestage": holds.stage, "pass": holds.number, "year": holds.year}
    return {name: value for name, value in parts.items() if value}


def _meanings(draft: Draft, source: Source) -> dict[str, tuple[object, ...]]:
    """What the reader takes each header to hold."""
    try:
        read = header_reader(source)
        found = {one.header: counted for one in draft.table.fields if (counted := read(one.header))}
    except UnreadableError:
        return {}
    return {
        header: (species_name(one.species), age_class(one.lifestage) or stage_name(one.lifestage), *one[2:])
        for header, one in found.items()
    }
