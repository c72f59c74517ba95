"""Every problem in a project's GIS inputs that can be found without routing water or measuring land cover."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from salmostat.capture.samples import site_table
from salmostat.core.problems import Problems
from salmostat.inputs.gis.files import GisError
from salmostat.inputs.gis.layers import read_barriers, read_boundaries, read_layer, read_network
from salmostat.inputs.gis.surfaces import read_land_cover, read_terrain
from salmostat.rivers.barrier_places import check_barriers
from salmostat.rivers.faults import Faults, summarise_faults
from salmostat.rivers.frame_checks import check_rules, stratum_names
from salmostat.rivers.mouths import MouthError
from salmostat.rivers.network import catchment_bounds, network_from_lines
from salmostat.rivers.sites import site_covariates
from salmostat.schema.config.load import CONFIG_FILE
from salmostat.schema.config.model import Config

_NEED_RIVERS = ("land_cover", "barriers", "lakes", "frame_exclusions")


def _attempt(work: Callable[[], Any], problems: Problems) -> Any:
    """The result of `work`, or None with its error recorded, so that the other files are still checked."""
    try:
        return work()
    except GisError as error:
        if error.problem not in problems:
            problems.extend([error.problem])
    except MouthError as error:
        problems.add("error", error.problem, error.remedy, CONFIG_FILE)
    return None


def read_all(config: Config, root: Path, problems: Problems) -> dict[str, Any]:
    """Read every GIS input, listing its problems. One that is absent or unusable is None."""
    readers: dict[str, Callable[..., Any]] = {
        "network": read_network,
        "elevation": read_terrain,
        "land_cover": read_land_cover,
        "barriers": read_barriers,
        "lakes": partial(read_layer, "lakes", "polygons"),
        "frame_exclusions": partial(read_layer, "frame_exclusions", "polygons"),
    }
    layers = {name: _attempt(partial(read, config, root, problems), problems) for name, read in readers.items()}
    scales = {}
    for key in (name for name in config.inputs if name.startswith("boundaries.")):
        alone = config.model_copy(update={"inputs": {key: config.inputs[key]}})
        scales[key] = _attempt(partial(read_boundaries, alone, root, problems), problems)
    if (strata := scales.get("boundaries.stratum")) is not None or "boundaries.stratum" not in scales:
        check_rules(config.frame, stratum_names(strata, layers["network"]), problems)

    lines, terrain = layers["network"], layers["elevation"]
    if terrain is not None and "network" not in config.inputs:
        _attempt(terrain.check_scale, problems)
        _attempt(partial(terrain.check_routable, None), problems)
    elif terrain is not None and lines is not None and (bounds := catchment_bounds(lines)) is not None:
        _attempt(partial(terrain.check_routable, bounds), problems)
    if not {"network", "elevation"} & config.inputs.keys():
        for name in (name for name in _NEED_RIVERS if name in config.inputs):
            action = "It was not used. Add `network` or `elevation`."
            problems.add("warning", f"The input `{name}` needs a river network.", action, config.inputs[name][0].path)
    return layers


def check_gis(config: Config, root: Path, tables: dict[str, pd.DataFrame], problems: Problems) -> None:
    """Read every GIS input, build the network from its lines, and snap the sites and barriers to it."""
    layers = read_all(config, root, problems)
    if layers["network"] is None:
        return
    faults = Faults()
    build = partial(
        network_from_lines,
        layers["network"],
        config.network,
        faults,
        layers["elevation"],
        route=False,
        lakes=layers["lakes"],
    )
    if (network := _attempt(build, problems)) is None:
        return
    summarise_faults(faults.to_frame(network.crs), problems)
    if layers["barriers"] is not None:
        check_barriers(network, layers["barriers"], config.network.snap_m, problems)
    site_covariates(
        site_table(tables.get("sites"), tables.get("catches"), None), network, None, config.network, problems
    )
