"""Each area's densities, occupancy, change and grades."""

from salmostat.capture.model import CaptureModel
from salmostat.project.job import Job
from salmostat.status.assessment import FROM_DENSITIES, assess
from salmostat.status.benchmark_model import BenchmarkModel
from salmostat.survey.estimates import Survey


def main(job: Job) -> None:
    samples = job.read("samples").assign(**job.read("site_densities")[FROM_DENSITIES])
    model = CaptureModel.load(job.inputs["models/capture.json"])
    survey = Survey(
        job.read("site_table"), job.optional("inputs/design"), job.optional("inputs/strata"), job.config.survey
    )
    fitted = BenchmarkModel.load(job.inputs["models/benchmark.json"])
    for name, table in assess(
        samples, model, job.read("shared_errors"), survey, fitted, job.optional("area_benchmarks"), job.problems
    ).items():
        job.write(name, table)
