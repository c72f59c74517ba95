"""Ready mappings for layouts that many people have."""

from typing import Any

from salmostat.config.source import Source

_ELECTRIC = [f"{kind}ELECTRIC FISHING" for kind in ("", "AC ", "DC ", "PDC ")]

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
            "keep": {"SURVEY_METHOD": _ELECTRIC},
        },
        "sites": {"columns": {"site": "SITE_ID", "grid_ref": "SITE_RANKED_NGR", "catchment": "TOP_TIER_SITE"}},
    },
    "ef": {"catches": {"columns": {"site": "siteID", "passes": "EFpasscount"}}},
    "stage_codes": {"catches": {"counts": "{species}{lifestage}_R{pass}"}},
    "run_totals": {"catches": {"counts": "{species}_{lifestage}.Run{pass}Total"}},
}


def with_preset(source: Source, name: str) -> Source:
    """The source with its preset's mapping for this input, under whatever it states itself."""
    ready = PRESETS[source.preset].get(name, {}) if source.preset else {}
    stated = source.model_dump(exclude_defaults=True)
    merged = {key: value | stated[key] for key, value in ready.items() if isinstance(value, dict) and key in stated}
    return Source(**(ready | stated | merged))
