"""The length break against the life stages that DFO gave its Miramichi salmon: python benchmarks/length_break.py"""

import tempfile
from pathlib import Path

import pandas as pd
from timing import SHARED

from salmostat.core.problems import Problems
from salmostat.inputs.load import load_tables
from salmostat.schema.config.model import Config


def known_fish() -> pd.DataFrame:
    table = pd.read_csv(
        SHARED / "data/dfo-miramichi/electrofishing_specimen_data_SFA16.csv", encoding="cp1252", dtype=str
    )
    table.columns = table.columns.str.partition("__").get_level_values(0)
    table = table.query("species == 'Atlantic salmon' and life_stage in ['fry', 'parr']").dropna(subset="fork_length")
    table = table.assign(site=table["site_code"], fish_length=table["fork_length"].astype(float))
    return table.query("fish_length >= 10")[["site", "date", "species", "fish_length", "life_stage"]]


def misplaced(fish: pd.DataFrame, width: float) -> tuple[int, int, float]:
    """With the life stages hidden: the fish that got one, the wrong ones, and the error in the number of fry."""
    fish = fish.assign(fish_length=(fish["fish_length"] // width * width).clip(lower=10))
    config = Config.model_validate({"inputs": {"catches": {"path": "fish.csv", "per_fish": True}}})
    with tempfile.TemporaryDirectory() as folder:
        fish.drop(columns="life_stage").to_csv(Path(folder, "fish.csv"), index=False)
        breaks = load_tables("catches", config, Path(folder), Problems())["length_breaks"]
    cuts = dict(zip(zip(breaks["year"], breaks["site"].fillna(""), strict=True), breaks["break_mm"], strict=True))
    places = zip(fish["date"].str[:4].astype(int), fish["site"], strict=True)
    cut = pd.Series([cuts.get((year, site), cuts.get((year, ""))) for year, site in places], fish.index, dtype=float)
    found, true = (fish["fish_length"] < cut)[cut.notna()], (fish["life_stage"] == "fry")[cut.notna()]
    return len(found), (found != true).sum(), (found.sum() - true.sum()) / max(true.sum(), 1)


if __name__ == "__main__":
    salmon = known_fish()
    print(
        f"{len(salmon):,} salmon\n\n"
        "| Class width | Fish given a stage | In the right stage | Error in the fry |\n|---|---|---|---|"
    )
    for mm in (1, 5, 10, 20, 25):
        staged, wrong, error = misplaced(salmon, mm)
        print(f"| {mm} mm | {staged:,} | " + (f"{1 - wrong / staged:.1%} | {error:+.1%} |" if staged else "| |"))
