"""Stock status and forecasts on the French index rivers (Buoro et al.), and DFO's returns to the Gulf."""

import numpy as np
import pandas as pd
import pytest
import yaml
from adult_stages import run_stages
from scipy.special import expit, logit
from support import CHECKOUT, SHARED, make_project, needs_shared

pytestmark = [needs_shared, pytest.mark.slow]
FRENCH = SHARED / "data/french-index-rivers"
AGES = ["grilse", "msw"]


def long(table, name):
    return table.rename_axis("year").reset_index().melt("year", var_name="size", value_name=name).assign(river="Scorff")


def scorff(root, years, rates):
    """Our status beside the published eggs over the limit. The catch is the published returns times their rate."""
    published = pd.read_csv(FRENCH / "Table8_Scorff.csv", index_col=0).loc[years]
    runs = pd.read_csv(FRENCH / "Bilan_Scorff_2024.csv", index_col=0).loc[years]
    returns, spawners = (runs.filter(regex=f"HM .{stage}").set_axis(AGES, axis=1) for stage in ("retour", "échap"))
    caught = (returns * yearly_rates().loc[years] / 100).round()
    limit = (1e6 * published["eggs (million)"] / published["eggs/CL"]).median()
    files = {
        "adult_catches": caught.rename_axis("year").reset_index().assign(river="Scorff"),
        "exploitation": rates,
        "adult_removals": long(returns - spawners, "count").assign(fishery="Rods and other deaths"),
        "adult_biology": f"river,size,eggs_per_fish\nScorff,grilse,{0.45 * 3485}\nScorff,msw,{0.8 * 5569}\n",
        "spawning_areas": f"river,area,eggs_required\nScorff,200000,{limit}\n",
    }
    status = run_stages(make_project(root, {}, **files)).conservation.query("stage == 'spawners'").set_index("year")
    return status.assign(published=100 * published["eggs/CL"])


def yearly_rates():
    return pd.read_csv(FRENCH / "Table7_Scorff.csv", index_col=0).set_axis(AGES, axis=1).loc[1994:2002]


def test_the_scorff_with_each_years_rate_gives_the_published_eggs(tmp_path):
    status = scorff(tmp_path, range(1994, 2003), long(yearly_rates(), "percent"))
    assert status["percent"].tolist() == pytest.approx(status["published"].tolist(), rel=0.17)
    # The published eggs rest on an older edition of the spawners, which had more of them.
    assert list(status.index[(status["percent"] >= 100) != (status["published"] >= 100)]) == [1999]


def test_the_scorff_with_one_uncertain_rate_holds_the_published_eggs(tmp_path):
    logits = logit(yearly_rates() / 100)
    limits = {
        name: 100 * expit(logits.mean() + z * logits.std())
        for name, z in (("percent", 0), ("p05", -1.645), ("p95", 1.645))
    }
    status = scorff(tmp_path, range(1994, 2003), pd.DataFrame(limits).reset_index(names="size").assign(river="Scorff"))
    assert status["published"].between(status["percent_p05"], status["percent_p95"]).sum() == 8


def test_the_recommended_intervals_hold_on_the_french_rivers(tmp_path):
    parts = []
    for file in FRENCH.glob("Bilan_*.csv"):
        table = pd.read_csv(file, index_col=0)
        fish = table[[table.filter(regex=age).columns[0] for age in ("1SW|1HM", "MSW|PHM")]].set_axis(AGES, axis=1)
        parts.append(fish.dropna().rename_axis("year").reset_index().assign(river=file.stem))
    run = run_stages(make_project(tmp_path, {"forecasts": {"hindcast_years": 40}}, adult_catches=pd.concat(parts)))
    pooled = run.hindcasts.query("method == 'pooled'")
    held = pooled["actual"].between(pooled["lower"], pooled["upper"]).groupby(pooled["target"]).mean()
    assert held.between(0.86, 0.94).all(), held


def test_dfos_gulf_returns_are_read_unedited_with_the_config_of_the_manual(tmp_path):
    file = SHARED / "data/dfo-miramichi/SalmonReturns_RetoursDeSaumon.csv"
    page = (CHECKOUT / "docs/methods/stock-status.md").read_text(encoding="utf-8")
    config = yaml.safe_load(next(part for part in page.split("```") if file.name in part).removeprefix("yaml"))
    config["inputs"]["adult_runs"]["path"] = str(file)
    run = run_stages(make_project(tmp_path, config | {"adults": {"resamples": 100}}))
    given = pd.read_csv(file).sort_values(["Zone", "Size", "Year"])
    assert not run.errors
    assert np.allclose(run.adult_series["value"], given["50%"])
    assert run.forecasts.query("recommended and year == 2023 and lower > 0").shape[0] == 10
    for line in given.index[(given["5%"] > given["50%"]) | (given["50%"] > given["95%"])] + 2:
        assert f"line {line}, column p05: The limits must come as a pair" in run.said
