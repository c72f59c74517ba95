"""The network, its frame and its barriers' effects on large braided rivers, each size in a process of its own."""

import subprocess
import sys
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from timing import Timing

from salmostat.core.problems import Problems
from salmostat.rivers.barrier_places import impassable, place_barriers, report_doubtful
from salmostat.rivers.barriers import barrier_effects
from salmostat.rivers.faults import Faults
from salmostat.rivers.frame import classify, frame_lengths, frame_lines
from salmostat.rivers.network import network_from_lines
from salmostat.rivers.pieces import cut_network
from salmostat.schema.config.rivers import FrameSettings, NetworkSettings

EDGES_PER_BARRIER = 60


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


def barriers_on(lines: gpd.GeoDataFrame) -> pd.DataFrame:
    """Impassable barriers, anywhere along the lines and a few metres off them."""
    rng, count = np.random.default_rng(2), len(lines) // EDGES_PER_BARRIER
    places = shapely.line_interpolate_point(lines.geometry.to_numpy()[:count], rng.random(count), normalized=True)
    x, y = (shapely.get_coordinates(places) + rng.normal(0, 3, (count, 2))).T
    table = pd.DataFrame({"name": np.arange(count).astype(str), "x": x, "y": y, "source_line": np.arange(count) + 2})
    return table.assign(passable=False, first_year=None, last_year=None, source_file="barriers.csv")


def stages(lines: gpd.GeoDataFrame, barriers: pd.DataFrame) -> list[float]:
    """The processor seconds of the network, of the frame, and of the barriers' effects."""
    clock, rules = [time.process_time()], FrameSettings.model_validate({})
    network = network_from_lines(lines, NetworkSettings.model_validate({}), Faults())
    clock.append(time.process_time())
    placed = place_barriers(network, barriers, 200, Problems())
    cut = cut_network(network, barriers=impassable(placed))
    years = [classify(network, cut, None, rules)]
    frame_lengths(years)
    frame_lines(network, years)
    report_doubtful(network, cut, placed, [None], rules, Problems())
    clock.append(time.process_time())
    barrier_effects(network, placed, cut)
    return np.diff([*clock, time.process_time()]).tolist()


def measure() -> list[Timing]:
    timings: list[Timing] = []
    for edges, target in ((30_000, None), (300_000, 20)):
        printed = subprocess.run([sys.executable, __file__, str(edges)], capture_output=True, text=True, check=True)
        *seconds, peak = map(float, printed.stdout.split())
        note = "network {:.1f} s, frame {:.1f} s, effects {:.1f} s".format(*seconds) + f"; peak memory {peak:,.0f} MB"
        if timings:
            note += f"; {sum(seconds) / timings[0].seconds:.1f} times the cost of a tenth"
        work = f"Network, frame and barrier effects: {edges:,} edges, {edges // EDGES_PER_BARRIER:,} barriers"
        timings.append(Timing(work, sum(seconds), target, note))
    return timings


def _peak_mb() -> float:
    """From Linux's own count. That of `getrusage` starts at the peak of the parent process."""
    status = Path("/proc/self/status")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3 if status.exists() else float("nan")


if __name__ == "__main__":
    rivers = braided_rivers(int(sys.argv[1]))
    print(*stages(rivers, barriers_on(rivers)), _peak_mb())
