adult_returns:
  description: Adults that returned, from mark-recapture, with the fish taken below the traps added.
  columns:
    river: &river The river.
    year: &year The year.
    name: &name The branch, or `all` for the whole river.
    size: &size The size group, or `all`.
    median: &median Median of the resamples (fish).
    p05: &p05 5th percentile (fish).
    p95: &p95 95th percentile (fish).
season_returns:
  description: "`adult_returns` by season. Fish whose season is not known are in none."
  columns: {river: *river, year: *year, name: *name, season: The season., size: *size, median: *median, p05: *p05, p95: *p95}
return_estimators:
  description: The three mark-recapture estimators side by side, for fish of all sizes that reached the traps.
  columns:
    river: *river
    year: *year
    name: *name
    estimator: "`schaefer`, `darroch` or `petersen`."
    chosen: Whether the other tables rest on this estimator.
    strata: Recovery strata in the river after pooling.
    without_tag_loss: The estimate from the recaptures as observed, with no tag loss (fish).
    median: *median
    p05: *p05
    p95: *p95
    repooled_percent: Resamples that needed more pooling than the observed recaptures did (%).
    weak_strata: Strata whose few recaptures carry much of the river's estimate.
    mixing_p: P value of a chi-square test that the tags of all release strata were recaptured at one rate.
    proportions_p: P value of a chi-square test that all recovery strata had the same share of tagged fish.
    may_be_biased: Whether both tests fail at 5%, and this estimator needs one of them to hold.
petersen_by_size:
  description: A pooled Petersen estimate of each size group from its own tags, for fish that reached the traps.
  columns:
    river: *river
    year: *year
    size: The size group.
    tagged: Fish tagged.
    catch: Fish examined for tags.
    recaptured: Tags found.
    without_tag_loss: The estimate with no tag loss (fish).
    median: *median
    p05: *p05
    p95: *p95
    equal_rates_p: P value of a chi-square test that the tags of all size groups were recaptured at one rate.
trap_efficiencies:
  description: The share of the passing fish that the recapture traps caught.
  columns:
    river: *river
    year: *year
    name: *name
    season: &season The season, or `all`.
    catch: Fish examined for tags.
    recaptured: Tags found.
    efficiency_percent: Catch over estimated fish (%, median).
    p05: &p05_percent 5th percentile (%).
    p95: &p95_percent 95th percentile (%).
fishery_removals:
  description: Fish removed by each fishery. Rows whose `name` is `all` include those of the branches.
  columns:
    river: *river
    year: *year
    name: *name
    fishery: The fishery or other cause.
    season: The season, or `all` where none was given.
    size: &one_size The size group.
    count: Fish removed; blank where not known.
    returns_percent: The count as a share of the size group's returns in the whole year (%).
escapement:
  description: Returns, removals and spawners, for each year that has given returns, tagging, or a catch with its exploitation rate.
  columns:
    river: *river
    year: *year
    name: *name
    size: *size
    basis: &basis "`given` for returns from `adult_runs`, `tags` for an estimate made here, or `catch` for one from `exploitation`."
    returns: Fish that returned (median).
    removals: Fish removed; blank where nothing is known of removals.
    spawners: Returns less removals (fish, median).
    p05: 5th percentile of the spawners; blank where the returns have no limits.
    p95: 95th percentile of the spawners.
    removals_complete: &removals_complete False where any removal is not known, so that the spawners are an upper limit.
adult_traits:
  description: What the returning fish were like. Values from `adult_biology` replace those from `adult_samples`.
  columns:
    river: *river
    name: *name
    year: The year; blank for values given for every year.
    season: *season
    size: *one_size
    n: Fish sampled.
    length: Mean fork length (cm).
    length_sd: Standard deviation of fork length (cm).
    length_skew: Skewness of fork length, positive with a tail of long fish; blank with under 30 fish.
    sexed: Fish behind the sex ratio; blank where it was given.
    female_percent: Females (%).
    previous_spawner_percent: Fish that had spawned before (%).
    hatchery_percent: Hatchery fish (%).
    eggs_per_fish: Eggs for each fish, males included.
