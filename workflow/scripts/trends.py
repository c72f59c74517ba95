"""Each area's indices, trends and class shares, and each site's own history and trend."""

from salmostat.capture.samples import site_table
from salmostat.project.job import Job
from salmostat.status.classes import class_shares, yearly_classes
from salmostat.status.indices import indices
from salmostat.status.measures import SERIES, site_measures
from salmostat.status.panels import panels_of
from salmostat.status.site_histories import site_histories, site_trends
from salmostat.status.trends import trends
from salmostat.survey.estimates import Survey


def main(job: Job) -> None:
    samples, densities, timed = map(job.optional, ("samples", "site_densities", "timed_densities"))
    measures = site_measures(samples, densities, timed, job.problems)
    sites = site_table(job.optional("site_table", "inputs/sites"), measures[["site"]], None)
    survey = Survey(sites, job.optional("inputs/design"), job.optional("inputs/strata"), job.config.survey)
    panels = panels_of(measures, SERIES, survey)
    job.write("indices", indices(panels))
    table, yearly = trends(panels, survey, job.problems)
    job.write("trends", table)
    job.write("trend_years", yearly)
    histories = site_histories(measures)
    job.write("site_histories", histories)
    job.write("site_trends", site_trends(histories))
    if scheme := job.config.classes:
        classed = yearly_classes(measures, scheme, job.problems)
        job.write("site_classes", classed.dropna(subset="class"))
        job.write("class_shares", class_shares(classed, scheme, survey))
