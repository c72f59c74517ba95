"""Ready-made column mappings for widely used file layouts."""

from collections.abc import Sequence
from typing import Any

from salmostat.core.names import header_key
from salmostat.schema.config.source import Source

_ELECTRIC = [f"{kind}ELECTRIC FISHING" for kind in ("", "AC ", "DC ", "PDC ")]
_DFO_SITE = "site_code__numéro_du_site"

PRESETS: dict[str, dict[str, dict[str, Any]]] = {
    # The National Fish Populations Database. Its AREA is an office's district.
    "environment_agency": {
        "catches": {
            "columns": {
                "site": "SITE_ID",
                "visit": "SURVEY_ID",
                "date": "EVENT_DATE",
                "species": "SPECIES_NAME",
                "area": "FISHED_AREA",
                "passes": "NO_OF_RUNS",
                "uncounted": "OBSERVED_ABUNDANCE",
                "grid_ref": "SURVEY_RANKED_NGR",
            },
            "counts": "RUN{pass}",
            # A survey that looked for some species only says nothing of the absence of others.
            "keep": {"SURVEY_METHOD": _ELECTRIC, "IS_SPECIES_SELECTIVE": ["No", ""]},
        },
        "sites": {"columns": {"site": "SITE_ID", "grid_ref": "SITE_RANKED_NGR", "catchment": "TOP_TIER_SITE"}},
    },
    "ef": {"catches": {"columns": {"site": "siteID", "passes": "EFpasscount"}}},
    "stage_codes": {"catches": {"counts": "{species}{lifestage}_R{pass}"}},
    "run_totals": {"catches": {"counts": "{species}_{lifestage}.Run{pass}Total"}},
    # The Scottish Fisheries Co-ordination Centre: S0_R1 to T4_R5. Age 4 is four and older.
    "sfcc": {
        "catches": {
            "counts": "{species}{lifestage}_R{pass}",
            "values": {"lifestage": {"1": "1+", "2": "2+", "3": "3+", "4": "4++"}},
        }
    },
    # Fisheries and Oceans Canada's open files. Their sample_id is the visit in one file and the fish in the other.
    "dfo": {
        "catches": {
            "per_fish": True,
            "columns": {
                "site": _DFO_SITE,
                "date": "date",
                "species": "species__espèces",
                "lifestage": "life_stage__stade_de_vie",
                "pass": "sweep_number__numéro_de_balayage",
                "seconds": "sweep_time__temps_de_balayage",
                "area": "full_wetted_area__surface_mouillée_totale",
                "fish_length": "fork_length__longueur à la fourche",
                "fish_weight": "weight__poids",
            },
        },
        "visits": {"columns": {"site": _DFO_SITE, "date": "date", "latitude": "latitude", "longitude": "longitude"}},
    },
}
# Headers that a preset uses if they are there, as exports are often trimmed.
OPTIONAL = {"SURVEY_ID", "OBSERVED_ABUNDANCE", "SURVEY_RANKED_NGR", "IS_SPECIES_SELECTIVE", "TOP_TIER_SITE"}


def with_preset(source: Source, name: str, headers: Sequence[str] = ()) -> Source:
    """The source with its preset's mapping added. The source's own settings take precedence."""
    if not source.preset:
        return source
    absent = {header for header in OPTIONAL if header_key(header) not in map(header_key, headers)}
    ready, stated = PRESETS[source.preset].get(name, {}), source.model_dump(exclude_defaults=True)
    unwanted = absent | {header for ours, header in ready.get("columns", {}).items() if ours in source.constants}
    columns = {ours: header for ours, header in ready.get("columns", {}).items() if header not in unwanted}
    keep = {header: values for header, values in ready.get("keep", {}).items() if header not in absent}
    values = source.values | {name: own | source.values.get(name, {}) for name, own in ready.get("values", {}).items()}
    added = {"columns": columns | source.columns, "keep": keep | source.keep, "values": values}
    return Source(**(ready | stated | added))