egg_deposition:
  description: Eggs carried by the returns, and by the spawners.
  columns:
    river: *river
    year: *year
    name: *name
    stage: &stage "`returns`, before removals, or `spawners`, after those that are known."
    size: *size
    eggs: Eggs (median).
    p05: 5th percentile (eggs); blank where the returns have no limits.
    p95: 95th percentile (eggs).
    share_percent: The size group's share of the eggs (%).
    borrowed_biology: Whether lengths and sex ratios came from other years.
conservation_requirements:
  description: The conservation requirement of each river, branch and sub-area.
  columns:
    river: *river
    name: *name
    sub_area: &sub_area The sub-area, or `all`.
    area: Habitat (m²).
    eggs_required: Eggs required.
    msw_required: Multi-sea-winter spawners that would bring all those eggs in an average year.
    grilse_required: Grilse whose males would match the surplus of females among those spawners.
    msw_p50: Multi-sea-winter spawners that alone give a 50% chance of meeting the requirement.
    msw_p90: The same for a 90% chance.
    msw_p50_sub_areas: Multi-sea-winter spawners that alone give a 50% chance of meeting it in all sub-areas at once.
    msw_p90_sub_areas: The same for a 90% chance.
    eggs_p05: 5th percentile of the eggs required; the same as `eggs_required` where no limits were given.
    eggs_p95: 95th percentile of the eggs required.
conservation:
  description: Eggs against the conservation requirement.
  columns:
    river: *river
    year: *year
    name: *name
    sub_area: *sub_area
    stage: *stage
    eggs_per_m2: Eggs per m² of habitat (median).
    percent: Eggs as a share of the requirement (%, median).
    percent_p05: *p05_percent
    percent_p95: *p95_percent
    p_met: Probability that the requirement was met; blank where the returns have no limits.
    p_met_sub_areas: Probability that it was met overall and in all sub-areas at once; blank with fewer than two.
stock_status:
  description: Each river's category, year by year. It follows the limits of Scotland's conservation regulations, but is never the official one.
  columns:
    river: *river
    year: *year
    p_met: Probability that the year's spawners met the requirement, or its returns where no removals are known; blank where they have no limits.
    years: How many of this year and the four before have a `p_met`.
    mean_p_met: The mean of those.
    category: 1 where that mean is 0.8 or more, 2 where it is 0.6 or more, and otherwise 3.
    percent: The year's eggs as a share of the requirement (%, median).
    basis: *basis
    removals_complete: *removals_complete
adult_series:
  description: Year-by-year numbers of adults. A number given in `adult_runs` wins over one estimated here.
  columns:
    river: *river
    name: &series_name The branch, `all` for the whole river, or for a `count` the fence.
    measure: &any_measure "`catch`, `returns`, `spawners` or a fence's `count`."
    size: *one_size
    year: *year
    value: Fish.
    region: The river's region, where given.
    three_sw: In a catch of `msw` fish, those of three or more sea winters; blank where they cannot be told apart.
adult_trends:
  description: The last year of each series against the years before it.
  columns:
    river: *river
    name: *series_name
    measure: *any_measure
    size: *one_size
    year: The last year of the series.
    value: Fish in that year.
    years: Years in the series.
    five_year_mean: Mean of the five calendar years before (fish); blank with fewer than three of them.
    five_year_change_percent: Difference from that mean (%).
    long_term_mean: Mean of all earlier years (fish); blank with fewer than three.
    long_term_change_percent: Difference from that mean (%).
    rank: The last year's place in the series, where 1 is the lowest.
catch_per_effort:
  description: Anglers' catch for their effort, from the rows of `adult_catches` that give `effort`.
  columns:
    river: *river
    year: *year
    effort: Rod days.
    grilse: Grilse caught.
    msw: Multi-sea-winter fish caught.
    grilse_per_rod_day: Grilse for each rod day.
    msw_per_rod_day: Multi-sea-winter fish for each rod day.
