"""Inputs that another salmostat project made."""

from salmostat.inputs.spec import InputSpec

SPECS = (
    InputSpec(
        "capture_model",
        "A saved capture model (another project's `results/models/capture.json`), applied in place of fitting one.",
        form="model",
    ),
)
CROSS_CHECKS = (
    "salmostat.inputs.capture_checks:check_capture_source",
    "salmostat.inputs.capture_checks:check_site_values",
)
