"""The adult stages together, on the simulated country and on thin data, and their chapters."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml
from adult_stages import blocks_of, said
from support import CHECKOUT

from salmostat.report import drafts, proof
from salmostat.report.blocks.document import Figure, LeftOut
from salmostat.simulate.adults import example_inputs, true_runs

pytestmark = pytest.mark.slow


def setting():
    years = np.arange(2005, 2022)
    relative = np.random.default_rng(0).lognormal(-0.3, 0.3, len(years))
    return SimpleNamespace(
        rivers=pd.DataFrame({"river": ["Big", "Small", "Third"], "region": "West", "wetted_km2": [3.0, 1.0, 0.8]}),
        spawners=pd.DataFrame({"region": "West", "year": years, "relative": relative}),
    )


def test_the_simulated_country_has_every_part_and_its_truth_is_found(analyse, tmp_path):
    tables, config = example_inputs(setting(), np.random.default_rng(1))
    run = analyse(config, **tables)
    assert not run.errors
    truth = true_runs(setting(), np.random.default_rng(1)).query("river == 'Big' and year == 2021").iloc[0]
    for row in run.adult_returns.query("name == 'all' and size != 'all'").itertuples():
        assert row.p05 < truth[row.size] < row.p95

    third = true_runs(setting(), np.random.default_rng(1)).query("river == 'Third'")["small"]
    raised = run.escapement.query("river == 'Third' and size == 'small'")["returns"]
    assert raised.sum() == pytest.approx(third.sum(), rel=0.08)

    dictionary = yaml.safe_load((CHECKOUT / "src/salmostat/schema/results/adults.yaml").read_text(encoding="utf-8"))
    made = {
        name: list(table)
        for name, table in run.tables.items()
        if len(table) and name not in ("forecast_draws", "catch_errors")
    }
    assert made == {name: list(entry["columns"]) for name, entry in dictionary.items()}

    blocks = blocks_of(run)
    assert len(blocks) == 9
    for name, chapter in blocks.items():
        assert not any(isinstance(block, LeftOut) for block in chapter)
        drafts.draft(chapter, name, tmp_path, False)
        assert [
            fault for block in chapter if isinstance(block, Figure) for fault in proof.label_faults(block.drawing)
        ] == []


def test_the_miramichi_findings(miramichi):
    text = said(blocks_of(miramichi))
    assert "counting only the removals known. The chance that the requirement was met is <1%" in text
    assert "were down 40% for small fish and down 66% for large fish" in text
    assert "too few years to test it" in text


def test_the_miramichi_summary_has_one_return_one_forecast_and_the_worst_branch(miramichi):
    blocks = blocks_of(miramichi)
    summary = " ".join(block.text for part in blocks.values() for block in part if getattr(block, "headline", False))
    for words in ("33,000 small and 9,500 large", "Miramichi (Northwest) carried 47%", "12,700", "42,200", "fitted"):
        assert words in summary
    assert summary.count("multi-sea-winter fish") == 1
    assert "31,600" not in said(blocks)
    series = miramichi.adult_series.query("river == 'Miramichi' and year == 1998 and measure == 'returns'")
    both = series.merge(miramichi.escapement, on=["river", "name", "year", "size"])
    assert both["returns"].tolist() == pytest.approx(both["value"].tolist(), rel=0.005) and len(both) == 6


@pytest.mark.parametrize("rivers", [3, 45, 200])
def test_the_status_chart_has_every_river(rivers, tmp_path):
    chances = np.linspace(0, 1, rivers)
    status = pd.DataFrame({"river": [f"River {n}" for n in range(rivers)], "year": 2020, "years": 5, "basis": "catch"})
    status = status.assign(p_met=chances, mean_p_met=chances, percent=90.0, removals_complete=True)
    status["category"] = 3 - np.digitize(chances, [0.6, 0.8])
    blocks = blocks_of(SimpleNamespace(config=None, tables={"stock_status": status}))["adult_status"]
    drafts.draft(blocks, "status", tmp_path, False)
    drawing = next(block.drawing for block in blocks if isinstance(block, Figure))
    assert len(drawing.axes[0].patches) == len(blocks[-1].data) == rivers
    assert proof.label_faults(drawing) == []


def test_a_count_of_all_sizes_is_not_called_multi_sea_winter_and_the_latest_advice_leads(analyse):
    rows = [
        f"{river},{year},all,{800 + year % 7}" for river, end in (("A", 2010), ("B", 2020)) for year in range(2000, end)
    ]
    run = analyse(
        adult_runs="\n".join(["river,year,size,returns", *rows]),
        adult_biology="river,size,eggs_per_fish\nA,all,2500\nB,all,2500\n",
        spawning_areas="river,area\nA,1e6\nB,1e6\n",
    )
    blocks = blocks_of(run)
    assert "multi-sea-winter" not in said(blocks)
    assert "B meets its conservation requirement in 2020" in blocks["adult_harvest"][0].text


@pytest.mark.parametrize("rows", [0, 1, 7])
def test_a_few_rows_of_every_input_end_in_no_traceback(analyse, rows):
    tables, config = example_inputs(setting(), np.random.default_rng(1))
    run = analyse(config, **{name: table.head(rows) for name, table in tables.items()})
    assert not run.errors
    assert all(blocks_of(run).values())
