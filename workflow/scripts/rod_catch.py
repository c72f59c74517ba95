"""Compare rod catches with the juveniles that followed them."""

from salmostat.project.job import Job
from salmostat.status.rod_catch import catch_fits, catch_pairs


def main(job: Job) -> None:
    settings = job.config.rod_catch
    pairs = catch_pairs(
        job.read("estimates"),
        job.read("changes"),
        job.read("inputs/adult_catches"),
        job.optional("inputs/wetted_areas"),
        settings.species,
        {"fry": settings.fry_lag, "parr": settings.parr_lag},
        job.problems,
    )
    fits, curves = catch_fits(pairs, job.problems)
    job.write("rod_catch_pairs", pairs)
    job.write("rod_catch_fits", fits)
    job.write("ricker_curves", curves)
