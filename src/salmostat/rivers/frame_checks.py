"""Signs that the frame made from the network is not the one that was surveyed, which would bias every benchmark."""

import pandas as pd

from salmostat.core.names import nearest
from salmostat.core.problems import Problems
from salmostat.rivers.frame import WHOLE
from salmostat.rivers.pieces import Cut
from salmostat.schema.config.rivers import FrameSettings

LENGTHS_DIFFER = 0.05


def check_rules(settings: FrameSettings, strata: list[str], problems: Problems) -> None:
    """Refuse rules for strata that have no outline, since ignoring them would change the frame unseen."""
    for year, rules in settings.surveys.items():
        for name in sorted({*rules.stratum_orders, *rules.above_barriers, *rules.leave_out} - set(strata)):
            problem = f"`frame.surveys.{year}` names '{name}', which is not a stratum with an outline."
            remedy = nearest(name, strata) if strata != [WHOLE] else "Add a `stratum` layer to `boundaries`."
            problems.add("error", problem, remedy, "config/config.yaml")


def stratum_names(boundaries: pd.DataFrame | None) -> list[str]:
    """The strata that have an outline in any year."""
    names = [] if boundaries is None else sorted(set(boundaries.loc[boundaries["scale"] == "stratum", "name"]))
    return names or [WHOLE]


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
        if set(lengths["stratum"]) == {WHOLE}:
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
    if set(lengths["stratum"]) != {WHOLE}:
        listed = design.drop_duplicates(["year", "stratum"]).merge(lengths, on=["year", "stratum"], how="left")
        rows = listed[listed["order_km"].isna()]
        texts = [f"Stratum {row.stratum} has no outline with a river in it in {row.year}." for row in rows.itertuples()]
        action = "Its rivers count towards no benchmark of the network. Check its spelling in `boundaries.stratum`."
        problems.add_rows("warning", rows, texts, action, "stratum")
    elif design["stratum"].nunique() > 1:
        action = "Their benchmarks are their sites' means. Add a `stratum` layer to `boundaries` to use the network's."
        problems.add("note", "The design's strata have no outlines.", action)
