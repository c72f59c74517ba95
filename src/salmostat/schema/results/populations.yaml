removal_estimates:
  description: Classical removal estimates, one row for each method and each removal sample with two or more passes.
  columns:
    site: &site The site.
    date: &date The day of the visit.
    year: &year The year.
    visit: The visit.
    source_file: The file that holds the visit.
    source_line: &line The visit's first line in its file, counting from 1.
    species: &species The species.
    lifestage: &lifestage The life stage.
    passes: Passes fished.
    area: Area fished (m²).
    count: Fish caught on all passes.
    method: &method "`zippin` or `carle_strub`."
    abundance: Estimated fish in the site, with any that a timed sweep took just before the passes.
    lower: Lower 95% profile-likelihood limit (fish); never below the catch.
    upper: Upper 95% profile-likelihood limit (fish); blank where the catches set none.
    density: Abundance over area (fish per m²).
    status: >-
      `ok`; `weak_depletion` (catches fell too little to set an upper limit, so the estimate is unreliable);
      `no_depletion` (catches did not fall, so there is no estimate); or `no_fish`.

removal_agreement:
  description: Removal densities against the capture model's, over the samples whose removal status is `ok`.
  columns:
    species: *species
    lifestage: *lifestage
    method: *method
    n: Samples compared.
    median_ratio: The median of removal density over modelled density.
    share_within_fifth: The share of samples whose removal density is within 20% of the modelled one.

calibration:
  description: The line that turns timed catches into densities, for each species and life stage.
  columns:
    species: *species
    lifestage: *lifestage
    pairs: Visits with both a timed catch and a closed-site density.
    intercept: Density where nothing was caught (fish per m²); never negative.
    slope: Rise in density (fish per m²) for each fish caught per 180 seconds.
    slope_se: Standard error of the slope.
    scatter: Coefficient of variation of density about the line, beyond the chance in counting.
    r_squared: Squared correlation of closed-site density with catch rate.
    status: "`ok`, `too_few_pairs`, or `no_relation` where density does not clearly rise with the catch."

timed_densities:
  description: Calibrated densities, one row for each timed visit, species and life stage.
  columns:
    site: *site
    date: *date
    year: *year
    source_line: The sample's line in its file, or the visit's first where a zero was filled in.
    species: *species
    lifestage: *lifestage
    count: Fish caught.
    seconds: Time fished (seconds).
    closed_density: The closed-site density of the same visit (fish per m²), at calibration sites.
    catch_rate: Fish caught per 180 seconds.
    density: Density predicted from the catch rate (fish per m²).
    lower: Lower 95% prediction limit (fish per m²).
    upper: Upper 95% prediction limit (fish per m²).
    status: "`ok`, `extrapolated` (a higher catch rate than at any calibration site) or `not_calibrated`."

site_changes:
  description: Each site's density in a year against its own mean over the years just before.
  columns:
    site: *site
    year: *year
    region: &region The site's region, if known.
    species: *species
    lifestage: *lifestage
    density: The site's density that year (fish per m²); the mean, if it had several visits.
    recent_n: How many of the recent years have a density.
    recent_mean: The mean of those years (fish per m²).
    change_percent: Change from the recent mean (%); blank where that is zero.
    change: >-
      `much_lower` (down by over 50%), `lower` (by over 25%), `similar`, `higher` (up by over 25%), `much_higher` (by
      over 50%, or from zero), or `absent` (none then or now).

density_spread:
  description: Percentiles of site densities in each year. Sites count equally, so these are not survey estimates.
  columns:
    scale: &scale "`national` or `region`."
    name: &name The region, or `all`.
    species: *species
    lifestage: *lifestage
    year: *year
    n: Sites.
    p05: 5th percentile (fish per m²).
    p25: 25th percentile (fish per m²).
    median: Median (fish per m²).
    p75: 75th percentile (fish per m²).
    p95: 95th percentile (fish per m²).

habitat_saturation:
  description: Percent habitat saturation of each visit and species that has densities and lengths.
  columns:
    site: *site
    date: *date
    year: *year
    region: *region
    species: *species
    basis: Where the densities come from, `passes` or `timed`.
    saturation: The share of the stream bed that the fishes' territories would cover (%).
    above_reference: Whether saturation is above 28, where density-dependent effects become more likely than not.
    lengths_from: >-
      The farthest that lengths had to come from: the `visit`, the same `site` that year, or all sites that `year`.

saturation_spread:
  description: Percentiles of the sites' habitat saturation in each year. Sites count equally.
  columns:
    scale: *scale
    name: *name
    species: *species
    year: *year
    n: Sites.
    p05: 5th percentile (%).
    p25: 25th percentile (%).
    median: Median (%).
    p75: 75th percentile (%).
    p95: 95th percentile (%).

cohort_abundance:
  description: The year class at each site and date, with the site's fitted decline.
  columns:
    site: *site
    date: The day of the estimate.
    days: Days since the start.
    abundance: Estimated fish in the site, with any that a timed sweep took just before the passes.
    fitted: Fish on the site's fitted line.

