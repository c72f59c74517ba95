"""The totals, the map and the lengths that stand beside every screen."""

import math
from typing import Any

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.core.names import ALL_STAGES, species_name
from salmostat.report.draw import palette
from salmostat.report.draw.geography import base_of, real_crs
from salmostat.report.draw.svg_paths import scenery_paths
from salmostat.schema.config.model import Config

_WIDTH, _MAP_HEIGHT, _BARS_HEIGHT, _MARGIN = 260, 170, 90, 14
_MOST_POINTS = 3000
_COLOURS = {"fry": palette.ORANGE, "parr": palette.BLUE}


def values(tables: dict[str, pd.DataFrame], config: Config, place: dict[str, str]) -> dict[str, Any] | None:
    """None, if no catches were read."""
    if "catch_totals" not in tables:
        return None
    visits = tables["catches"].drop_duplicates("visit")
    sites = pd.concat([table[["site", "x", "y"]] for table in (tables.get("sites"), visits) if table is not None])
    sites = sites[sites["site"].isin(visits["site"])].dropna().drop_duplicates("site")
    methods = visits["method"].value_counts()
    return {
        "visits": len(visits),
        "sites": visits["site"].nunique(),
        "years": visits["year"].nunique(),
        "when": wording.years(visits["year"]),
        "methods": wording.listed(f"{number:,} {str(name).replace('_', '-')}" for name, number in methods.items()),
        "species": _species(tables["catch_totals"], config),
        "map": _map(sites, config) if len(sites) else None,
        "lengths": _lengths(tables["length_histogram"], tables["length_breaks"], config, place),
    }


def _species(totals: pd.DataFrame, config: Config) -> list[dict[str, Any]]:
    chosen = {*map(species_name, config.species)}
    sums = totals.groupby("species").sum(numeric_only=True).sort_values(["fish_used", "fish_read"], ascending=False)
    used = totals[totals["fish_used"] > 0]
    return [
        {
            "name": name,
            "analysed": not chosen or name in chosen,
            "used": row["fish_used"],
            "left_out": row["fish_left_out"],
            "stages": [
                (stage, fish)
                for stage, fish in used.loc[used["species"] == name, ["lifestage", "fish_used"]].to_numpy()
                if {*used.loc[used["species"] == name, "lifestage"]} != {ALL_STAGES}
            ],
        }
        for name, row in sums.iterrows()
    ]


def _map(sites: pd.DataFrame, config: Config) -> dict[str, Any]:
    xy = sites[["x", "y"]].to_numpy(dtype=float)
    low, high = xy.min(axis=0), xy.max(axis=0)
    room = np.array([_WIDTH, _MAP_HEIGHT - _MARGIN]) - 2 * _MARGIN
    metres = max((np.maximum(high - low, 1000) / room).max(), 1)  # to a pixel
    points = (xy - (low + high) / 2) / metres * (1, -1) + (_WIDTH / 2, (_MAP_HEIGHT - _MARGIN) / 2)
    bar = _round_step(metres * _WIDTH / 4)
    step = math.ceil(len(xy) / _MOST_POINTS)
    west, north = (low + high) / 2 + metres * np.array([-_WIDTH, _MAP_HEIGHT - _MARGIN]) / 2
    view = (west, north - metres * _MAP_HEIGHT, west + metres * _WIDTH, north)
    return {
        "scenery": scenery_paths(base_of(real_crs(config), xy), view, (west, north), metres / 4),
        "points": [*zip(sites["site"][::step], *points[::step].round(1).T, strict=True)],
        "placed": len(sites),
        "bar": round(bar / metres, 1),
        "bar_label": f"{wording.number(bar / 1000)} km" if bar >= 1000 else f"{bar:g} m",
    }


def _round_step(most: float) -> float:
    power = 10.0 ** math.floor(math.log10(most))
    return max(factor * power for factor in (1, 2, 5) if factor * power <= most)


def _lengths(
    histogram: pd.DataFrame, breaks: pd.DataFrame, config: Config, place: dict[str, str]
) -> dict[str, Any] | None:
    if histogram.empty:
        return None
    names = histogram.groupby("species")["fish"].sum().sort_values(ascending=False).index.tolist()
    species = place["species"] if place.get("species") in names else names[0]
    fish, breaks = histogram[histogram["species"] == species], breaks[breaks["species"] == species]
    years = [str(year) for year in sorted(fish["year"].dropna().unique())]
    year = place["year"] if place.get("year") in years else ""
    if year:
        fish, breaks = (table[table["year"].isin([int(year)])] for table in (fish, breaks))
    given = {species_name(name): value for name, value in config.length_breaks.items()}.get(species)
    given = given.get(int(year or 0)) if isinstance(given, dict) else given
    cuts = sorted({*breaks.loc[breaks["site"].isna(), "break_mm"]})
    return {
        "names": names,
        "species": species,
        "years": years,
        "year": year,
        "given": f"{given:g}" if given else "",
        "found": wording.interval(cuts[0], cuts[-1]) if cuts[1:] else "".join(map(wording.number, cuts)),
        "divided": int(breaks["fry"].sum() + breaks["parr"].sum()),
        "staged": bool((fish["lifestage"] != ALL_STAGES).any()),
        "fish": int(fish["fish"].sum()),
        "colours": _COLOURS,
    } | _bars(fish, cuts)


def _bars(fish: pd.DataFrame, cuts: list[float]) -> dict[str, Any]:
    """Stacked bars of the length histogram. The longest 1% of fish are left out, so that the trough stays visible."""
    stages = fish["lifestage"].where(fish["lifestage"].isin(_COLOURS), "other")
    bins = fish.pivot_table("fish", "length_mm", stages, "sum", fill_value=0)
    totals = bins.sum(axis=1)
    width = float(np.diff(bins.index).min()) if len(bins) > 1 else 2.0
    low = min([bins.index[0], *cuts]) - 6
    high = max([bins.index[totals.cumsum() >= 0.99 * totals.sum()][0] + width, *cuts]) + 6
    across, up = (_WIDTH - 2 * _MARGIN) / (high - low), (_BARS_HEIGHT - 4) / totals.max()

    def x(length: float) -> float:
        return round(_MARGIN + (length - low) * across, 2)

    bars = []
    for (length, stage), top in bins[bins.index < high].cumsum(axis=1).stack().items():
        if height := bins.loc[length, stage] * up:
            colour = _COLOURS.get(stage, palette.BORDER)
            bars.append(
                (x(length), round(_BARS_HEIGHT - top * up, 2), round(width * across, 2), round(height, 2), colour)
            )
    step = _round_step((high - low) / 3)
    ticks = [(x(length), f"{length:g}") for length in np.arange(math.ceil(low / step) * step, high, step)]
    return {"bars": bars, "ticks": ticks, "cuts": [*map(x, cuts)]}
