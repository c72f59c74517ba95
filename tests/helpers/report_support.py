"""Small invented projects for the report's tests, analysed and published in-process."""

import numpy as np
import pandas as pd
from catch_simulator import removal_catches
from fake_job import JUVENILE_SCRIPTS, FakeJob
from support import make_project

from salmostat.report.blocks.catalogue import chapters
from salmostat.report.blocks.document import Figure
from salmostat.report.blocks.results import Results
from salmostat.report.drafts import blocks_of, draft
from salmostat.report.formats.outline import assemble, load_drafts, save_drafts
from salmostat.report.proof import label_faults

AWKWARD = ["<script>alert(1)</script>", "=SUM(A1)", '#import "x"', "$a_b$", "../x"]
CORE = "explorer sites estimates grades densities changes occupancy orders capture_model benchmark_model problems"


def survey_inputs(regions, years=(2019, 2021), sites=6, species=("salmon",), names=()):
    """A designed survey. Salmon are at twice their benchmark in the first region, and a tenth of it in the last."""
    rng = np.random.default_rng(5)
    places = pd.DataFrame({"region": np.repeat(regions, sites), "index": np.repeat(range(len(regions)), sites)})
    places["site"] = [*names, *(f"Site {number}" for number in range(len(names), len(places)))]
    places["x"] = 200_000 + 20_000 * (places["index"] % 6) + rng.uniform(0, 15_000, len(places)).round()
    places["y"] = 700_000 + 20_000 * (places["index"] // 6) + rng.uniform(0, 15_000, len(places)).round()
    places = places.assign(order=2 + places.index % 2, benchmark_salmon_fry=0.3, benchmark_salmon_parr=0.15)
    places["health"] = np.geomspace(2, 0.1, len(regions))[places["index"]]
    rows = []
    for year in years:
        for place in places.itertuples():
            for kind in species:
                for stage, expected in (("fry", 30), ("parr", 15)):
                    present = rng.poisson(expected * place.health * rng.uniform(0.8, 1.2))
                    for run, caught in enumerate(removal_catches(rng, present, [0.6] * 3), 1):
                        rows.append((place.site, f"{year}-08-15", f"Team {place.index}", kind, stage, run, caught))
    catches = pd.DataFrame(rows, columns=["site", "date", "team", "species", "lifestage", "pass", "count"])
    design = pd.concat([places[["site", "region"]].assign(year=year, weight=10) for year in years])
    return {
        "catches": catches.assign(area=100),
        "sites": places.drop(columns=["index", "health"]),
        "design": design.rename(columns={"region": "stratum"}),
    }


def analysed(root, config, **files):
    """The juvenile results of a project, from the workflow's own scripts but without Snakemake."""
    job = FakeJob(make_project(root, config, **files))
    assert not job.problems.errors
    job.run(*JUVENILE_SCRIPTS)
    return Results(job.config, tables=job.tables | {"problems": job.problems.to_frame()})


def drawn(blocks, prefix, folder, simulated=False):
    """Draw the blocks, checking that no label overlaps or is cut off and that every figure is described."""
    blocks = list(blocks)
    drafted = draft(blocks, prefix, folder, simulated)
    for figure in (block for block in blocks if isinstance(block, Figure)):
        assert label_faults(figure.drawing) == [], figure.name
        assert figure.caption
        assert figure.alt
    return drafted


def published(results, folder):
    core = [chapter for chapter in chapters() if chapter.name in CORE.split()]
    simulated = results.config.simulated
    save_drafts({one.name: drawn(blocks_of(one, results), one.name, folder, simulated) for one in core}, folder)
    return assemble(results.config, core, load_drafts([folder]))


def prose(publication):
    """Every sentence of a publication."""
    texts = [text for section in publication.sections for text in section.findings]
    for section in publication.sections:
        for block in section.blocks:
            texts += [block[key] for key in ("text", "caption", "alt") if key in block]
            texts += block["items"] if block["kind"] == "findings" else []
            if block["kind"] == "omissions":
                texts += [f"{row['what']}: {''.join(row['why'])}" for row in block["rows"]]
    return "\n".join(texts)