sea_ages:
  description: The curves of log weight that separate the sea ages, two or three of them.
  columns:
    river: *river
    sex: &sex "`female`, `male` or `unknown`."
    n: Fish weighed.
    basis: The sex that the curves were fitted to; `all` where this sex alone showed fewer ages; `set` where `adults.weight_breaks` gave the breaks.
    break_weight: Lighter fish are taken as grilse (kg).
    grilse_weight: Median weight of grilse (kg).
    grilse_sd: Standard deviation of their natural log weight.
    msw_weight: Median weight of multi-sea-winter fish, less any of three sea winters that have their own curve (kg).
    msw_sd: Standard deviation of their natural log weight.
    grilse_percent: Grilse in the mixture (%).
    misclassified_percent: Fish expected to be on the wrong side of the break (%); blank where a break was set and no curves fit.
    three_sw_break: Fish of this weight or more are taken to have had three sea winters (kg); blank with two ages.
    three_sw_weight: Median weight of those fish (kg).
    three_sw_sd: Standard deviation of their natural log weight.
    three_sw_percent: Their share of the mixture (%).
weight_bands:
  description: Fish by band of weight, with the numbers that `sea_ages` expects.
  columns:
    river: *river
    sex: *sex
    weight: The middle of the band (kg).
    fish: Fish weighed.
    grilse: Grilse expected.
    msw: Multi-sea-winter fish expected.
fence_totals:
  description: Each season's total at a fence or counter, with the days that were not counted filled in.
  columns:
    river: *river
    fence: &fence The fence, counter or trap.
    size: *one_size
    year: *year
    basis: "`counted`, or `filled` for a season with gaps. There is no total for `under_way` or `none`."
    counted: Fish counted, net of any that went down.
    total: Fish in the whole season, as used in `adult_series`.
    p05: 5th percentile of a filled total (fish).
    p95: 95th percentile of a filled total (fish).
    not_counted: The days that were not counted, in words.
run_curves:
  description: How each season's count built up. A season that lacks over 5% of its run is left out.
  columns:
    river: *river
    fence: *fence
    size: *one_size
    year: *year
    date: The day.
    count: Fish counted for that day.
    percent: Share of the season's fish counted by then (%).
run_timing:
  description: When each season's fish passed.
  columns:
    river: *river
    fence: *fence
    size: *one_size
    year: *year
    count: Fish counted in the season.
    date_25: The day by which a quarter had passed.
    date_50: The day by which half had passed.
    date_75: The day by which three quarters had passed.
    first_season_percent: Fish that passed in the first of `adults.seasons` (%).
in_season_rules:
  description: The count by each review date that best told good years from poor ones.
  columns:
    river: *river
    fence: *fence
    size: *one_size
    review: &review The review date as month-day, or `end` for the whole season.
    measure: What a year is judged by, the river's `spawners` or else its `returns`.
    target: A good year has at least this many (fish).
    threshold: A count above this predicts a good year (fish).
    years: Years with both a count and an outcome.
    good_hits: Good years predicted to be good.
    good_misses: Good years predicted to be poor.
    poor_hits: Poor years predicted to be poor.
    false_alarms: Poor years predicted to be good.
    hit_percent: Years predicted correctly (%).
    tested_hit_percent: Years predicted correctly by a threshold chosen without them (%).
    guess_percent: Years that always predicting the commoner outcome would get right (%).
    best: Whether this is the rule to use for the river and size group.
    beats_guess: Whether the rule, when tested, was right more often than guessing. If not, it is of no use.
in_season_record:
  description: What each in-season rule predicted for each year.
  columns:
    river: *river
    fence: *fence
    size: *one_size
    review: *review
    year: *year
    count: Fish counted by the review date.
    outcome_value: The river's spawners or returns; its returns where spawners are not known and returns fell short.
    call: "`good` or `poor`."
    outcome: "`good` or `poor`; blank where not yet known."
