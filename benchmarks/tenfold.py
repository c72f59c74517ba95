"""One project of ten times national size, from its GIS layers to its report: python benchmarks/tenfold.py

The project is ten copies of the simulated country side by side, each with its own terrain, rivers, barriers, areas,
sites, teams and measurements. It takes too long for `make benchmark`. `--help` shows how to try a smaller one.
"""

import argparse
import math
import shutil
import tempfile
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import rasterio
import yaml
from whole_runs import COMMAND, run_cost

from salmostat.project.geopackage import write_layers
from salmostat.simulate.config_text import FOLDER
from salmostat.simulate.example import write_example

_TABLES = ["catches", "sites", "design", "strata", "measurements"]
_LAYERS = ["network", "barriers", "lakes", "boundaries"]
_RASTERS = ["elevation", "land_cover"]
_NAMES = ["site", "team", "stratum", "region", "edge", "name"]


def _renamed(table: pd.DataFrame, copy: int) -> pd.DataFrame:
    """The first copy keeps its names, which the inputs that are not copied refer to."""
    columns = table.columns.intersection(_NAMES) if copy else []
    return table.assign(**{name: table[name].astype("str") + f"-{copy}" for name in columns})


def enlarge(root: Path, copies: int) -> None:
    """Turn an example project into so many copies of its country, in rows that stay near the grid's true scale."""
    folder, path = root / FOLDER, root / "config" / "config.yaml"
    config = yaml.safe_load(path.read_text(encoding="utf-8"))
    with rasterio.open(folder / "elevation.tif") as terrain:
        west, south, east, north = terrain.bounds
    across = math.ceil(math.sqrt(copies))
    shifts = [(-(copy % across) * (east - west), -(copy // across) * (north - south)) for copy in range(copies)]

    for name in _TABLES:
        table = pd.read_csv(folder / f"{name}.csv", dtype="str", keep_default_na=False)
        parts = [_renamed(table, copy) for copy in range(copies)]
        for part, (x, y) in zip(parts, shifts, strict=True) if "x" in table else ():
            part["x"], part["y"] = part["x"].astype(float) + x, part["y"].astype(float) + y
        pd.concat(parts).to_csv(folder / f"{name}.csv", index=False)
    for name in _LAYERS:
        file, layers = folder / f"{name}.gpkg", {}
        for layer, _ in pyogrio.list_layers(file):
            shapes = gpd.read_file(file, layer=layer)
            parts = [_renamed(shapes, copy).set_geometry(shapes.translate(*xy)) for copy, xy in enumerate(shifts)]
            layers[layer] = pd.concat(parts, ignore_index=True)
        file.unlink()
        write_layers(layers, file)
    for name in _RASTERS:
        for copy, shift in enumerate(shifts):
            with rasterio.open(shutil.copy(folder / f"{name}.tif", folder / f"{name}_{copy}.tif"), "r+") as tile:
                tile.transform = rasterio.Affine.translation(*shift) * tile.transform
        config["inputs"][name]["path"] = f"{FOLDER}/{name}_*.tif"
    for rules in config["frame"]["surveys"].values():
        orders = rules["stratum_orders"]
        orders |= {f"{name}-{copy}": own for name, own in orders.items() for copy in range(1, copies)}
    path.write_text(yaml.safe_dump(config, sort_keys=False, allow_unicode=True), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--example", choices=["national", "simulated"], default="national")
    parser.add_argument("--copies", type=int, default=10)
    parser.add_argument("--only", choices=["tables"], help="stop before the report")
    parser.add_argument("--keep", type=Path, help="make the project in this new folder, and leave it there")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        root = options.keep or Path(scratch)
        root.mkdir(parents=True, exist_ok=not options.keep)
        write_example(root, options.example, seed=1)
        enlarge(root, options.copies)
        seconds, memory = run_cost(COMMAND, root, ("--only", options.only) if options.only else ())
        sizes = [
            f"{pd.read_parquet(root / f'results/tables/{table}.parquet', columns=[column])[column].nunique():,} {noun}"
            for table, column, noun in (
                ("network", "edge", "edges"),
                ("barrier_effects", "name", "barriers"),
                ("site_densities", "site", "sites"),
            )
        ]
    work = (
        f"`--example {options.example}` × {options.copies} to {'its tables' if options.only else 'a finished report'}"
    )
    print(f"| {work}: {', '.join(sizes)} | {seconds:.0f} s | {memory:.1f} GB |")


if __name__ == "__main__":
    main()
