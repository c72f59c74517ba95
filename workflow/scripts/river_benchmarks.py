"""Put the benchmark on every edge, and average it over each area's frame."""

from salmostat.project.job import Job
from salmostat.rivers.frame import classify, survey_years
from salmostat.rivers.pieces import Cut
from salmostat.status.benchmark_model import BenchmarkModel
from salmostat.status.river_benchmarks import area_benchmarks, edge_benchmarks, report_extrapolation, report_gaps


def main(job: Job) -> None:
    network, cut = job.read("network"), Cut(job.read("river_pieces"), job.read("river_zones"))
    fitted = job.inputs.get("models/benchmark.json")
    nodes, model = job.read("node_covariates"), BenchmarkModel.load(fitted) if fitted else BenchmarkModel()
    edges = edge_benchmarks(network, nodes, model)
    design, strata, settings = job.optional("inputs/design"), job.optional("inputs/strata"), job.config.frame
    years = survey_years(settings, job.config.design.year, design, strata)
    if design is None and years != [None]:  # every year of the catches is then assessed
        years = survey_years(settings, job.config.design.year, strata, job.optional("inputs/catches"))
    classified = (classify(network, cut, year, settings) for year in years)
    areas = area_benchmarks(classified, edges, cut.scales, design, strata, job.config.survey)
    report_gaps(areas, job.problems)
    if model.fits:
        report_extrapolation(classify(network, cut, years[-1], settings), network, nodes, model, job.problems)
    job.write("edge_benchmarks", edges)
    job.write("area_benchmarks", areas)
