"""Indices, trends and class shares on `survey-national` stretched to six surveys, and on ten copies of it."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from national import enlarged
from timing import Timing, timed

from salmostat.capture.samples import sample_table, site_table
from salmostat.core.problems import Problems
from salmostat.inputs.load import load_input
from salmostat.schema.config.load import load_config
from salmostat.status.classes import class_shares, yearly_classes
from salmostat.status.indices import indices
from salmostat.status.measures import SERIES, site_measures
from salmostat.status.panels import panels_of
from salmostat.status.trends import trends
from salmostat.survey.estimates import Survey


def _repeated(table: pd.DataFrame) -> pd.DataFrame:
    """The same years again, six years later."""
    return pd.concat([table, table.assign(year=table["year"] + 6)], ignore_index=True)


def _stages(copies: int) -> list[Timing]:
    with tempfile.TemporaryDirectory() as scratch:
        root = enlarged(Path(scratch), copies)
        config = load_config(root)
        inputs = {name: load_input(name, config, root, Problems()) for name in config.inputs}
    sites = site_table(inputs["sites"], inputs["catches"], None)
    samples = sample_table(inputs["catches"], sites)
    survey = Survey(sites, inputs["design"], inputs["strata"], config.survey)
    longer = _repeated(samples)
    longer["count"] = np.random.default_rng(1).poisson(longer["count"])
    designed = replace(survey, design=_repeated(inputs["design"]), strata=_repeated(inputs["strata"]))
    regions = inputs["design"].merge(inputs["strata"], on=["year", "stratum"]).groupby("site")["region"].first()
    fixed = Survey(sites.assign(region=sites["site"].map(regions)), None, None, config.survey)
    name = "`survey-national`" + (f" × {copies}" if copies > 1 else "")
    cases = {"": (samples, survey), ", six surveys": (longer, designed), ", six surveys, no design": (longer, fixed)}
    return [one for label, case in cases.items() for one in _timings(name + label, *case, copies == 1)]


def _timings(name: str, samples: pd.DataFrame, survey: Survey, plain: bool) -> list[Timing]:
    p_cum = 1 - 0.5 ** samples["passes"]
    densities = samples.assign(p_cum=p_cum, abundance=samples["count"] / p_cum)
    densities["density"] = densities["abundance"] / densities["area"]
    measures = site_measures(samples, densities, None, Problems())
    first, then, found = [], [], []
    for _ in range(3 if plain else 1):  # as in the job, the trends reuse the variances that the indices found
        panels: list = []

        def means(panels: list = panels) -> None:
            panels += panels_of(site_measures(samples, densities, None, Problems()), SERIES, survey)
            indices(panels)

        first.append(timed(means, 1))
        then.append(timed(lambda panels=panels: found.append(trends(panels, survey, Problems())[0]), 1))
    timings = [
        Timing(f"{name}: indices", float(np.median(first))),
        Timing(f"{name}: all trends", float(np.median(then)), 0.5 if plain else None, f"{len(found[0]):,} trends"),
    ]
    if "six" not in name:
        seconds = timed(lambda: class_shares(yearly_classes(measures, "nfcs", Problems()), "nfcs", survey), 1)
        timings.append(Timing(f"{name}: class shares", seconds))
    return timings


def measure() -> list[Timing]:
    return [*_stages(1), *_stages(10)]
