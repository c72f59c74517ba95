"""Make each survey's sample frame."""

from salmostat.project.job import Job
from salmostat.rivers.barrier_places import report_doubtful
from salmostat.rivers.frame import classify, frame_changes, frame_lengths, frame_lines, survey_years
from salmostat.rivers.frame_checks import compare_with_survey, report_no_stratum
from salmostat.rivers.pieces import Cut


def main(job: Job) -> None:
    network, cut = job.read_geo("network"), Cut(job.read("river_pieces"), job.read("river_zones"))
    design, strata, settings = job.optional("inputs/design"), job.optional("inputs/strata"), job.config.frame
    years = survey_years(settings, job.config.design.year, design, strata)
    classified = [classify(network, cut, year, settings) for year in years]
    lengths = frame_lengths(classified)
    compare_with_survey(lengths, design, strata, job.problems)
    report_no_stratum(lengths, job.problems)
    if (barriers := job.optional("river_barriers")) is not None:
        planned_first = sorted(years, key=lambda year: year == job.config.design.year)[::-1]
        report_doubtful(network, cut, barriers, planned_first, settings, job.problems)
    job.write("frame", frame_lines(network, classified))
    job.write("frame_lengths", lengths)
    job.write("frame_changes", frame_changes(network, classified))
