"""Inputs that another salmostat project made."""

from salmostat.schema.inputs.spec import InputSpec

SPECS = (
    InputSpec(
        "capture_model",
        "A saved capture model (another project's `results/models/capture.json`), applied in place of fitting one.",
        form="model",
    ),
)
CROSS_CHECKS = (
    "salmostat.inputs.checks.capture:check_capture_source",
    "salmostat.inputs.checks.capture:check_site_values",
)
