"""How often the 90% interval of a filled fence total holds the truth: `python benchmarks/count_gaps.py`."""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/helpers"))
from counters import trial

print("| Other years | Rows | Gap | Found | Given a total | Interval holds | Mean error |")
print("|---" * 7 + "|")
for others, zeros, gap in [
    (10, True, "outage"),
    (10, True, "late start"),
    (10, False, "outage"),
    (3, True, "outage"),
    (0, True, "four days"),
    (10, True, "none"),
    (10, False, "none"),
]:
    found = trial(others, zeros, gap, 300, np.random.default_rng(1))
    shares = " | ".join("" if np.isnan(share) else f"{share:z.0%}" for share in found.values())
    print(f"| {others} | {'Every day' if zeros else 'Days with fish'} | {gap.capitalize()} | {shares} |")
