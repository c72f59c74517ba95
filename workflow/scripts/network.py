"""Build the river network, from its lines or from the terrain."""

from salmostat.core.problems import Problems
from salmostat.inputs.gis.files import working_crs
from salmostat.inputs.gis.layers import read_layer, read_network
from salmostat.inputs.gis.surfaces import read_terrain
from salmostat.project.job import Job
from salmostat.rivers.faults import Faults, summarise_faults
from salmostat.rivers.network import network_from_lines, network_from_terrain


def main(job: Job) -> None:
    config, faults = job.config, Faults()
    lines, terrain = read_network(config, job.root, Problems()), read_terrain(config, job.root, Problems())
    if lines is not None:
        lakes = read_layer("lakes", "polygons", config, job.root, Problems())
        network = network_from_lines(lines, config.network, faults, terrain, lakes=lakes)
    else:
        assert terrain is not None
        terrain.check_scale()
        network = network_from_terrain(terrain, config.network, faults, working_crs(config.crs))
    places = faults.to_frame(network.crs)
    summarise_faults(places, job.problems)
    job.write("network", network)
    job.write("network_faults", places)
