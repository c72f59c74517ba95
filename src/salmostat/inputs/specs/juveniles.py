"""Inputs: juveniles."""

from salmostat.inputs.spec import InputSpec

SPECS: tuple[InputSpec, ...] = ()
CROSS_CHECKS: tuple[str, ...] = ()
