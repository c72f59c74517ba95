"""Signs that the frame made from the network is not the one that was surveyed, which would bias every benchmark."""

import pandas as pd

from salmostat.core.names import nearest
from salmostat.core.problems import Problems
from salmostat.core.wording import years
from salmostat.rivers.frame import WHOLE, surveyed_strata
from salmostat.rivers.pieces import Cut
from salmostat.schema.config.rivers import FrameSettings

LENGTHS_DIFFER = 0.05
SLIVERS = 0.01  # up to this share of a network may miss the strata through rough outlines alone
_NAME_STRATA = "Add a `stratum` layer to `boundaries`, or a column `stratum` to the lines of `network`."


def check_rules(settings: FrameSettings, strata: list[str], problems: Problems) -> None:
    """Refuse rules for strata that are not on the map, since ignoring them would silently change the frame."""
    for year, rules in settings.surveys.items():
        for name in sorted({*rules.stratum_orders, *rules.above_barriers, *rules.leave_out} - set(strata)):
            problem = f"`frame.surveys.{year}` names '{name}', which is not a stratum of the rivers."
            remedy = nearest(name, strata) if strata != [WHOLE] else _NAME_STRATA
            problems.add("error", problem, remedy, "config/config.yaml")


def stratum_names(boundaries: pd.DataFrame | None, lines: pd.DataFrame | None) -> list[str]:
    """The strata that have an outline in any year, or else those that the lines name."""
    names = [] if boundaries is None else sorted(set(boundaries.loc[boundaries["scale"] == "stratum", "name"]))
    if not names and lines is not None and "stratum" in lines:
        names = sorted(set(lines["stratum"].dropna()))
    return names or [WHOLE]


def report_overruled(network: pd.DataFrame, cut: Cut, outlines: pd.DataFrame | None, problems: Problems) -> None:
    """Say where the lines name one stratum and lie in the outline of another, or of none."""
    if outlines is None or "stratum" not in network:
        return
    named = cut.pieces.assign(piece=cut.pieces.index, name=network["stratum"].array[cut.pieces["row"].to_numpy()])
    agreeing = named.merge(cut.zones[cut.zones["kind"] == "stratum"], on=["piece", "name"])["piece"]
    other = named[named["name"].notna() & ~named["piece"].isin(agreeing)]
    if len(other):
        km = (other["end_m"] - other["start_m"]).sum() / 1000
        problem = f"On {km:,.1f} km of river, the lines' `stratum` is not that of the outline that they lie in."
        action = "The outlines were used. To use the lines' column, take `stratum` out of `boundaries`."
        problems.add("warning", problem, action, outlines["source_file"].iloc[0])


def report_no_stratum(lengths: pd.DataFrame, problems: Problems) -> None:
    """Report how much river is in no stratum, and so is not represented by any survey."""
    outside = lengths[lengths["no_stratum_km"] >= 0.05]
    whole = lengths.filter(like="_km").to_numpy().sum() / lengths["year"].nunique(dropna=False)
    action = (
        "It is not in the frame. If it should be, widen the outlines or fill in the lines' `stratum`. "
        "If not, give it a stratum and name that under `leave_out` in `frame.surveys`."
    )
    for km, rows in outside.groupby(outside["no_stratum_km"].round(1)):
        when = f" in {years(rows['year'])}" if rows["year"].notna().all() else ""
        problem = f"{km:,.1f} km of the network's {whole:,.1f} km is in no stratum{when}."
        problems.add("warning" if km > SLIVERS * whole else "note", problem, action)


def report_unreached(cut: Cut, layers: dict[str, pd.DataFrame | None], problems: Problems) -> None:
    """Say which layers of polygons touch no river at all."""
    for name, layer in layers.items():
        if layer is None or layer.empty:
            continue
        reached = cut.pieces[name].notna().any() if name in cut.pieces else (cut.zones["kind"] == name).any()
        if not reached:
            action = "If some should, check this input's `crs` and look for swapped axes."
            problems.add("warning", f"No {name} polygon touches a river.", action, layer["source_file"].iloc[0])


def compare_with_survey(
    lengths: pd.DataFrame, design: pd.DataFrame | None, strata: pd.DataFrame | None, problems: Problems
) -> None:
    """Set each stratum's length against the `strata` input, and look for surveyed strata that have no frame."""
    divided, lengths = set(lengths["stratum"]) != {WHOLE}, surveyed_strata(lengths)
    for year, rows in lengths.groupby("year", dropna=False):
        if len(empty := rows.loc[rows["frame_km"] == 0, "stratum"]):
            problem = f"No river is in the frame of {', '.join(empty)}{'' if pd.isna(year) else f' in {year}'}."
            problems.add("warning", problem, "The table frame_lengths shows what left it out.")
    action = (
        "Weights follow `strata` and benchmarks follow the network. "
        "Check `frame.orders`, the barriers and the outlines, so that both describe the same rivers."
    )
    if strata is not None:
        stated = strata
        if not divided:
            total = strata.groupby("year")["frame_km"].transform("sum")
            stated = strata.assign(stratum=WHOLE, frame_km=total).drop_duplicates("year")
        both = stated.merge(lengths[["year", "stratum", "frame_km"]], on=["year", "stratum"], suffixes=("", "_derived"))
        both = both[(both["frame_km_derived"] / both["frame_km"] - 1).abs() > LENGTHS_DIFFER]
        texts = [
            f"The {row.year} frame of {'all strata' if row.stratum == WHOLE else row.stratum} is given as "
            f"{row.frame_km:,.1f} km, but is {row.frame_km_derived:,.1f} km on the network."
            for row in both.itertuples()
        ]
        problems.add_rows("warning", both, texts, action, "frame_km")
    if design is None:
        return
    if divided:
        listed = design.drop_duplicates(["year", "stratum"]).merge(lengths, on=["year", "stratum"], how="left")
        rows = listed[listed["order_km"].isna()]
        texts = [f"Stratum {row.stratum} has no river on the map in {row.year}." for row in rows.itertuples()]
        action = (
            "Its rivers count towards no benchmark of the network. "
            "Check its spelling in the outlines or on the lines, and that `frame.surveys` does not leave it out."
        )
        problems.add_rows("warning", rows, texts, action, "stratum")
    elif design["stratum"].nunique() > 1:
        action = f"Their benchmarks are their sites' means, and not the network's. {_NAME_STRATA}"
        problems.add("note", "The design's strata have no outlines.", action)
