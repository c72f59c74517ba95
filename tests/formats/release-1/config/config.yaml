capture:
  formula: lifestage
  scope: lifestage * pass + year + region
inputs:
  catches: resources/catches_*.csv
  design: resources/design.csv
  sites: resources/sites.csv
  strata: resources/strata.csv
simulated: true
