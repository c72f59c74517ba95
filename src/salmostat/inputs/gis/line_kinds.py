"""Classifying the lines of a river layer as river, lake, coastline or canal, from their attributes."""

import re

import geopandas as gpd
import pandas as pd

from salmostat.core.names import header_key, listing, snake_case
from salmostat.core.problems import Problems
from salmostat.inputs.forms.grid import by_value
from salmostat.inputs.forms.layer import as_text
from salmostat.inputs.gis.files import GisError, GisFile

YES, NO = ("yes", "y", "true", "t", "1"), ("no", "n", "false", "f", "0")
_STILL = {
    *("lake", "lakepond", "loch", "lochan", "lough", "llyn", "reservoir", "pond", "tarn", "mere", "lagoon"),
    *("lac", "etang", "lago"),
}
_RUNNING = {
    *("river", "stream", "burn", "beck", "brook", "creek", "afon", "allt", "abhainn", "nant", "riviere", "ruisseau"),
    *("watercourse", "inlandriver", "tidalriver", "streamriver", "canal", "ditch", "canalditch", "drain", "connector"),
}
_KIND_HEADER = re.compile("type|form|class|kind|fcode|feat|natural|waterway|categor|desc|legend")
_KINDS = {
    "coast": "coast|(coast|shore)line|shore|seacoast|(mean)?(high|low)water(mark|line|springs)?|traitdecote",
    "made": "canal|canalditch|pipeline|aqueduct|undergroundconduit",
    "lake": "lake|lakepond|loch|reservoir",
}
_NHD_CODES = {"566": "coast", "336": "made", "428": "made", "420": "made"}  # FType, which is how FCode starts


def _is_lake(text: str) -> bool | None:
    """Whether a value means a lake, or None if it does not say. Lake Creek is a river, and Loch Eck a lake."""
    if text.lower() in (*YES, *NO):
        return text.lower() in YES
    words = {header_key(text), *snake_case(text).split("_")}
    if words & _STILL and words & _RUNNING:
        first, last = snake_case(text).partition("_")[0], snake_case(text).rpartition("_")[2]
        return last in _STILL if last in _STILL | _RUNNING else first in _STILL
    return bool(words & _STILL) if words & (_STILL | _RUNNING) else None


def lake_lines(lines: pd.DataFrame, problems: Problems) -> pd.Series:
    """Whether each line crosses still water, by its `lake`: yes or no, a kind of water, or a name."""
    said = lines["lake"]
    lake = by_value(said, _is_lake, "boolean")
    remedy = "Say what each means with `values: {lake: ...}`, as `yes` or `no`."
    names = lake.fillna(False) & said.str.contains(" ")
    for file, found in lines[names].groupby("source_file"):
        problem = f"These were taken for the names of lakes: {listing(found['lake'].unique(), 20)}."
        problems.add("note", problem, "Their lines are not in the frame.", str(file), column="lake")
    for file, found in lines[lake.isna() & said.notna()].groupby("source_file"):
        problem = f"These do not say whether a line crosses a lake: {listing(found['lake'].unique(), 20)}."
        line = int(found["source_line"].iloc[0])
        problems.add("warning", problem, f"They were taken as river. {remedy}", str(file), line, "lake")
    return lake.fillna(False).astype(bool)


def _kind(text: str, header: str) -> str:
    if header_key(header) in ("ftype", "fcode") and text.isdigit():
        return _NHD_CODES.get(text[:3], "")
    return next((kind for kind, words in _KINDS.items() if re.fullmatch(words, header_key(text))), "")


def only_rivers(
    lines: gpd.GeoDataFrame, attributes: pd.DataFrame, file: GisFile, problems: Problems, *, has_lakes: bool
) -> gpd.GeoDataFrame:
    """The lines less the coastline, with a warning of others that the layer says are not river.

    An attribute that `keep` names is left to the user. Canals and lakes stay, as the water may run through them.
    """
    chosen, told = set(map(header_key, file.source.keep)), pd.Series(False, index=lines.index)
    headers = [name for name in attributes if _KIND_HEADER.search(header_key(str(name)))]
    for header in sorted(headers, key=lambda name: header_key(str(name)) not in chosen):
        texts = as_text(attributes[header]).iloc[lines.index]
        kinds = texts.map({text: _kind(text, str(header)) for text in texts.unique()})
        if header_key(str(header)) in chosen:
            told |= kinds.isin(["coast", "made"])
        actions = {
            "coast": f"They are not river, and were left out. To keep them, list them in `keep: {{{header}: ...}}`.",
            "made": f"They count as river. Choose the kinds of line with `keep: {{{header}: [...]}}`.",
            "lake": f"They count as river. To leave them out of the frame, set `columns: {{lake: {header}}}`.",
        }
        if has_lakes or lines["lake"].notna().any():
            del actions["lake"]
        for kind, action in actions.items():
            if (rows := (kinds == kind) & ~told[lines.index]).any():
                told[rows.index[rows]] = True
                km, line = lines[rows].length.sum() / 1000, int(lines.loc[rows, "source_line"].iloc[0])
                problem = f"{km:,.1f} km of lines have {listing(texts[rows].unique())} as their {header}."
                problems.add("warning", problem, action, file.name, line, str(header))
                if kind == "coast":
                    lines, kinds, texts = lines[~rows], kinds[~rows], texts[~rows]
    if lines.empty:
        raise GisError(file.name, "All the file's lines are coastline.", "Check its `path` and `layer`.")
    return lines
