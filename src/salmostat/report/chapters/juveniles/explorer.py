"""The data behind the page's interactive map. It is stored by column, and rounded, to keep the page small."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import shapely

from salmostat.capture.densities import without_lone_zeros
from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Explorer, LeftOut
from salmostat.report.blocks.juveniles import Fish, Juveniles, names_in, noun
from salmostat.report.blocks.results import Results
from salmostat.report.draw import palette
from salmostat.report.draw.colour_classes import SHARE, Classes, classes_of
from salmostat.report.draw.geography import BaseMap, base_map, outlines
from salmostat.report.draw.scenery import CREDIT, LEAST_SPAN_FOR_COAST_M
from salmostat.report.draw.svg_paths import scenery_paths, svg_path

CHAPTER = Chapter(
    title="Explore the map",
    order=99,
    batch="sites",
    needs=("site_densities", "estimates", "site_weights"),
    uses=("boundaries", "network"),
)

_MOST_FISH = 8


def write(results: Results) -> Iterator[Block]:
    juveniles = Juveniles(results)
    samples = without_lone_zeros(juveniles.samples)
    base = base_map(results, samples)
    if len(samples) and samples["x"].isna().all():
        yield LeftOut("Maps of the sites", "Give the sites `x` and `y`, `longitude` and `latitude`, or `grid_ref`.")
    if base is None or samples["x"].isna().all() or samples["density"].isna().all():
        return
    fishes = juveniles.all_fish[:_MOST_FISH]
    visits = samples.drop_duplicates("visit").sort_values("site", kind="stable")
    sites = visits.drop_duplicates("site", keep="last")
    scale = juveniles.scales[0] if juveniles.scales else "region"
    shapes, sketched = outlines(results, scale, sites)
    estimates = juveniles.surveyed[juveniles.surveyed["scale"] == scale]
    names = names_in(estimates)
    by_name = dict(list(estimates.groupby("name")))
    west, south, east, north = base.bounds
    dates = visits["date"].dt.strftime("%Y-%m-%d").fillna(visits["year"].astype("str")).fillna("")
    place = sites[scale] if scale in sites else pd.Series(None, sites.index)
    yield Explorer(
        {
            "width": east - west,
            "height": north - south,
            "rivers": _path(base.rivers, base),
            "scenery": _scenery(base),
            "sites": {
                "name": sites["site"].tolist(),
                "x": _numbers(sites["x"] - west, whole=True),
                "y": _numbers(north - sites["y"], whole=True),
                "area": pd.Index(names).get_indexer(place).tolist(),
                "start": [0, *visits.groupby("site", sort=False).size().cumsum().tolist()],
            },
            "visits": {"date": dates.tolist()},
            "series": [
                _series(fish, fish.rows(samples).set_index("visit").reindex(visits["visit"])) for fish in fishes
            ],
            "areas": [
                {"name": name, "path": _outline(shapes.get(name), base), "history": _history(by_name[name], fishes)}
                for name in names
            ],
            "whole": {
                "name": wording.capital(juveniles.whole),
                "history": _history(juveniles.surveyed[juveniles.surveyed["scale"] == "national"], fishes),
            },
            "years": sorted(map(int, visits["year"].dropna().unique()), reverse=True),
            "firstYear": str(juveniles.year) if juveniles.designed else "",
            "sketched": sketched and bool(names),
            **_words(juveniles, scale),
        }
    )


def _words(juveniles: Juveniles, scale: str) -> dict[str, Any]:
    fitted, partial = phrases.is_fitted(juveniles.estimates), phrases.partial_note(juveniles.surveyed)
    return {
        "noun": noun(scale),
        "gradeNoun": phrases.grade_noun(juveniles) + f" against {phrases.OWN_BEST}" * fitted,
        "benchmarkNoun": phrases.benchmark_noun(juveniles.samples),
        "aboutSites": "Each visit, with its 90% interval.",
        "aboutAreas": f"The {phrases.mean_noun(juveniles)} as surveyed, with its 90% total interval. "
        f"* is a close grade.{partial}" + f" Grades are a comparison with {phrases.OWN_BEST}." * fitted,
        "share": _classes(SHARE),
        "grades": palette.GRADES,
        "noFish": "#ffffff",
        "noValue": "#9aa3ab",
    }


def _classes(classes: Classes) -> dict[str, Any]:
    return {"breaks": list(classes.breaks), "colours": list(classes.palette), "labels": list(classes.labels)}


def _numbers(values: pd.Series, whole: bool = False) -> list[float | None]:
    """Densities are rounded as the tables show them, but stay above zero, which means that no fish was caught."""

    def rounded(value: float) -> float:
        near = round(value, 0 if whole else phrases.density_digits(value))
        return 0.01 if near == 0 < value else int(near) if near.is_integer() else near

    exact = values.to_numpy(dtype=float, na_value=np.nan).tolist()
    return [rounded(value) if math.isfinite(value) else None for value in exact]


def _series(fish: Fish, rows: pd.DataFrame) -> dict[str, Any]:
    return {
        "label": wording.capital(str(fish)),
        "classes": _classes(classes_of(rows.loc[rows["density"] > 0, "density"])),
        "benchmark": _numbers(rows["benchmark"]) if rows["benchmark"].notna().any() else None,
        **{column: _numbers(rows[column]) for column in ("density", "lower", "upper")},
    }


def _history(estimates: pd.DataFrame, fishes: list[Fish]) -> list[list[dict[str, Any]]]:
    """An area's rows for each fish, as history.js wants them."""
    rows = phrases.with_marks(estimates.sort_values("year"))
    sources = {"value": "mean", "lower": "lower_total", "upper": "upper_total", "benchmark": "benchmark"}
    columns: dict[str, list[Any]] = {key: _numbers(rows[source]) for key, source in sources.items()}
    columns |= {"time": rows["year"].tolist(), "label": rows["year"].astype(str).tolist()}
    columns["n"] = [f"{n} ({lost} missing)" if lost else n for n, lost in zip(rows["n"], rows["missing"], strict=True)]
    columns["grade"] = rows["mark"].fillna("").tolist()
    records = [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
    owners = list(zip(rows["species"], rows["lifestage"], strict=True))
    return [[record for record, owner in zip(records, owners, strict=True) if owner == fish] for fish in fishes]


def _outline(shape: shapely.Geometry | None, base: BaseMap) -> str:
    if shape is None:
        return ""
    return _path(
        shapely.get_rings(shapely.get_parts(shape.simplify((base.bounds[2] - base.bounds[0]) / 4000))), base, "z"
    )


def _path(lines: np.ndarray, base: BaseMap, end: str = "") -> str:
    return svg_path(lines, (base.bounds[0], base.bounds[3]), end)


def _scenery(base: BaseMap) -> dict[str, Any]:
    """The coast, out to well beyond the sites, and the narrowest view in which it is not too coarse to show."""
    west, south, east, north = base.bounds
    pad = min(0.7 * base.span, 400_000)
    paths = scenery_paths(base, (west - pad, south - pad, east + pad, north + pad), (west, north))
    return {"paths": paths, "narrowest": LEAST_SPAN_FOR_COAST_M, "credit": CREDIT}
