"""Fit the capture model, or take the one supplied, and describe it."""

from salmostat.capture.effects import fit_table
from salmostat.capture.model import CaptureModel
from salmostat.capture.source import check_saved_model, fitted_model, no_selection, stated_model
from salmostat.core.problems import SalmostatError
from salmostat.models.effects import coefficient_table
from salmostat.project.job import Job


def main(job: Job) -> None:
    samples, settings, path = job.read("samples"), job.config.capture, no_selection()
    if samples.empty:
        raise SalmostatError(
            "error: No visit is left in the catches. Run `salmostat check` to see what left them out. "
            "If nothing has been fished yet, take `catches` out of `inputs` in the config."
        )
    if saved := job.config.inputs.get("capture_model"):
        origin, model = "saved", CaptureModel.load(job.root / saved[0].path)
        check_saved_model(model, samples, job.config.simulated, job.problems)
    elif settings.probability is not None:
        origin, model = "stated", stated_model(samples, settings)
    else:
        origin, neighbours = "fitted", job.optional("inputs/neighbours", "derived_neighbours")
        model, path = fitted_model(samples, neighbours, settings, job.config.simulated, job.threads, job.problems)
    model.save(job.path("models/capture.json"))
    job.write("capture_fit", fit_table(model, origin))
    job.write("capture_coefficients", coefficient_table(model.logit))
    job.write("capture_selection", path)
