"""Checks of the capture model's data and formula columns, and of site values that should not vary between visits."""

import pandas as pd

from salmostat.capture.samples import NO_CORRECTION, PLACE, informative, is_fixed, removals
from salmostat.core.formula import columns_of, parse_formula
from salmostat.core.names import header_key, listing, nearest
from salmostat.core.problems import Problems
from salmostat.models.bases import as_levels
from salmostat.schema.config.load import CONFIG_FILE
from salmostat.schema.config.model import Config
from salmostat.schema.inputs import SPECS


def check_capture_source(tables: dict[str, pd.DataFrame], config: Config, problems: Problems) -> None:
    catches, settings = tables.get("catches"), config.capture
    if catches is None or catches.empty:
        return
    formulas = {"benchmark.formula": config.benchmark.formula}
    if "capture_model" in config.inputs:
        if settings != type(settings)() and not config.release.keep_capture_model:
            problem = "There is both a saved capture model and a `capture` section."
            problems.add("warning", problem, "The saved model was used, as it is.", CONFIG_FILE)
    elif settings.probability is None:
        formulas |= {"capture.formula": settings.formula, "capture.scope": settings.scope}
        if len(removal := removals(catches)) and not informative(removal).any():
            problem = "No removal visit has fish and two or more passes, so capture probability cannot be estimated."
            problems.add("warning", problem, NO_CORRECTION, removal["source_file"].iloc[0])
    # GIS layers give the sites further columns, so with them a formula can only be checked when it is fitted.
    if not any(SPECS[name.partition(".")[0]].form.startswith("gis") for name in config.inputs):
        _check_columns(formulas, [catches, tables.get("sites", catches)], problems)


def check_site_values(tables: dict[str, pd.DataFrame], config: Config, problems: Problems) -> None:
    """Warn where a visit's value is overridden by the sites file, or by the site's first visit."""
    if "catches" not in tables:
        return
    visits = tables["catches"].drop_duplicates("visit")
    listed = tables.get("sites", visits[:0]).set_index("site")
    scales = {"region", "catchment", "sac", "order", *map(header_key, config.survey.scales)}
    for name in visits.columns.difference(["site", "x", "y", *PLACE]):
        if not (is_fixed(name) or header_key(name) in scales):
            continue
        own = as_levels(visits[name])
        stated = as_levels(listed[name]) if name in listed else own[:0]
        kept = visits["site"].map(stated).astype("str")
        clashes = []
        if is_fixed(name):
            clashes.append((kept, "from that in the table of sites", "The value in the table of sites was used."))
        if header_key(name) in scales:
            first = own.groupby(visits["site"]).transform("first").where(kept.isna())
            clashes.append((first, "between visits", "In the estimates for areas, each site has its first value."))
        for used, words, action in clashes:
            rows = visits[own.notna() & used.notna() & (own != used)]
            problem = f"The {name} differs {words} at these sites: {listing(rows['site'].unique(), 5)}."
            problems.add_rows("warning", rows.head(1), problem, action, name)


def _check_columns(formulas: dict[str, str | None], tables: list[pd.DataFrame], problems: Problems) -> None:
    known = sorted({"doy", *(name for table in tables for name in table.columns[table.notna().any()])})
    for key, formula in formulas.items():
        for name in columns_of(parse_formula(formula or "1")):
            if header_key(name) not in map(header_key, known):
                problem = f"`{key}` uses '{name}', but no catch or site has a value for it."
                problems.add("error", problem, nearest(name, known), CONFIG_FILE)