smolt_runs:
  description: The smolt run of each year.
  columns:
    river: *river
    name: *name
    year: &smolt_year The year in which the smolts left.
    basis: "`count`, or `tags` for a Petersen estimate, made period by period where there are several."
    smolts: Smolts.
    p05: 5th percentile (smolts); blank for a count.
    p95: 95th percentile (smolts).
    efficiency_percent: The share of the run that the trap caught (%).
smolt_survival:
  description: Survival from smolt to returning adult.
  columns:
    river: *river
    name: *name
    year: *smolt_year
    size: The size group, or `all` once every sea age is back.
    returns: Adults of that group from these smolts.
    survival_percent: Returns over smolts (%).
    p05: 5th percentile from the smolt run's error alone (%).
    p95: 95th percentile from the same (%).
sibling_pairs:
  description: The pairs of consecutive years behind the forecasts, without excluded years.
  columns:
    river: *river
    name: *name
    measure: &measure "`catch` or `returns`."
    year: The year of the multi-sea-winter fish.
    grilse: Grilse in the year before.
    msw: Multi-sea-winter fish.
    ratio: Grilse over multi-sea-winter fish; blank where either is 0.
sibling_models:
  description: Least squares of multi-sea-winter fish on the grilse of the year before.
  columns:
    river: *river
    name: *name
    measure: *measure
    n: Pairs of years.
    intercept: Intercept (fish).
    slope: Multi-sea-winter fish for each further grilse.
    p_value: Two-sided P value of the slope.
    r_squared: &r_squared Share of the variance that the regression explains.
    durbin_watson: &durbin_watson Durbin-Watson statistic; well under 2 when errors run on from year to year.
    p_autocorrelation: &p_autocorrelation P value of that statistic against positive autocorrelation.
    p_variance: &p_variance P value against uneven variance (Breusch-Pagan, in Koenker's form).
    p_linearity: &p_linearity P value against curvature (RESET).
    p_normality: &p_normality P value against non-normal residuals (Shapiro-Wilk).
    misfit: &misfit >-
      Those four checks that have P < 0.05, as a list of `autocorrelation`, `uneven variance`, `curvature` and
      `non-normal`, or else `none`. Blank where there are no residuals to check.
    stepwise_model: The equation once sea temperatures have had the chance to enter; blank without temperatures.
    stepwise_r_squared: Share of the variance that it explains.
temperature_effects:
  description: What each sea temperature adds to the regression on grilse, and how it goes with the grilse themselves.
  columns:
    river: *river
    name: *name
    measure: *measure
    variable: "`T1`, `T2` or `T3`."
    n: Pairs of years with this temperature.
    coefficient: Multi-sea-winter fish for each further degree, with grilse as the only other term.
    p_value: Two-sided P value of that coefficient.
    added_r_squared: Share of the variance that it explains beyond grilse alone.
    entered: Whether it is in the stepwise model.
    grilse_r: Its correlation with the grilse, over all years that have both.
    grilse_p_value: Two-sided P value of that correlation.
    log_grilse_r: Its correlation with ln(1 + grilse).
    log_grilse_p_value: Two-sided P value of that correlation.
forecasts:
  description: Each method's forecast for the year after a series ends.
  columns:
    river: *river
    name: *name
    measure: *measure
    target: &target "`msw` or `grilse`."
    year: The year forecast.
    method: &method >-
      `mean`, `latest`, `smoothed`, `trend`, `ratio`, `smoothed_ratio`, `regression`, `log_regression`,
      `lagged_regression`, `temperature`, `kernel`, or `pooled` for the mixture of those that scored best.
    forecast: &forecast The forecast (fish), which is the median of the method's distribution.
    lower: &lower Lower prediction limit at `forecasts.level` (fish); above 0 unless the series has had a year with no fish.
    upper: &upper Upper prediction limit (fish).
    recommended: Whether this is the method to use.
    verdict: >-
      The record of that method: `beats_mean` where its `crps` is below the recent mean's, `none_beats_mean` where it is
      not, or `untested` for want of years.
    extrapolated: Whether the grilse behind the forecast lie outside those of all earlier pairs.
    n: Years or pairs of years used.
    model: The equation, or the method in words.
    r_squared: *r_squared
    durbin_watson: *durbin_watson
    p_autocorrelation: *p_autocorrelation
    p_variance: *p_variance
    p_linearity: *p_linearity
    p_normality: *p_normality
    misfit: *misfit
hindcasts:
  description: What each method would have forecast one year ahead, from the years before alone.
  columns:
    river: *river
    name: *name
    measure: *measure
    target: *target
    year: The year forecast.
    method: *method
    forecast: *forecast
    lower: *lower
    upper: *upper
    actual: The actual number (fish).
forecast_skill:
  description: The methods' hindcasts compared, on the years that all of them could forecast.
  columns:
    river: *river
    name: *name
    measure: *measure
    target: *target
    method: *method
    n: Years compared.
    mae: Mean absolute error (fish).
    bias: Mean of forecast less actual (fish).
    coverage: Share of years inside the prediction interval.
    skill: Share of the recent mean's error that the method avoided; negative where it did worse.
    years_closer: Years in which it came closer than the recent mean.
    crps: Continuous ranked probability score of the whole distribution, on ln(1 + fish), with more weight on recent years; lower is better.
    too_narrow: Whether `coverage` is more than 15 percentage points under `forecasts.level`.
harvest_outlook:
  description: Next year's returns and their eggs, before any fishing.
  columns:
    river: *river
    name: *name
    year: &next_year The year of the advice.
    method: The forecast of multi-sea-winter fish that the advice rests on.
    grilse: Grilse expected (median).
    msw: Multi-sea-winter fish expected (median).
    eggs: Eggs in the returns (median).
    eggs_p05: 5th percentile (eggs).
    eggs_p95: 95th percentile (eggs).
    eggs_required: The conservation requirement (eggs).
    p_met: &p_met Probability of meeting the requirement; blank where there is none.
    planned_grilse: Grilse in the planned harvest.
    planned_msw: Multi-sea-winter fish in the planned harvest.
    grilse_method: The forecast of grilse that the advice rests on.
    p_met_lowest: The least `p_met` when one of the two forecasts is by `latest`, or by a member of its pool.
    p_met_highest: The greatest of those.
    doubts: >-
      A list of `methods disagree` (those two are over 0.25 apart), `falling run` (a sea age is down by over a third),
      `old record` (it ends before another in the project), `short record` (too short to test) and
      `missing years` (among the recent ones), or else `none`.
harvest_grid:
  description: The cost of each pair of harvests, with no angling.
  columns:
    river: *river
    name: *name
    year: *next_year
    grilse: Grilse harvested.
    msw: Multi-sea-winter fish harvested.
    egg_loss_percent: &egg_loss Eggs lost, as a share of those in the returns (%, median).
    p_met: *p_met
harvest_scenarios:
  description: The cost of each named scenario.
  columns:
    river: *river
    name: *name
    year: *next_year
    scenario: The scenario.
    egg_loss_percent: *egg_loss
    egg_loss_lower: &loss_lower Lower 95% limit (%).
    egg_loss_upper: &loss_upper Upper 95% limit (%).
    p_met: *p_met
angling_rules:
  description: The cost of each pair of opening and mid-season angling rules, with the planned harvest.
  columns:
    river: *river
    name: *name
    year: *next_year
    review_season: The first season under the mid-season rule.
    opening: "`retention` of grilse, `release` of all fish, or `closed`."
    mid_season: The same, after the review.
    egg_loss_percent: *egg_loss
    egg_loss_lower: *loss_lower
    egg_loss_upper: *loss_upper
    p_met: *p_met
    added_risk: How far angling lowers that probability below its value with angling closed all year.
