catch_totals:
  description: >-
    Every fish in the files of catches, analysed or not. The reasons for leaving fish out are notes in `problems`.
  columns:
    species: The species; `unnamed` if it is blank.
    lifestage: The life stage; `all` for fish that were given none.
    fish_read: Fish in the files, after any corrections to their counts. Recaptures are not counted again.
    fish_used: Fish in the checked catches.
    fish_left_out: Fish that were read but not used.

length_breaks:
  description: For catches with one row a fish, the lengths at which fish with no age were divided into fry and parr.
  columns:
    species: The species.
    year: The year.
    site: A site that has a break of its own; blank for all other sites.
    break_mm: The length from which a fish is a parr (mm).
    basis: >-
      `given` in the config, or found in the histogram of the `site`, of the `year` or of `all years`.
    fry: Fish below the break.
    parr: Fish at or above the break.
    near_break: >-
      Fish within 3 mm of the break or, with classes wider than 6 mm, in the thinner of the two classes beside it. Their
      stage is the least sure.
    class_mm: The width of the classes in which lengths were recorded (mm); 1 for fish measured to the millimetre.
    agreement: >-
      Of that species' and year's fish whose life stage or age is given, the share (0 to 1) that the breaks would have
      put in the same stage. Blank with fewer than ten such fish.

length_histogram:
  description: For catches with one row a fish, the fish measured, in classes of 2 mm.
  columns:
    species: The species.
    year: The year.
    length_mm: The lower edge of the class (mm).
    lifestage: The life stage that the fish were given; `all` if none.
    fish: How many fish.
