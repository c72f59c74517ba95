"""Writing a drawn survey: the inputs that `run` reads back, and the maps, site lists and waypoints for the crews."""

import json
import re
import shutil
import xml.etree.ElementTree as ET
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from salmostat.core.problems import Problems, SalmostatError
from salmostat.project.geopackage import write_layers
from salmostat.project.tables import write_csv
from salmostat.schema.config.model import Config
from salmostat.survey.draw import design_table

DESIGNS = "resources/designs"
MAPS = "maps.pdf"
FORMAT_VERSION = 1
_MOST_PAGES = 500
_NATIONAL_GRID = 27700
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def vacant_folder(root: Path, year: int) -> Path:
    """The folder for a year's draw. Crews may already be working from an earlier one, so it is never replaced."""
    folder = root / DESIGNS / str(year)
    if folder.exists():
        raise SalmostatError(
            f"error: The survey of {year} has already been drawn, in {folder}, and is never overwritten. "
            "Set `design.year` to another year, or move that folder away if its sites will not be used."
        )
    return folder


def site_list(sites: pd.DataFrame, frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The drawn sites as points, with each position in every form that a crew may want."""
    table = sites.drop(columns="line").round({"x": 2, "y": 2})
    table["order"] = frame["order"].to_numpy()[sites["line"]]
    points = gpd.GeoSeries.from_xy(table["x"], table["y"], crs=frame.crs)
    degrees = points.to_crs(4326)
    table["longitude"], table["latitude"] = degrees.x.round(6), degrees.y.round(6)
    if frame.crs.to_epsg() == _NATIONAL_GRID:
        table["grid_ref"] = [_grid_reference(x, y) for x, y in zip(table["x"], table["y"], strict=True)]
    return gpd.GeoDataFrame(table, geometry=points)


def _grid_reference(x: float, y: float) -> str:
    from osbng.errors import BNGExtentError
    from osbng.indexing import xy_to_bng

    try:
        return xy_to_bng(x, y, 1).bng_ref_formatted
    except BNGExtentError:
        return ""


def gpx(sites: pd.DataFrame, title: str) -> bytes:
    """GPX 1.1 waypoints, from rows of the site list."""

    def add(parent: ET.Element, **texts: str) -> None:
        for tag, text in texts.items():
            ET.SubElement(parent, tag).text = _NOT_IN_XML.sub("\ufffd", text)

    root = ET.Element("gpx", version="1.1", creator="salmostat", xmlns="http://www.topografix.com/GPX/1/1")
    add(ET.SubElement(root, "metadata"), name=title)
    for site in sites.itertuples():
        effort = "3 passes" if site.planned_passes == 3 else "1 pass"
        words = f"{site.stratum}: {site.role} site, number {site.draw_order}, {effort}"
        point = ET.SubElement(root, "wpt", lat=f"{site.latitude:.6f}", lon=f"{site.longitude:.6f}")
        flag = "Flag, Red" if site.role == "reserve" else "Flag, Blue"
        # Some handsets show only the comment, and others only the description.
        add(point, name=site.site, cmt=words, desc=words, sym=flag, type=site.role)
    ET.indent(root)
    return ET.tostring(root, encoding="utf-8", xml_declaration=True)


def _write_maps(
    path: Path, sites: pd.DataFrame, frame: pd.DataFrame, rivers: np.ndarray, config: Config, problems: Problems
) -> None:
    from salmostat.report.draw.field_maps import field_sheets, pages_of
    from salmostat.report.draw.geography import real_crs
    from salmostat.report.formats.pdf import field_maps_pdf

    pages = pages_of(sites)
    if len(pages) > _MOST_PAGES:
        problem = f"Maps of all the sites would take {len(pages):,} pages, and the limit is {_MOST_PAGES}."
        pages = pages_of(sites[sites["first_year"] == sites["first_year"].min()])
        done = "None was drawn" if len(pages) > _MOST_PAGES else "Only the first year was drawn"
        problems.add("note", problem, f"{done}. Print the rest from design.gpkg in a GIS.")
    if len(pages) <= _MOST_PAGES:
        sheets = list(field_sheets(pages, frame, rivers, real_crs(config)))
        path.write_bytes(field_maps_pdf(config.title, config.simulated, sheets))


def write_design(
    folder: Path,
    year: int,
    sites: gpd.GeoDataFrame,
    frame: gpd.GeoDataFrame,
    rivers: np.ndarray,
    strata: pd.DataFrame,
    planning: pd.DataFrame | None,
    config: Config,
    problems: Problems,
) -> None:
    """Write a whole draw, or nothing. `sites` is from `site_list`, and `rivers` are the lines of the network."""
    unfinished = folder.with_name(f".partial-{folder.name}")
    shutil.rmtree(unfinished, ignore_errors=True)
    unfinished.mkdir(parents=True)
    label = " (simulated)" if config.simulated else ""
    for due in range(year, year + max(config.design.panels)):
        design = design_table(sites, due)
        write_csv(design, unfinished / f"design_{due}.csv")
        write_csv(strata.assign(year=due)[["year", *strata.columns]], unfinished / f"strata_{due}.csv")
        waypoints = gpx(sites[sites["site"].isin(design["site"])], f"{config.title}{label}: sites for {due}")
        (unfinished / f"waypoints_{due}.gpx").write_bytes(waypoints)
    # Legacy sites are in the project already.
    write_csv(sites.loc[sites["role"] != "legacy", ["site", "x", "y"]], unfinished / "sites.csv")
    write_csv(sites, unfinished / "site_list.csv")
    lines = frame[["edge", "stratum", "order", "length_km", "geometry"]]
    write_layers({"sites": sites, "frame": lines}, unfinished / "design.gpkg")
    _write_maps(unfinished / MAPS, sites, frame, rivers, config, problems)
    if planning is not None:
        write_csv(planning, unfinished / "planning.csv")
    record = {"format_version": FORMAT_VERSION, "year": year}
    record |= config.model_dump(mode="json", include={"simulated", "crs", "seed", "design", "frame"})
    (unfinished / "draw.json").write_text(json.dumps(record, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
    unfinished.rename(folder)
