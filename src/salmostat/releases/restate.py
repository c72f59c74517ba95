"""Recomputing a release that was made by an earlier method version, from its own files and with the current method."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from salmostat.capture.densities import site_results
from salmostat.capture.samples import sample_table, site_table
from salmostat.capture.source import fitted_model
from salmostat.core.problems import Problems, SalmostatError
from salmostat.inputs.load import load_input
from salmostat.project.release_store import read_record, require_intact
from salmostat.releases.split import Assessment
from salmostat.schema.config.load import load_config
from salmostat.schema.config.model import Config
from salmostat.status.benchmark_fit import fit_benchmarks


def restated(
    run: Assessment, folder: Path, covariates: pd.DataFrame | None, neighbours: pd.DataFrame | None
) -> Assessment:
    """The same estimates, with today's reading of the files, default capture model and fitted benchmark.

    What today's software cannot redo stays as it was released.
    """
    with suppress(SalmostatError):
        require_intact(folder, [name for name in read_record(folder)["files"] if not name.startswith("results/")])
        config = load_config(folder)
        run = _read_again(run, config, folder, covariates)
        capture = config.capture
        if not (capture.formula or capture.probability is not None or "capture_model" in config.inputs):
            run = replace(run, model=fitted_model(run.samples, neighbours, capture, config.simulated, 1, Problems())[0])
        if (run.estimates["benchmark_source"] == "fitted").any():
            samples = run.samples.assign(exposure=site_results(run.samples, run.model, Problems()).exposure)
            run = replace(run, fitted=fit_benchmarks(samples, neighbours, config.benchmark, Problems()))
    return run


def _read_again(run: Assessment, config: Config, folder: Path, covariates: pd.DataFrame | None) -> Assessment:
    problems = Problems()
    catches = load_input("catches", config, folder, problems)
    listed = load_input("sites", config, folder, problems) if "sites" in config.inputs else None
    design = load_input("design", config, folder, problems) if "design" in config.inputs else None
    if catches.empty or (problems.errors and config.on_error != "set_aside"):
        return run
    sites = site_table(listed, catches, covariates)
    survey = replace(run.survey, sites=sites, design=design)
    return replace(run, samples=sample_table(catches, sites, listed), survey=survey)
