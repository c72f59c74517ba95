"""From salmon and trout field data to a graded, reproducible stock report.

The names in `__all__` are the public API. Every module below this one is private, and may change in any release.
"""

from salmostat.api import grade, overall_grade, read_table, run
from salmostat.core.problems import SalmostatError

__all__ = ["SalmostatError", "grade", "overall_grade", "read_table", "run"]
