"""The places on a network that someone should look at, and what was done about each."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from salmostat.core.problems import Problems, Severity


class Kind(NamedTuple):
    severity: Severity
    mended: bool
    problem: str
    action: str


KINDS = {
    "duplicate": Kind("warning", True, "A line is drawn twice.", "The copy was dropped."),
    "overlap": Kind("warning", True, "Part of a line lies on top of another.", "That part was dropped."),
    "overlap_values": Kind(
        "warning",
        False,
        "Lines that overlap have different values.",
        "Their local areas were added up. Any other value is that of the line that was kept. Delete the wrong line.",
    ),
    "side_by_side": Kind(
        "warning",
        False,
        "A line runs along another, within 10 m of it.",
        "Both count as river. If they are one river drawn twice, delete one.",
    ),
    "lake_crossing": Kind(
        "warning", True, "A river ends at a lake with no centre line.", "A straight line joins it to the outflow."
    ),
    "lake_outlet": Kind(
        "warning",
        False,
        "A river ends at a lake that no line flows out of.",
        "It was taken as an outlet. Draw the outflow from the shore, or name the line in network.mouths.",
    ),
    "falling_value": Kind(
        "warning",
        False,
        "A line's given order or catchment area is less than that of the river above it.",
        "It was used, and carried on downstream. Check the value, and the direction of the lines.",
    ),
    "multi_part": Kind("note", True, "A line is in several parts.", "Parts that touch were joined, others numbered."),
    "unsplit_junction": Kind("note", True, "A river meets the middle of a line.", "The line was split there."),
    "gap": Kind("warning", True, "A river stops just short of another.", "It was joined to it."),
    "reversed": Kind(
        "warning",
        True,
        "A line is drawn against the flow.",
        "It was turned round. If it was right, set network.trust_directions, or name the mouths in network.mouths.",
    ),
    "loop": Kind("warning", True, "Water would flow in a circle.", "The loop was opened at this line."),
    "possible_gap": Kind(
        "warning",
        False,
        "A river ends near another, but too far away to be joined.",
        "It was taken as an outlet. If they should meet, join them or raise network.gap_m.",
    ),
    "inland_outlet": Kind(
        "warning",
        False,
        "A river ends well above sea level.",
        "Distance to sea is measured to this point. Give the rest of the way in network.mouths.",
    ),
    "second_outlet": Kind(
        "warning",
        False,
        "A river system has more than one outlet.",
        "This one was kept, as in a delta. Name the true mouths in network.mouths, or correct the lines.",
    ),
    "uphill": Kind(
        "note", False, "A line climbs on the terrain model.", "It was kept as drawn, as its neighbours agree with it."
    ),
    "three_way": Kind("note", False, "Three or more rivers meet at one point.", "The order rises by one at most."),
    "braid": Kind("note", False, "A river divides.", "Each arm keeps its order, and no area is counted twice."),
    "off_terrain": Kind(
        "warning",
        False,
        "A line lies mostly outside the terrain model.",
        "It and the rivers below it have no catchment area. Supply terrain that covers it.",
    ),
    "terrain_edge": Kind(
        "warning",
        False,
        "A line's catchment reaches the edge of the terrain model.",
        "Catchment areas from here down are too small, unless the terrain was cut at the watershed.",
    ),
}


class Faults:
    """Collects faults while a network is built."""

    def __init__(self) -> None:
        self._found: list[pd.DataFrame] = []

    def add(self, kind: str, lines: pd.DataFrame, xy: np.ndarray | None = None) -> None:
        """Record a fault of each of these lines, at `xy` or else half way along."""
        if xy is None:
            middles = shapely.line_interpolate_point(lines["geometry"].to_numpy(), 0.5, normalized=True)
            xy = shapely.get_coordinates(middles)
        self._found.append(lines[["edge", "source_file"]].assign(fault=kind, x=xy[:, 0], y=xy[:, 1]))

    def to_frame(self, crs: object) -> gpd.GeoDataFrame:
        """One point for each fault, the gravest kinds first."""
        columns = {"edge": "str", "source_file": "str", "fault": "str", "x": float, "y": float}
        table = pd.concat([pd.DataFrame(columns=list(columns)), *self._found], ignore_index=True).astype(columns)
        kinds = pd.DataFrame(KINDS.values(), index=pd.Index(list(KINDS), name="fault"))
        kinds = kinds.sort_values(["severity", "mended"], ascending=[False, True], kind="stable").reset_index()
        table = kinds.merge(table, on="fault")
        table = table[["fault", "edge", "x", "y", "severity", "mended", "problem", "action", "source_file"]]
        return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["x"], table["y"]), crs=crs)


def summarise_faults(faults: pd.DataFrame, problems: Problems) -> None:
    """One problem for each kind of fault and file; the table of faults has every place."""
    for (name, file), found in faults.groupby(["fault", "source_file"], sort=False):
        kind, first = KINDS[str(name)], found.iloc[0]
        count = "One place" if len(found) == 1 else f"{len(found):,} places, the first"
        where = f"{count} on edge {first['edge']} at {first['x']:.0f}, {first['y']:.0f}; see network_faults."
        problems.add(kind.severity, f"{kind.problem} {where}", kind.action, str(file))
