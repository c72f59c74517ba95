problems:
  description: Everything that was wrong with the inputs or limited a result, and what was done about it.
  columns:
    severity: "`error` (an impossible value), `warning` (a result may be missing or changed) or `note` (for the record)."
    file: The input file; blank where the problem belongs to no one file.
    line: The line of the file, counting from 1.
    column: The column, under the file's own header.
    problem: What was found.
    action: The remedy for an error; otherwise what was done.

capture_fit:
  description: The capture model in one row. The figures of a saved model are those of its original fit.
  columns:
    visits: Removal visits fitted, those with two or more passes and at least one fish.
    parameters: Coefficients estimated. A random effect counts for the share of it that the data decide.
    loglik: Log-likelihood, conditional on each sample's total and without the multinomial constant.
    dispersion_within: Dispersion within visits; 1 is what chance alone gives. Blank with too few data.
    dispersion_between: Dispersion between visits. The larger dispersion inflates the variances if above 1.
    bic: BIC adjusted for dispersion.
    formula: The model's terms.
    origin: "`fitted` to these catches, `saved` by another project, `stated` in the config, or `none` where there is no capture probability."
    few_visits: Whether the model was fitted to under ten visits, which makes its correction rough.
    visit_sd: >-
      Standard deviation of the logit of capture probability between visits, which site intervals allow for. It is
      taken as 0.5 for a stated probability, and for a saved model of version 1.

capture_coefficients:
  description: The capture model's coefficients, on the logit scale. Numbers are centred on their fitted means.
  columns: &coefficients
    coefficient: The column of the design matrix. A level is set against its factor's first level.
    estimate: The estimate.
    se: Its standard error, allowing for dispersion.

capture_effects:
  description: Partial effects on first-pass capture probability, about its mean over the fitted samples.
  columns:
    <<: &effects
      variable: The variable that changes, or `team and area` for each team joined with the areas that it fished.
      kind: "`curve` for a number, `levels` for a factor, `area` for a smooth over areas, or `combined`."
      by: The factors that the variable interacts with, if any.
      group: Their levels for this row.
      level: The variable's level, if it is a factor.
      x: The variable's value, if it is a number.
      visits: Fitted visits at this level.
      lower: Lower 95% pointwise limit.
      upper: Upper 95% pointwise limit.
    p: Capture probability on the first pass, or on a later one where the level or group says so.

capture_residuals:
  description: For each multi-pass visit with fish, the share of its catch taken on the first pass.
  columns:
    visit: The visit.
    site: Its site.
    date: Its date.
    team: Its team.
    count: Fish caught, of all species and life stages.
    observed: The share of them caught on the first pass.
    expected: The share that the model expects.
    residual: Pearson residual of the first-pass catch, not scaled by the dispersion.

capture_selection:
  description: Every candidate tried in selecting the capture model; empty unless `capture.scope` is set.
  columns:
    step: The step; 0 is the starting model.
    move: The change tried.
    parameters: The candidate's coefficients; blank if it could not be fitted.
    bic: Its BIC, adjusted with the starting model's dispersion.
    chosen: Whether this move was taken.
    formula: The candidate's terms.

site_densities:
  description: The fish of each species and life stage at each visit, by the estimator that suits its method.
  columns:
    site: The site.
    date: The visit's date.
    source_line: The visit's first line in its file, counting from 1.
    species: The species.
    lifestage: The life stage.
    passes: Passes fished.
    count: Fish caught on all passes. A marked fish that was caught again counts both times.
    area: Area fished, in m².
    p_cum: Probability of capture on at least one of the passes of a removal visit.
    density: >-
      Fish per m². It is 0 where nothing was caught, and otherwise blank with no area or no capture probability. A plain
      count never has one, and a timed visit has one only through a calibration.
    lower: Lower 90% limit. For removal it allows for catch error, the visit effect and the model's error.
    upper: Upper 90% limit.
    benchmark: The density to expect of healthy habitat of this kind, in fish per m².
    difference: Density less benchmark, in fish per m².
    difference_percent: That difference as a percentage of the benchmark.
    benchmark_source: "`network`, `sites`, or `fitted` to this project's own catches."
    p_first: Probability of capture on the first pass.
    year: The visit's year.
    visit: The visit's identifier.
    team: The team.
    x: Easting in the working CRS, in m.
    y: Northing in the working CRS, in m.
    region: The site's region.
    order: The site's river order.
    source_file: The file that holds the visit.
    method: "How the visit was fished: `removal`, `mark_recapture`, `timed` or `count`."
    abundance: >-
      Fish at the site, by removal or mark-recapture. It includes those taken by a timed sweep just before the passes.
    abundance_lower: Its lower 90% limit; never below the number of different fish handled.
    abundance_upper: Its upper 90% limit; blank where no marked fish was caught again.
    per_100m: Abundance per 100 m of river.
    per_minute: Fish caught per minute, at a timed visit.
    p_source: "Whose capture probability a removal sample has: `model`, or `simpler model` where that failed."
    class: The density's class, from `classes` in the config; blank with no density, or no limits for this fish.
    biomass: The density times the mean weight in `fish_sizes`, in g per m².

timed_calibration:
  description: >-
    How the timed visits in `catches` become densities, for each species and life stage; empty with no timed visits.
  columns:
    species: The species.
    lifestage: The life stage.
    pairs: Occasions with both a timed catch and a removal or mark-recapture density.
    sites: The sites of those pairs.
    slope: Fish per m² for each fish caught per minute.
    slope_se: Its standard error, including that of the capture model behind the pairs.
    scatter: Coefficient of variation of density about the line, beyond the chance in counting.
    r_squared: Squared correlation of density with catch per minute.
    status: "`ok`, `too_few_pairs`, or `no_relation` where density does not clearly rise with the catch."

benchmark_fit:
  description: The benchmarks fitted to this project's own catches; empty where all were supplied.
  columns:
    species: The species.
    lifestage: The life stage.
    formula: The model's terms.
    visits: Visits fitted.
    overdispersion: α of the negative binomial, whose variance is μ + αμ².
    year: The good year predicted for.
    doy: The day of the year predicted for.
    pressures: The values at which pressures were held.
    max_uca: The cap on catchment area, in km², if the model uses it.

benchmark_coefficients:
  description: The fitted benchmarks' coefficients, on the scale of log density.
  columns:
    species: The species.
    lifestage: The life stage.
    <<: *coefficients

benchmark_effects:
  description: Partial effects in the fitted benchmarks, about the mean fitted density.
  columns:
    species: The species.
    lifestage: The life stage.
    <<: *effects
    density: Fish per m².
