fish_sizes:
  description: The size of the fish in each sample in which any were measured or weighed.
  columns:
    site: The site.
    date: The day of the visit.
    year: The year.
    visit: The visit, as in `site_densities`.
    species: The species.
    lifestage: The life stage.
    measured: How many fish have a length.
    mean_length: Their mean length (mm).
    weighed: How many fish have a weight that fits their length.
    mean_weight: The mean weight of a fish (g).
    weight_from: >-
      `weights` where fish were weighed, or `lengths` where the species' own length-weight line gave the weight.
    condition: The mean of Fulton's condition factor, 100,000 × g / mm³, over the fish both weighed and measured.
