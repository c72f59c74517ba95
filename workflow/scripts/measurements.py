"""Site values of water chemistry and habitat, and the determinands worth showing."""

from salmostat.environment.measurements import locate, report_unknown, shares, site_values, summarise_variables
from salmostat.environment.thinning import correlate, thin
from salmostat.project.job import Job


def main(job: Job) -> None:
    settings = job.config.measurements
    results = job.read("inputs/measurements")
    values = locate(site_values(results, settings.below_detection), results, job.optional("site_table"))
    summary = summarise_variables(values, settings.habitat, job.problems)
    for key, names in (("prefer", settings.prefer), ("habitat", settings.habitat or [])):
        report_unknown(names, key, list(summary["variable"]), job.problems)
    pairs = correlate(values, summary)
    kinds = shares(results).reindex(values["variable"]).set_axis(values.index)
    job.write("measured", values[["site", "year", "variable", "value", "unit", "x", "y"]].join(kinds))
    job.write("site_measurements", values)
    job.write("measurement_correlations", pairs)
    job.write("measurement_variables", thin(summary, pairs, settings.max_correlation, settings.prefer))
