# The 1998 assessment of Atlantic salmon in the Miramichi River, New Brunswick. The figures are from:
# Chaput, G., Moore, D., Hayward, J., Shaesgreen, J. and Dubee, B. (1999). Stock status of Atlantic salmon
# (Salmo salar) in the Miramichi River, 1998. Fisheries and Oceans Canada, CSAS Research Document 99/049.
# What it does not print is left out: daily fence counts, single fish, the angling catch of 1998, and the lengths
# and sex ratios of other years. The few values marked as fitted are not printed either: they were chosen to give its
# printed results.
title: Atlantic salmon in the Miramichi River, 1998

inputs:
  tag_matrix:
    - path: resources/tag_matrix.csv
      source: Chaput et al. (1999), Table 8
    - path: resources/tags_by_size.csv
      source: "Chaput et al. (1999), Table 7. Fitted: that 16 of Table 8's 91 recaptures were large salmon"
  adult_catches:
    path: resources/crown_reserve_angling.csv
    source: Chaput et al. (1999), Table 5, Crown Reserve waters; small and large salmon stand for the sea ages
  adult_samples:
    path: resources/adult_samples.csv
    source: Chaput et al. (1999), Table 21, Red Bank and Millerton traps, which add up to Table 7
  adult_biology:
    path: resources/adult_biology.csv
    source: Chaput et al. (1999), Table 12
  adult_removals:
    path: resources/adult_removals.csv
    source: Chaput et al. (1999), Tables 3, 10 and 11
  spawning_areas:
    path: resources/spawning_areas.csv
    source: Chaput et al. (1999), Conservation requirement
  adult_runs:
    path: resources/adult_runs.csv
    source: >-
      Chaput et al. (1999), Tables 9, 15, 16 and 19; Catamaran Brook counts by P. Hardie and R. Cunjak. Fitted: the
      Northwest's 2,100 large salmon of 1998
  fence_counts:
    path: resources/fence_counts.csv
    source: Chaput et al. (1999), Table 17
  smolts:
    path: resources/smolts.csv
    source: Chaput et al. (1999), Appendix 4 and Table 19; Catamaran Brook counts by P. Hardie and R. Cunjak
  harvest_plan:
    path: resources/harvest_plan.csv
    source: >-
      Chaput et al. (1999), Tables 22 and 23; anglers catch 30% of the run, split between the seasons. Fitted: the whole
      river's 631 and 6,072 eggs a fish, and the Northwest's early run of 30%

adults:
  note: >-
    Some inputs were fitted to the paper's results: the Northwest's 2,100 large salmon of 1998 and its early share, the
    recaptured tags by size, the whole river's eggs a fish, and the normal curve for grilse.
  # Randall (1989), as given under Table 12.
  fecundity:
    small: {intercept: -4.5636, slope: 3.1718}
    large: {intercept: 2.7560, slope: 1.4132}
  good_year:
    Miramichi: {small: 30000, large: 20000}

forecasts:
  exclude:
    Catamaran Brook: [1990]  # the fence was damaged

harvest:
  forecast: ratio  # as in the paper
  grilse_forecast: normal  # fitted: the paper says only that grilse will be like the five-year average
  scenarios:
    1. No fisheries: {harvest_percent: 0}
    2. Food fisheries; angling keeps small salmon: {angling: retention}
    3. Food fisheries only: {angling: closed}
    4. Food fisheries for small salmon; angling keeps small salmon: {harvest_percent: {small: 100}, angling: retention}
    5. Food fisheries for small salmon; catch and release: {harvest_percent: {small: 100}, angling: release}
    6. Catch and release only: {harvest_percent: 0, angling: release}
