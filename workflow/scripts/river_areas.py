"""Gather the boundary layers, and cut the network at them and at barriers, lakes and exclusions."""

from salmostat.core.problems import Problems
from salmostat.inputs.gis.layers import read_barriers, read_boundaries, read_layer
from salmostat.project.job import Job
from salmostat.rivers.areas import latest_outlines, neighbours_of
from salmostat.rivers.barrier_places import impassable, place_barriers
from salmostat.rivers.frame_checks import report_overruled, report_unreached
from salmostat.rivers.pieces import cut_network


def main(job: Job) -> None:
    reading = (job.config, job.root, Problems())
    boundaries = read_boundaries(*reading)
    scales = {} if boundaries is None else dict(iter(boundaries.groupby("scale")))
    if boundaries is not None:
        job.write("boundaries", latest_outlines(boundaries))
    if "derived_neighbours" in job.outputs:
        job.write("derived_neighbours", neighbours_of(scales["hydrometric_area"], job.problems))
    if "network" not in job.inputs:
        return
    network, barriers = job.read_geo("network"), read_barriers(*reading)
    if barriers is not None:
        placed = place_barriers(network, barriers, job.config.network.snap_m, job.problems)
        job.write("river_barriers", placed)
        barriers = impassable(placed)
    lakes, exclusions = (read_layer(name, "polygons", *reading) for name in ("lakes", "frame_exclusions"))
    cut = cut_network(network, boundaries, barriers, lakes, exclusions)
    report_unreached(cut, scales | {"lake": lakes, "exclusion": exclusions}, job.problems)
    report_overruled(network, cut, scales.get("stratum"), job.problems)
    job.write("river_pieces", cut.pieces)
    job.write("river_zones", cut.zones)
