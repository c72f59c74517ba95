"""Topology, order, catchment area and distance to sea on large braided networks, each in a process of its own."""

import subprocess
import sys
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from timing import Timing

from salmostat.rivers.faults import Faults
from salmostat.rivers.network import network_from_lines
from salmostat.schema.config.rivers import NetworkSettings


def braided_rivers(edges: int) -> gpd.GeoDataFrame:
    """Shuffled lines of eight points with loose ends. Each node of a lattice drains south or west; 2% do both."""
    rng = np.random.default_rng(1)
    side = round((edges / 1.02) ** 0.5)
    nodes = np.indices((side, side)).reshape(2, -1).T + 1
    steps = np.eye(2, dtype=int)[rng.integers(2, size=len(nodes))]
    divides = rng.choice(len(nodes), edges - len(nodes), replace=False)
    nodes, steps = np.concatenate([nodes, nodes[divides]]), np.concatenate([steps, 1 - steps[divides]])
    xy = 400 * (nodes[:, None] - steps[:, None] * np.linspace(0, 1, 8)[:, None])
    xy += rng.uniform(-1, 1, xy.shape) * np.array([0.3, *[12] * 6, 0.3])[:, None]
    return gpd.GeoDataFrame(
        {"local_area": 0.16}, range(edges), geometry=shapely.linestrings(rng.permutation(xy)), crs=27700
    )


def measure() -> list[Timing]:
    timings = []
    for edges, target in ((30_000, None), (300_000, 20)):
        printed = subprocess.run([sys.executable, __file__, str(edges)], capture_output=True, text=True, check=True)
        seconds, start, peak = map(float, printed.stdout.split())
        note = f"peak memory {peak:,.0f} MB, {peak - start:,.0f} MB above the start{'; target 2 GB' if target else ''}"
        timings.append(Timing(f"Network of {edges:,} edges: topology, order, area and distance", seconds, target, note))
    return timings


def _peak_mb() -> float:
    """From Linux's own count. That of `getrusage` starts at the peak of the parent process."""
    status = Path("/proc/self/status")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3 if status.exists() else float("nan")


if __name__ == "__main__":
    at_start, lines = _peak_mb(), braided_rivers(int(sys.argv[1]))
    began = time.process_time()
    network_from_lines(lines, NetworkSettings.model_validate({}), Faults())
    print(time.process_time() - began, at_start, _peak_mb())
