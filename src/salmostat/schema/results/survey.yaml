estimates:
  description: Mean density for each area, per unit length of river, with its benchmark and grade.
  columns:
    <<: &area
      frame: "`surveyed`, or `common` for the river orders that every survey covered."
      scale: "`national`, `region`, `stratum`, `order`, `sac`, `catchment`, or a column in `survey.scales`."
      name: The area; `all` at the national scale.
      basis: "`design`, or `indicative` where no design was given and sites count equally."
    year: The survey's year.
    species: The species.
    lifestage: The life stage.
    n: Sites.
    mean: Weighted mean, in fish per m².
    se: Its sampling standard error, by local neighbourhoods.
    lower: Lower 90% limit as NEPS has it; may be below zero.
    upper: Upper 90% limit as NEPS has it.
    benchmark: The area's benchmark, in fish per m².
    grade: >-
      1 (healthy) to 3 (poor); blank with no benchmark or under five sites. Against a fitted benchmark it is only a
      comparison with the river's own best years.
    se_total: Standard error from sampling, capture probability and calibration. It corrects `se`, which runs low.
    lower_total: Lower 90% limit from all these errors, allowing for skew and few sites.
    upper_total: Upper 90% limit from all these errors, allowing for skew and few sites.
    p_above_benchmark: Probability that the true mean is above the benchmark, allowing also for a fitted one's error.
    close: Whether there is one chance in four, or more, that the true mean lies beyond a boundary of the grade.
    best_grade: The grade at the upper quartile of what the true mean could be.
    worst_grade: The grade at the lower quartile.
    benchmark_source: "`network`, `sites`, or `fitted` to this project's own catches."
    missing: Sites that were fished but have no density, and so are not in the mean.
    frame_share: The share of the area's frame, from 0 to 1, in the strata that have a mean; blank with no design.

grades:
  description: >-
    The grades of each area and species that has one, from 1 (healthy) to 3 (poor). Against a fitted benchmark they
    are only a comparison with the river's own best years.
  columns:
    <<: *area
    year: The survey's year.
    species: The species.
    fry: The grade for fry.
    parr: The grade for parr.
    overall: The two combined.
    fry_close: Whether the fry grade could easily have gone the other way.
    parr_close: Whether the parr grade could easily have gone the other way.
    overall_close: Whether that would have changed the overall grade.
    benchmark_source: "`network`, `sites`, or `fitted` to this project's own catches."
    missing: As in `estimates`; the larger of the numbers for fry and parr.
    frame_share: As in `estimates`; the smaller of the shares for fry and parr.

occupancy:
  description: The share of river length where at least one fish was caught. It is not corrected for fish missed.
  columns:
    <<: *area
    year: The survey's year.
    species: The species.
    lifestage: The life stage.
    n: Sites.
    mean: The weighted share, from 0 to 1.
    se: Its standard error, by local neighbourhoods.
    lower: Lower 90% limit as NEPS has it; may be below 0.
    upper: Upper 90% limit as NEPS has it; may be above 1.
    lower_bounded: Lower 90% binomial limit at the effective number of sites; the one to show.
    upper_bounded: Upper 90% binomial limit at the effective number of sites.

changes:
  description: >-
    The change in mean density from each survey to the next, and from the first to the last. It is for the strata
    fished in both or, with no design, the sites fished in both.
  columns:
    <<: *area
    species: The species.
    lifestage: The life stage.
    from_year: The earlier survey.
    to_year: The later survey.
    from_n: Sites compared in the earlier survey.
    to_n: Sites compared in the later survey.
    revisited: Sites in both.
    change: The later mean less the earlier, in fish per m².
    change_percent: That change as a percentage of the earlier mean.
    se: Its sampling standard error, allowing for revisited sites.
    lower: Lower 90% limit from sampling alone.
    upper: Upper 90% limit from sampling alone.
    se_total: Standard error from sampling, capture probability and calibration. It corrects `se`, which runs low.
    lower_total: Lower 90% limit from both, allowing for few sites; blank where neither survey caught a fish.
    upper_total: Upper 90% limit from both, allowing for few sites.
    clear: Whether the total interval leaves out zero, and both surveys had at least five sites.
    sites_differ: >-
      Whether some sites were left out because only one survey fished them or their stratum. The change is then not
      the difference between the two rows of `estimates`.

design_outcomes:
  description: >-
    What became of each survey's sites, by their `status` in the design, and the length of river that can be fished.
    `drawn` and `reserves` add up to `sampled`, `missed` and `non_target`.
  columns:
    year: The survey's year.
    scale: "`stratum`, or `national` for all the strata of the design."
    name: The stratum; `all` at the national scale.
    drawn: Sites that were due to be fished. Where the design has no `role`, the reserves that were tried are among them.
    reserves: Reserves that were tried; blank where the design has no `role`.
    sampled: Sites that were sampled.
    missed: Sites that were not sampled, though not known to be non-target.
    non_target: Sites with no river to fish.
    replaced: Sites whose place was taken by a reserve that was sampled; blank where the design has no `role`.
    frame_km: The frame's length in `strata`, or else the sum of the weights of the sites tried, in km.
    target_km: The frame less its non-target river, in km; blank where no site was tried.
    se: Its standard error, in km.
    lower: Its lower 90% binomial limit, in km.
    upper: Its upper 90% binomial limit, in km.

site_weights:
  description: The sites that count in each survey, and the length of river that each stands for.
  columns:
    year: The survey's year.
    site: The site.
    stratum: Its stratum; `all` with no design.
    design_weight: Its weight in the design, in km; 1 with no design.
    weight: Its weight once the sampled sites stand in for those missed, and non-target river is taken off.
    region: The region that it counts towards.

measurement_estimates:
  description: The mean of each measured variable for each area.
  columns:
    <<: *area
    year: The survey's year.
    variable: What was measured.
    n: Sites.
    mean: Weighted mean.
    se: Its standard error, by local neighbourhoods.
    lower: Lower 90% limit. For a share it is at least 0, and for a variable of 0s and 1s it is binomial.
    upper: Upper 90% limit. For a share it is at most 1, or 100%.
    unit: The unit of the mean.
    compared_with: >-
      For the region with the highest mean, that with the lowest; for the largest river order, the smallest. Only
      areas with at least five sites count. Blank on all other rows.
    clear: Whether this area's interval and that of `compared_with` do not meet. False where there is no comparison.
