"""What the year-by-year records of adults show: sea ages, trends, run timing, in-season advice and smolt survival."""

import pandas as pd

from salmostat.adults import fences, in_season, sea_age, smolts
from salmostat.adults.labels import Tables
from salmostat.adults.series import build_series, catch_per_effort, trends
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults


def monitor(tables: Tables, settings: Adults, seed: int, problems: Problems) -> dict[str, pd.DataFrame]:
    """Result tables by name, from whichever checked inputs there are, and `escapement`."""
    results, sources = {}, dict(tables)
    if "adult_weights" in tables:
        results["sea_ages"], sources["aged"] = sea_age.age_catches(tables["adult_weights"], settings, problems)
        results["weight_bands"] = sea_age.weight_histogram(sources["aged"], results["sea_ages"])
    if "fence_counts" in tables:
        results["fence_totals"], counts = fences.season_totals(tables["fence_counts"], problems)
        sources["totals"] = results["fence_totals"]
    series = build_series(sources, problems)
    results |= {"adult_series": series, "adult_trends": trends(series)}
    if "adult_catches" in tables:
        results["catch_per_effort"] = catch_per_effort(tables["adult_catches"], problems)
    if "fence_counts" in tables:
        results["run_curves"] = fences.run_curves(counts)
        results["run_timing"] = fences.run_timing(results["run_curves"], settings)
        results["in_season_rules"], results["in_season_record"] = in_season.advise(counts, series, settings, problems)
    if "smolts" in tables:
        results["smolt_runs"] = smolts.smolt_runs(tables["smolts"], settings, seed, problems)
        results["smolt_survival"] = smolts.survival(results["smolt_runs"], series, settings, problems)
    return results
