"""Small networks and rasters whose answers are known."""

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from affine import Affine

from salmostat.rivers.faults import Faults
from salmostat.rivers.network import network_from_lines
from salmostat.schema.config.model import Config
from salmostat.schema.config.rivers import NetworkSettings

CRS = "EPSG:27700"
ORIGIN = np.array([300_000, 700_000])  # shapes are drawn round (0, 0), and moved to Scotland

# Two pairs of burns meet, and the rivers that they make meet 2 km from the sea.
TREE = {
    "a": [(-1000, 4000), (-1000, 3000)],
    "b": [(-2000, 3000), (-1000, 3000)],
    "ab": [(-1000, 3000), (-1000, 2000), (0, 2000)],
    "c": [(1000, 4000), (1000, 3000)],
    "d": [(2000, 3000), (1000, 3000)],
    "cd": [(1000, 3000), (1000, 2000), (0, 2000)],
    "stem": [(0, 2000), (0, 0)],
}


def layer(shapes, **columns):
    moved = shapely.transform(np.array(list(shapes), dtype=object), lambda xy: xy + ORIGIN)
    return gpd.GeoDataFrame(columns, geometry=moved, crs=CRS)


def lines_of(courses, **columns):
    shapes = [shapely.LineString(course) if isinstance(course, list) else course for course in courses.values()]
    return layer(shapes, edge=list(courses), **columns)


def settings(**given):
    return NetworkSettings(**given)


def build(courses, terrain=None, options=None, **columns):
    """The network, and the edges that have each kind of fault. Each line drains 1 km² unless told otherwise."""
    faults = Faults()
    lines = lines_of(courses, **({"local_area": 1.0} | columns))
    network = network_from_lines(lines, settings(**(options or {})), faults, terrain)
    return network, faults.to_frame(CRS).groupby("fault")["edge"].agg(sorted).to_dict()


def by_edge(network, column):
    return dict(zip(network["edge"], network[column], strict=True))


def points(xy, **columns):
    x, y = (np.array(xy, dtype=float).reshape(-1, 2) + ORIGIN).T
    names = [f"S{number}" for number in range(len(x))]
    place = {"source_file": "sites.csv", "source_line": np.arange(len(x)) + 2}
    return pd.DataFrame({"site": names, "x": x, "y": y, **place, **columns})


def write_raster(path, values, transform, crs=CRS, scale=1.0, offset=0.0, **profile):
    height, width = values.shape
    shape = {"height": height, "width": width, "count": 1, "dtype": values.dtype}
    with rasterio.open(path, "w", driver="GTiff", transform=transform, crs=crs, **shape, **profile) as raster:
        raster.write(values, 1)
        raster.scales, raster.offsets = [scale], [offset]
    return path.name


def surface(height, box=(-3000, -1000, 3000, 5000), cell=(50, 50)):
    """The cells and transform of a function of x and y."""
    west, south, east, north = box
    x, y = np.meshgrid(np.arange(west + cell[0] / 2, east, cell[0]), np.arange(north - cell[1] / 2, south, -cell[1]))
    return height(x, y).astype("float32"), Affine(cell[0], 0, west + ORIGIN[0], 0, -cell[1], north + ORIGIN[1])


def config_of(**inputs):
    return Config.model_validate({"inputs": inputs})


def random_tree(sources, rng):
    """Courses of a branching river whose lines never cross: its sources stand in a row, and neighbours join."""
    heads = [(1000.0 * number, 1000.0 * sources) for number in range(sources)]
    courses = {}
    while len(heads) > 1:
        first = rng.integers(len(heads) - 1)
        pair = heads[first : first + 2]
        fork = ((pair[0][0] + pair[1][0]) / 2, min(y for _, y in heads) - 600)
        for head in pair:
            courses[f"e{len(courses)}"] = [head, (head[0], fork[1] + 300), fork]
        heads[first : first + 2] = [fork]
    return courses | {"mouth": [heads[0], (heads[0][0], heads[0][1] - 500)]}
