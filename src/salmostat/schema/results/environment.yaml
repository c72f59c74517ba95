site_measurements:
  description: One value for each site, year and measured variable.
  columns:
    site: The site.
    year: The year of the samples.
    variable: What was measured.
    value: The mean of the site's results in the year, in `unit`. Those below detection count as `measurements.below_detection` says.
    unit: The variable's commonest unit, to which all its results were converted.
    results: The number of results.
    below_detection: How many of them were below the detection limit.
    above_range: How many were above the method's range, and count as its limit.
    value_if_zero: The value if every result below detection were zero.
    value_if_limit: The value if every result below detection were at its limit.
    x: Easting in the working CRS, m.
    y: Northing in the working CRS, m.

measurement_variables:
  description: Each measured variable, and whether it is mapped. The statistics are of the site values of all years, unweighted.
  columns:
    variable: What was measured.
    topic: "`chemistry`, `habitat` or `other`, which decides its chapter."
    unit: The unit of all its values.
    sites: The number of sites with a result.
    results: The number of results.
    below_detection: How many results were below the detection limit.
    above_range: How many results were above the method's range.
    minimum: The least site value, in `unit`.
    median: The median site value, in `unit`.
    maximum: The greatest site value, in `unit`.
    mean: The mean site value, in `unit`.
    mean_if_zero: The mean if every result below detection were zero.
    mean_if_limit: The mean if every result below detection were at its limit.
    status: "`kept`, or why it is not mapped: `correlated`, `below detection` (over half its results), `few sites` or `constant`."
    shown_by: For a correlated determinand, the kept one that it follows most closely.
    correlation: Its correlation with that one.

measurement_correlations:
  description: Pearson correlations between the site values of determinands, where ten or more pairs exist. Each pair is listed both ways.
  columns:
    variable: One determinand.
    other: The other.
    "n": The number of sites and years with both.
    correlation: Pearson's correlation.

season_ranks:
  description: Rainfall and river flow in the survey season and in each of its months, ranked against the baseline years.
  columns:
    variable: "`rainfall` or `flow`."
    station: The gauge or area.
    year: The year in which the season ends.
    period: "`season`, or the name of one of its months."
    value: Total rainfall, mm, or mean flow, m³/s.
    baseline_from: The baseline's first year.
    baseline_to: The baseline's last year.
    baseline_years: The baseline years in which the station has this period complete. With under ten there is no rank.
    baseline_mean: The mean of those years, in the unit of `value`.
    percent_of_baseline: The value as a percentage of that mean.
    rank: Its place among the baseline years and itself; 1 is the lowest, and ties share the lower place.
    out_of: The number of years ranked.
    percentile: 100 × rank / (out_of + 1), with ties at their middle place.
    category: One of seven classes, from `exceptionally low` to `exceptionally high`. The names are the Environment Agency's, and the percentile limits are our own.
    x: The station's easting in the working CRS, m.
    y: The station's northing in the working CRS, m.

sac_condition:
  description: The condition and trend of each protected site (Special Area of Conservation).
  columns:
    name: The protected site.
    condition: "`Favourable`, `Unfavourable`, `Destroyed` or `Not assessed`."
    fry_trend: "`Declining`, `Recovering` or `No Change`; blank with one survey, or too few sites."
    parr_trend: The same for parr.
    overall_trend: The trend of either life stage, or `No Change` if they conflict.
    reason: Why it has that condition.

sac_surveys:
  description: What each protected site's condition rests on, survey by survey.
  columns:
    name: The protected site.
    year: The year of the survey.
    frame: "`common` if the project has a common frame, else `surveyed`."
    basis: "`design`, or `indicative` where sites count equally."
    "n": The sites with a density for both fry and parr; the smaller number, if they differ.
    found: Whether the survey caught the species at any site there, in any frame.
    overall: The overall grade.
    overall_close: Whether it could easily have gone the other way, as in `grades`.
    benchmark_source: Where the benchmark behind that grade came from, as in `grades`.
    fry_mean: Mean density of fry, fish per m².
    fry_lower: Its lower 90% limit.
    fry_upper: Its upper 90% limit.
    fry_benchmark: The benchmark for fry, fish per m².
    fry_level: The mean as if every survey had fished the same strata or sites. The trend is taken from this.
    parr_mean: Mean density of parr, fish per m².
    parr_lower: Its lower 90% limit.
    parr_upper: Its upper 90% limit.
    parr_benchmark: The benchmark for parr, fish per m².
    parr_level: The same as `fry_level`, for parr.
    frame_share: The share of the protected site's frame that the survey covered, as in `grades`.

rod_catch_pairs:
  description: Each national and regional juvenile density beside the rod catch of its parents' year.
  columns:
    frame: "`common` if the project has a common frame, else `surveyed`."
    scale: "`national` or `region`."
    name: The region, or `all`.
    lifestage: Fry or parr.
    year: The year of the juvenile survey.
    basis: "`design`, or `indicative` where sites count equally."
    "n": The number of sites.
    mean: Mean juvenile density, fish per m². With no design it is adjusted for changes in the sites fished.
    lower: Its lower 90% limit.
    upper: Its upper 90% limit.
    benchmark: The benchmark density, fish per m².
    grade: The life stage's grade.
    benchmark_source: Where the benchmark came from, as in `estimates`.
    spawner_year: The year of the catch.
    rivers: The number of rivers with a catch that year.
    coverage: The share of the area's usual catch that those rivers give, 0 to 1.
    catch: Grilse and multi-sea-winter fish caught.
    wetted_area: The wetted area of those rivers, or else of the region, km².
    catch_per_km2: The catch for each km² of wetted area.
    used: Whether the pair is drawn and fitted. The coverage must be 0.9 or more, and the survey like the others.

rod_catch_fits:
  description: How closely juvenile density follows rod catch and, across regions, the Ricker curve R = a S exp(−b S).
  columns:
    scale: "`national` or `region`."
    lifestage: Fry or parr.
    "n": The number of pairs. Those with no catch count here, but are not in the Ricker fit.
    correlation: Pearson's correlation of density with catch, or for regions with catch per km². It needs three pairs.
    within_correlation: The same for each region's departures from its own means.
    a: The slope at the origin, for R in fish per m² and S in catch per km².
    a_lower: Its lower 90% limit.
    a_upper: Its upper 90% limit.
    b: The strength of density dependence, km² per fish caught.
    b_lower: Its lower 90% limit.
    b_upper: Its upper 90% limit.
    peak_catch_per_km2: The catch at the curve's peak, 1 / b. Blank unless b is clearly positive and the catches reach it.
    peak_density: The density at the peak, fish per m².
    relation: >-
      What `correlation` shows: `positive`, `negative`, `little` where it is within 0.3 of zero, or `too_few_points`
      with under eight pairs. Blank where catch or density never varies.
