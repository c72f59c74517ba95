"""The commented config of the simulated country."""

from typing import Any

import yaml

from salmostat.schema.config.survey_design import Size
from salmostat.simulate.rasters import COVER_CODES
from salmostat.simulate.scale import CRS, ORDERS, SCALES, SURVEY_YEARS

FOLDER = "resources/simulated"
_TITLES = {"simulated": "Salmon and trout in Varrania", "national": "Salmon and trout in Greater Varrania"}
_BOUNDARIES = ("stratum", "region", "hydrometric_area", "catchment", "sac")

_TEMPLATE = """\
# An invented country. Its true densities and capture effects are in {folder}/truth.
title: {title}
simulated: true
crs: {crs}
seed: {seed}
classes: nfcs
# If {folder} is missing, it is made again from the seed.
example: {size}

# Each stage runs when its inputs are here. Delete one to see the report without it.
inputs:
  catches:
    path: {folder}/catches.csv
    <<: &simulated {{source: Simulated by salmostat, licence: MIT}}
{inputs}
  land_cover:
    path: {folder}/land_cover.tif
    values:
      cover: {{{cover}}}
    <<: *simulated
  boundaries:
{boundaries}

# The model that NEPS chose in 2021.
capture:
  formula: >
    species + lifestage * pass + team + year + species * altitude + s(uca) + s(gradient)
    + s(doy, by=lifestage) + mrf(hydrometric_area, k={k})

# The last survey added fifth-order rivers in some strata. The barriers' own years change the frame too.
frame:
  orders: {orders}
  surveys:
    {last}:
      stratum_orders:
{wider}

# Years are compared on the river orders that every survey shares.
survey:
  common_orders: {orders}

# What `salmostat design` would draw: a third of the sites every year, a third every three, a third every nine.
design:
  year: {next}
  sites: 30
  panels: [1, 3, 9]
"""


def _source(name: str, file: str, layer: str = "") -> str:
    return f"{name}: {{path: {FOLDER}/{file}, {f'layer: {layer}, ' if layer else ''}<<: *simulated}}"


def config_text(size: Size, seed: int, tables: list[str], sections: dict[str, Any]) -> str:
    """The config for these table inputs, followed by the sections that other stages' simulators ask for."""
    scale = SCALES[size]
    files = {name: f"{name}.csv" for name in tables if name != "catches"}
    files |= {name: f"{name}.gpkg" for name in ("network", "barriers", "lakes")} | {"elevation": "elevation.tif"}
    text = _TEMPLATE.format(
        folder=FOLDER,
        title=_TITLES[size],
        crs=CRS,
        seed=seed,
        size=size,
        inputs="\n".join(f"  {_source(name, file)}" for name, file in files.items()),
        cover=", ".join(f"{code}: {name}" for code, name in COVER_CODES.items()),
        boundaries="\n".join(f"    {_source(name, 'boundaries.gpkg', name)}" for name in _BOUNDARIES),
        k=scale.hydrometric_areas // 4 + 1,
        orders=list(ORDERS),
        last=SURVEY_YEARS[-1],
        wider="\n".join(f"        {name}: {[*ORDERS, max(ORDERS) + 1]}" for name in scale.wider_strata),
        next=SURVEY_YEARS[-1] + 2,
    )
    for key, section in sections.items():
        text += "\n" + yaml.safe_dump({key: section}, sort_keys=False, default_flow_style=None, allow_unicode=True)
    return text
