"""Every input that a project may have.

A cross-check names, as "module:function", a function `(tables, config, problems) -> None` that compares the checked
tables of a project, given by input name, with each other.
"""

from salmostat.schema.inputs import adults, environment, juveniles, models, neps_tool, populations, rivers

_GROUPS = (juveniles, models, neps_tool, rivers, environment, adults, populations)

SPECS = {spec.name: spec for group in _GROUPS for spec in group.SPECS}
CROSS_CHECKS = tuple(check for group in _GROUPS for check in group.CROSS_CHECKS)
