"""Densities at sites, set against a supplied or a fitted benchmark."""

from salmostat.capture.densities import site_results
from salmostat.capture.model import CaptureModel
from salmostat.populations.sizes import biomass, fish_sizes
from salmostat.project.job import Job
from salmostat.status.benchmark_fit import benchmark_tables, fit_benchmarks
from salmostat.status.benchmarks import with_benchmarks
from salmostat.status.classes import site_classes


def main(job: Job) -> None:
    samples = job.read("samples")
    found = site_results(samples, CaptureModel.load(job.inputs["models/capture.json"]), job.problems)
    job.write("shared_errors", found.shared_errors)
    job.write("timed_calibration", found.calibration)
    job.write("timed_pairs", found.pairs)
    sizes = fish_sizes(job.read("fish"), samples, job.problems)
    job.write("fish_sizes", sizes)
    densities = found.table.assign(biomass=biomass(found.table["density"], sizes))
    densities["class"] = site_classes(densities, job.config.classes)
    samples["exposure"] = found.exposure
    neighbours = job.optional("inputs/neighbours", "derived_neighbours")
    model = fit_benchmarks(samples, neighbours, job.config.benchmark, job.problems)
    model.save(job.path("models/benchmark.json"))
    job.write(
        "site_densities", with_benchmarks(densities, samples, model, job.optional("site_covariates"), job.problems)
    )
    for name, table in benchmark_tables(model, samples).items():
        job.write(name, table)
