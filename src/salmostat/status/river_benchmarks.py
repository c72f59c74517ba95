"""The benchmark on every edge, and its mean over each area's part of a frame."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from salmostat.core.problems import Problems
from salmostat.rivers.frame import IN_FRAME
from salmostat.rivers.network import benchmark_columns
from salmostat.schema.config.juveniles import SurveySettings
from salmostat.status.benchmark_model import LEAST_KNOWN, BenchmarkModel, benchmark_column
from salmostat.status.panels import stacked
from salmostat.survey.outcomes import target_of

_MOST_EXTRAPOLATED = 0.05
_EDGE_COLUMNS = {"edge": "str", "species": "str", "lifestage": "str", "benchmark": float, "source": "str"}
_AREA_COLUMNS = {"frame": "str", "year": "Int64", "species": "str", "lifestage": "str", "scale": "str", "name": "str"}
_AREA_VALUES = {"benchmark": float, "length_km": float, "known_km": float}


def from_nodes(network: pd.DataFrame, order: np.ndarray, at_nodes: np.ndarray) -> np.ndarray:
    """Each edge's benchmark from those at its two nodes, as in NEPS (Malcolm et al. 2023).

    It is their geometric mean if their orders are equal, else the upstream value, or else the only one known. `network`
    needs `from_node` and `to_node`, which index `order` and `at_nodes`.
    """
    up, down = network["from_node"].to_numpy(), network["to_node"].to_numpy()
    mean = np.where(order[up] == order[down], np.sqrt(at_nodes[up] * at_nodes[down]), at_nodes[up])
    return np.where(np.isnan(mean), np.fmax(at_nodes[up], at_nodes[down]), mean)


def edge_benchmarks(network: pd.DataFrame, nodes: pd.DataFrame | None, model: BenchmarkModel) -> pd.DataFrame:
    """The benchmark of every edge, in the network's order, for each species and life stage in turn.

    Columns supplied on the network take precedence over a fit.

    Only a fit needs the `nodes`.
    """
    values = {}
    for column in benchmark_columns(network):
        species, _, lifestage = column.removeprefix("benchmark_").rpartition("_")
        values[species.replace("_", " "), lifestage] = network[column].to_numpy(dtype=float), "network"
    if nodes is not None:
        nodes = nodes.set_index("node").reindex(range(nodes["node"].max() + 1))
        for fit in (fit for fit in model.fits if benchmark_column(fit.species, fit.lifestage) not in network):
            predicted = from_nodes(network, nodes["order"].to_numpy(), fit.predict(nodes))
            values[fit.species, fit.lifestage] = predicted, "fitted"
    tables = [
        pd.DataFrame(
            {"edge": network["edge"], "species": key[0], "lifestage": key[1], "benchmark": value, "source": how}
        )
        for key, (value, how) in sorted(values.items())
    ]
    return stacked(tables, _EDGE_COLUMNS)


def _area_names(
    frame: pd.DataFrame, scales: Iterable[str], strata: pd.DataFrame | None, settings: SurveySettings
) -> dict[str, pd.Series]:
    """For each scale, the area of each piece. As for sites, the region of its stratum wins over an outline."""
    names = {
        "national": pd.Series("all", frame.index).mask(frame["stratum"].isin(settings.exclude_from_national)),
        "stratum": frame["stratum"],
        "order": frame["order"].astype("str"),
    } | {scale: frame[scale] for scale in scales}
    if strata is not None and strata["region"].notna().any():
        region = frame["stratum"].map(strata.set_index("stratum")["region"]).astype("str")
        names["region"] = region.fillna(names["region"]) if "region" in names else region
    return names


def area_benchmarks(
    years: Iterable[pd.DataFrame],
    edges: pd.DataFrame,
    scales: list[str],
    design: pd.DataFrame | None,
    strata: pd.DataFrame | None,
    settings: SurveySettings,
) -> pd.DataFrame:
    """Each area's benchmark: the length-weighted mean over its part of the frame, as in NEPS (Malcolm et al. 2023).

    `years` has each year's pieces from `classify`, and `edges` comes from `edge_benchmarks`. Only the strata that the
    year's survey sampled count. As in the estimates, a stratum with non-target sites counts only for the share of its
    length that is target river.
    """
    by_kind = {key: rows["benchmark"].to_numpy() for key, rows in edges.groupby(["species", "lifestage"])}
    tables = []
    for pieces in years if by_kind else ():
        year, frame = pieces["year"].iloc[0], pieces[pieces["status"] == IN_FRAME]
        if design is not None:
            sampled = design.loc[design["year"].isin([year]) & (design["status"] == "sampled"), "stratum"]
            frame = frame[surveyed] if (surveyed := frame["stratum"].isin(sampled)).any() else frame
        target = np.ones(len(frame)) if design is None or pd.isna(year) else target_of(frame, design)[0]
        listed = None if strata is None else strata[strata["year"].isin([year])]
        names = _area_names(frame, scales, listed, settings)
        kinds = {"surveyed": frame["length_km"]}
        if settings.common_orders:
            kinds["common"] = frame["length_km"].where(frame["order"].isin(settings.common_orders), 0)
        for kind, length in kinds.items():
            for (species, lifestage), benchmark in by_kind.items():
                means = _means(length, target, benchmark[frame["row"].to_numpy()], names)
                tables.append(means.assign(frame=kind, year=year, species=species, lifestage=lifestage))
    return stacked(tables, {**_AREA_COLUMNS, **_AREA_VALUES})


def _means(length: pd.Series, target: np.ndarray, benchmark: np.ndarray, names: dict[str, pd.Series]) -> pd.DataFrame:
    known = length.where(~np.isnan(benchmark))
    weight = known * target
    parts = pd.DataFrame({"length_km": length, "known_km": known, "weight": weight, "sum": weight * benchmark})
    sums = pd.concat({scale: parts.groupby(name).sum() for scale, name in names.items()}, names=["scale", "name"])
    sums = sums[sums["length_km"] > 0].reset_index()
    return sums.assign(
        benchmark=(sums["sum"] / sums["weight"]).where(sums["known_km"] >= LEAST_KNOWN * sums["length_km"])
    )


def report_extrapolation(
    pieces: pd.DataFrame, network: pd.DataFrame, nodes: pd.DataFrame, model: BenchmarkModel, problems: Problems
) -> None:
    """Warn where a fitted benchmark is extrapolated to rivers of the frame that are unlike any site fished."""
    frame = pieces[pieces["status"] == IN_FRAME]
    tops = nodes.set_index("node").reindex(network["from_node"].to_numpy()[frame["row"]])
    for fit in model.fits if len(frame) else ():
        for column, beyond in fit.beyond(tops).items():
            if (share := np.average(beyond, weights=frame["length_km"])) > _MOST_EXTRAPOLATED:
                problems.add(
                    "warning",
                    f"On {share:.0%} of the frame, {column} is well outside the values that the benchmark of "
                    f"{fit.species} {fit.lifestage} was fitted to.",
                    "Its effect was extrapolated in a straight line, which may bias the grades. "
                    "Check the units of the sites' values, and limit `frame.orders` to the rivers that you fish.",
                )


def report_gaps(areas: pd.DataFrame, problems: Problems) -> None:
    """Say where part of the frame has no benchmark."""
    short = areas[areas["known_km"] < areas["length_km"] * (1 - 1e-9)]
    for (species, lifestage), rows in short.groupby(["species", "lifestage"]):
        whole = rows.loc[rows["length_km"].idxmax()]
        problems.add(
            "warning",
            f"{whole['length_km'] - whole['known_km']:,.1f} km of the {whole['length_km']:,.1f} km in the frame has no "
            f"benchmark for {species} {lifestage}, for want of a value on the line or a covariate at its nodes.",
            "An area's benchmark is the mean over the rest. Where that is under half, the sites' mean is used instead.",
        )
