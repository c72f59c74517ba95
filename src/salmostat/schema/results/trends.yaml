indices:
  description: The mean of each measure of abundance for each area and year, over all the river that was surveyed.
  columns:
    measure: &measure "`density` (fish per m²), `per_100m` (of river), `per_minute` (of timed fishing) or `per_site`."
    year: The year.
    species: The species.
    lifestage: The life stage.
    scale: &scale "`national`, `region`, `stratum`, `order`, `sac`, `catchment`, or a column in `survey.scales`."
    name: &name The area; `all` at the national scale.
    n: Sites.
    mean: Weighted mean, in the measure's unit.
    lower: Lower 90% limit from sampling alone; never below zero.
    upper: Upper 90% limit from sampling alone.
    method: &method >-
      How the sites were fished. Only a density can have several, and the commonest is first. With no capture
      probability, removal catches are `uncorrected`, or `first_pass` if the number of passes varied.
    basis: &basis "`design`, or `indicative` where the sites are not weighted by one."
    missing: &missing Sites that had these fish but no value, as with no area. The other sites with fish stand in for them.

trends:
  description: >-
    The yearly rate of change of each measure in each area, allowing for changes of site. An area has no row if it
    has under five years that can be compared, or never had the fish.
  columns:
    measure: *measure
    species: The species.
    lifestage: The life stage.
    scale: *scale
    name: *name
    first_year: The first year used.
    last_year: The last year used.
    years: How many years were used.
    percent_per_year: The change from one year to the next along the fitted line.
    lower: Lower 90% limit; −100 where the fish have gone.
    upper: Upper 90% limit.
    direction: "`rising` or `falling` if the limits leave out zero; otherwise `no clear trend`."
    sites: Sites used. With no design, those fished in at least two of the years.
    coverage: With a design, the share of the area's river that lies in strata fished in all the years, from 0 to 1.
    method: *method
    basis: *basis

site_trends:
  description: >-
    The yearly rate of change at each site, in the measure that its card shows. A site has no row if it has under five
    years, or under ten fish in all.
  columns:
    site: The site.
    species: The species.
    lifestage: The life stage.
    measure: *measure
    first_year: The first year used.
    last_year: The last year used.
    years: How many years were used.
    percent_per_year: The change from one year to the next along the fitted line.
    lower: Lower 90% limit; −100 where the record ends with no fish, and that is unlikely to be chance.
    upper: Upper 90% limit.
    direction: "`rising` or `falling` if the limits leave out zero; otherwise `no clear trend`."

class_shares:
  description: The share of each area's river in each site class; with no design, the share of its sites.
  columns:
    frame: "`surveyed`, or `common` for the river orders that every survey covered."
    year: The survey's year.
    species: The species.
    lifestage: The life stage.
    scale: *scale
    name: *name
    class: The class, from `classes` in the config. The best comes first.
    n: Sites in the area, of all classes.
    share: The weighted share, from 0 to 1.
    se: Its standard error, by local neighbourhoods.
    lower: Lower 90% binomial limit at the effective number of sites.
    upper: Upper 90% binomial limit at the effective number of sites.
    basis: *basis
    missing: *missing
