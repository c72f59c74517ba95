"""What the capture model says of each variable, and how well it fits."""

from salmostat.capture.effects import capture_effects, capture_residuals
from salmostat.capture.model import CaptureModel
from salmostat.capture.samples import removals
from salmostat.project.job import Job


def main(job: Job) -> None:
    model, samples = CaptureModel.load(job.inputs["models/capture.json"]), removals(job.read("samples"))
    job.write("capture_effects", capture_effects(model, samples))
    job.write("capture_residuals", capture_residuals(model, samples))
