"""What the simulators of the other stages are told about the country."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Setting:
    """The simulated country, as far as adults, populations, water chemistry and weather depend on it.

    Attributes:
        survey_years: The years of the designed surveys.
        years: Every year with a true density: the historical record and the surveys, without a gap.
        sites: One row for each site that was fished: site, x, y (in the working CRS), region, catchment, order,
            altitude (m), gradient (%), uca (km²), distance_to_sea (km), width (m), and conifer, deciduous, mixed and
            urban (%).
        visits: One row a visit: visit, site, date, year, team, passes, area (m²), and `designed`, which is true for a
            visit of a designed survey.
        rivers: One row for each named river, largest first: river (a site's `catchment`), region, length_km and
            wetted_km2.
        densities: The true mean density (fish per m²) of each region in each of `years`: region, year, species,
            lifestage, density.
        spawners: The true spawners of each region, in each of `years` and the two before: region, year, wetted_km2,
            and `relative`, which is 1 at the stock that gives most fry. Salmon fry follow a Ricker curve in the
            spawners of the year before, and parr in those of two years before.
    """

    survey_years: tuple[int, ...]
    years: tuple[int, ...]
    sites: pd.DataFrame
    visits: pd.DataFrame
    rivers: pd.DataFrame
    densities: pd.DataFrame
    spawners: pd.DataFrame