site_mortality:
  description: The rate at which each site lost the year class.
  columns:
    site: *site
    area: The site's first area (m²).
    n: Dates with fish.
    mortality: Instantaneous rate of loss, Z (per day), by death and net emigration.
    mortality_se: Standard error of Z; blank with two dates.
    r_squared: The share of the variance in log abundance that the line explains; blank with two dates.
    initial_abundance: Fitted fish on the start day.
    fry_density: Fitted density on the start day (fish per m²).
    smolt_density: Survivors on the end day at the site's own Z (fish per m²).
    status: >-
      `used` in the line across sites, `excluded` by the config, `too_few_dates`, `dates_too_close` or `no_area`.

survival_optimum:
  description: The line of mortality on fry density, and the fry density that gives most smolts. One row.
  columns:
    intercept: Mortality at no density, a (per day).
    slope: Rise in mortality, b (per day), for each fry per m².
    slope_lower: Lower 95% limit of the slope.
    slope_upper: Upper 95% limit of the slope.
    slope_from_error: The slope that errors in the abundance estimates would give with no density dependence.
    correlation: Correlation of mortality with fry density.
    p_value: Two-sided p-value of the slope against zero.
    optimum_density: The fry density that gives most smolts (fish per m²); blank with no density dependence.
    optimum_lower: Its lower 95% bootstrap limit; blank with under five sites.
    optimum_upper: Its upper 95% bootstrap limit; also blank where there is none.
    peak_survivors: Smolts at the optimum (fish per m²).
    peak_lower: Their lower 95% bootstrap limit.
    peak_upper: Their upper 95% bootstrap limit.
    status: >-
      `ok`, `extrapolated` (the optimum lies outside the sites' densities), `unchecked` (no site has three dates, so the
      slope may come from error alone), `no_density_dependence` or `too_few_sites`.
    sites: Sites in the line.
    start: The day on which fry density is reckoned.
    end: The day on which survivors count as smolts.
    days: Days between them.

smolt_production:
  description: Smolts expected from each fry density. With no density dependence, it uses the sites' mean mortality.
  columns:
    fry_density: Density on the start day (fish per m²).
    smolt_density: Survivors on the end day (fish per m²).
    lower: Lower 95% bootstrap limit of the curve (fish per m²).
    upper: Upper 95% bootstrap limit of the curve (fish per m²).

open_population:
  description: The posterior of the Jolly-Seber model. It has no rows where abundance cannot be estimated.
  columns:
    parameter: >-
      Yearly `survival` and `capture` probability; `inclusion`, the share of the augmented size that is real;
      `first_year_entry`, the share of those present in the first year; `recruits` a year; or `abundance_<year>`.
    mean: Posterior mean.
    lower: Lower 95% credible limit.
    upper: Upper 95% credible limit.
    median: Posterior median.
    rhat: Rank-normalised split R-hat; above 1.01, the chains disagree.
    ess: Bulk effective sample size.

open_population_years:
  description: Captures and abundance in each year of the tagging study. Limits are 95% credible limits.
  columns:
    year: *year
    fished: Whether the year was fished.
    first_captures: Fish caught for the first time.
    recaptures: Fish caught that were marked in an earlier year.
    abundance: Posterior mean of the fish alive.
    abundance_lower: Lower limit of abundance.
    abundance_upper: Upper limit of abundance.
    density_per_ha: Fish per hectare; blank without `open_population.area_ha`.
    density_per_ha_lower: Lower limit of density.
    density_per_ha_upper: Upper limit of density.
    effective_size: Abundance times `open_population.effective_size_ratio`.
    effective_size_lower: Lower limit of effective size.
    effective_size_upper: Upper limit of effective size.
    predicted_catch: The mean catch that the model predicts (fish).
    predicted_catch_lower: Lower limit of the predicted catch.
    predicted_catch_upper: Upper limit of the predicted catch.
    effective_size_class: >-
      `under_50`, the size thought to be needed to avoid inbreeding; `under_500`, that needed to adapt in the long
      term; or `at_least_500`.

open_population_fit:
  description: The tagging study's totals, and the checks on its model. One row.
  columns:
    status: >-
      `ok`; the most serious doubt about a fit (`not_converged`, `few_recaptures`, `two_years`, `size_limits`,
      `poor_fit`); or why there is none (`no_recaptures`, `too_many_years`, `size_too_small`).
    fish: Different fish caught.
    recaptures: Captures in a later year than the first.
    augmented_size: The most fish that the model allows over the whole study.
    predictive_p: Two-sided posterior predictive p-value of the yearly catches; a small one means a poor fit.
    p_decline: Probability that there were fewer fish in the last year than in the first.
    rhat: The largest R-hat of any parameter.
    ess: The smallest effective sample size of any parameter.
    poor_fit: Whether `predictive_p` is under 0.05, even where `status` gives a more serious doubt.
    not_released: Fish that died or were kept at their last capture.

jolly_seber:
  description: >-
    Year-by-year Jolly-Seber estimates, for each year with a catch. The first and last years have no abundance, and the
    last two no survival. Nor has a year that lacks the recaptures.
  columns:
    year: *year
    abundance: Fish alive.
    se: Standard error of abundance; blank where abundance was raised to the fish known to be alive.
    survival: Yearly survival until the next year with a catch. By chance it can exceed 1.
    survival_se: Standard error of survival.
    rough: Whether under ten of the year's fish were recaptures, or under ten were caught again later.

recaptures:
  description: Fish caught in each year, by the year of their first capture. Pairs of years with none are left out.
  columns:
    first_year: The year of first capture.
    year: The year of capture; where it equals `first_year`, the row counts first captures.
    fish: Fish caught.
