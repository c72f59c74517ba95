# An invented country. Its true densities and capture effects are in resources/simulated/truth.
title: Salmon and trout in Varrania
simulated: true
crs: EPSG:27700
seed: 1
classes: nfcs
# If resources/simulated is missing, it is made again from the seed.
example: simulated

# Each stage runs when its inputs are here. Delete one to see the report without it.
inputs:
  catches:
    path: resources/simulated/catches.csv
    <<: &simulated {source: Simulated by salmostat, licence: MIT}
  sites: {path: resources/simulated/sites.csv, <<: *simulated}
  design: {path: resources/simulated/design.csv, <<: *simulated}
  strata: {path: resources/simulated/strata.csv, <<: *simulated}
  measurements: {path: resources/simulated/measurements.csv, <<: *simulated}
  wetted_areas: {path: resources/simulated/wetted_areas.csv, <<: *simulated}
  rainfall: {path: resources/simulated/rainfall.csv, <<: *simulated}
  flow: {path: resources/simulated/flow.csv, <<: *simulated}
  timed_catches: {path: resources/simulated/timed_catches.csv, <<: *simulated}
  lengths: {path: resources/simulated/lengths.csv, <<: *simulated}
  cohorts: {path: resources/simulated/cohorts.csv, <<: *simulated}
  encounters: {path: resources/simulated/encounters.csv, <<: *simulated}
  adult_catches: {path: resources/simulated/adult_catches.csv, <<: *simulated}
  exploitation: {path: resources/simulated/exploitation.csv, <<: *simulated}
  adult_weights: {path: resources/simulated/adult_weights.csv, <<: *simulated}
  adult_runs: {path: resources/simulated/adult_runs.csv, <<: *simulated}
  tag_records: {path: resources/simulated/tag_records.csv, <<: *simulated}
  adult_samples: {path: resources/simulated/adult_samples.csv, <<: *simulated}
  adult_removals: {path: resources/simulated/adult_removals.csv, <<: *simulated}
  adult_biology: {path: resources/simulated/adult_biology.csv, <<: *simulated}
  spawning_areas: {path: resources/simulated/spawning_areas.csv, <<: *simulated}
  fence_counts: {path: resources/simulated/fence_counts.csv, <<: *simulated}
  smolts: {path: resources/simulated/smolts.csv, <<: *simulated}
  sea_temperatures: {path: resources/simulated/sea_temperatures.csv, <<: *simulated}
  harvest_plan: {path: resources/simulated/harvest_plan.csv, <<: *simulated}
  network: {path: resources/simulated/network.gpkg, <<: *simulated}
  barriers: {path: resources/simulated/barriers.gpkg, <<: *simulated}
  lakes: {path: resources/simulated/lakes.gpkg, <<: *simulated}
  elevation: {path: resources/simulated/elevation.tif, <<: *simulated}
  land_cover:
    path: resources/simulated/land_cover.tif
    values:
      cover: {1: conifer, 2: deciduous, 3: mixed, 4: urban}
    <<: *simulated
  boundaries:
    stratum: {path: resources/simulated/boundaries.gpkg, layer: stratum, <<: *simulated}
    region: {path: resources/simulated/boundaries.gpkg, layer: region, <<: *simulated}
    hydrometric_area: {path: resources/simulated/boundaries.gpkg, layer: hydrometric_area, <<: *simulated}
    catchment: {path: resources/simulated/boundaries.gpkg, layer: catchment, <<: *simulated}
    sac: {path: resources/simulated/boundaries.gpkg, layer: sac, <<: *simulated}

# The model that NEPS chose in 2021.
capture:
  formula: >
    species + lifestage * pass + team + year + species * altitude + s(uca) + s(gradient)
    + s(doy, by=lifestage) + mrf(hydrometric_area, k=4)

# The last survey added fifth-order rivers in some strata. The barriers' own years change the frame too.
frame:
  orders: [2, 3, 4]
  surveys:
    2021:
      stratum_orders:
        Ardvenna: [2, 3, 4, 5]
        Craigellan: [2, 3, 4, 5]
        Eskavaig: [2, 3, 4, 5]
        Glenorra: [2, 3, 4, 5]

# Years are compared on the river orders that every survey shares.
survey:
  common_orders: [2, 3, 4]

# What `salmostat design` would draw: a third of the sites every year, a third every three, a third every nine.
design:
  year: 2023
  sites: 30
  panels: [1, 3, 9]

survival:
  start: '2019-06-01'
  end: '2021-03-01'
  exclude: [Nursery 15, Nursery 16]

open_population: {area_ha: 1225}

adults:
  resamples: 4000
  fecundity:
    small: {intercept: -3.9, slope: 3.0}
    large: {intercept: 2.3, slope: 1.5}
