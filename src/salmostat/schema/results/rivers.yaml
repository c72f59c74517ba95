network:
  description: The river network after mending, a row an edge. The Parquet file has the lines, drawn downstream.
  columns:
    edge: The line's name. The parts of one that was divided end in `_1`, `_2` and so on, and one added across a lake in `_lake`.
    order: Strahler order.
    uca: Upstream catchment area at the downstream end, in km². Blank with neither local areas nor terrain.
    distance_to_sea: The shortest way downstream from the downstream end to an outlet, plus any distance in `network.mouths`, in km.
    length_km: The edge's length, in km.
    uca_upstream: Upstream catchment area at the upstream end, in km².
    lake: Whether the network marks the line as crossing still water.
    from_node: The node at its upstream end.
    to_node: The node at its downstream end.
    main_inflow: The edge that gradient and land cover follow upstream; blank at a source.
    river: The river's name supplied on the line. The column is there only if some line has one.
    stratum: The stratum supplied on the line. The column is there only if some line has one.
    width: The wetted width supplied on the line, in m. The column is there only if some line has one.
    benchmark_<species>_<lifestage>: The benchmark supplied on the line, in fish per m².

network_faults:
  description: The places on the network to look at, most serious first. The Parquet file has them as points.
  columns:
    fault: >-
      `duplicate`, `overlap`, `overlap_values`, `side_by_side`, `multi_part`, `unsplit_junction`, `gap`,
      `lake_crossing`, `reversed`, `loop`, `possible_gap`, `lake_outlet`, `inland_outlet`, `falling_value`,
      `second_outlet`, `uphill`, `three_way`, `braid`, `off_terrain` or `terrain_edge`.
    edge: The line, under its name in the input.
    x: &x Easting, in the working CRS.
    y: &y Northing, in the working CRS.
    severity: "`warning` where a result may be affected, else `note`."
    mended: Whether the lines were changed.
    problem: What was found.
    action: What was done, or what to do.
    source_file: The file that holds the line.

node_covariates:
  description: The habitat at every source, confluence and outlet. A confluence has the values of the river below it.
  columns:
    node: The node's number, as in `network`.
    x: *x
    y: *y
    <<: &covariates
      order: Strahler order.
      altitude: Height on the terrain model, in m.
      gradient: Fall over the reach upstream, in %; 0 where the terrain seems to climb.
      uca: Upstream catchment area, in km².
      distance_to_sea: The shortest way downstream to an outlet, in km.
      conifer: Share of the strip upstream under conifers, in %.
      deciduous: Share of the strip under deciduous trees, in %.
      mixed: Share of the strip under mixed woodland, in %.
      urban: Share of the strip that is built up, in %.
      <scale>: For each layer of `boundaries`, the area that holds it. Strata have their latest outlines.

site_covariates:
  description: Each site's place on the network and its habitat there. A value given with the site wins.
  columns:
    site: The site.
    x: The site's own easting, in the working CRS.
    y: The site's own northing.
    edge: The edge that it was snapped to.
    snap_m: Its distance from the nearest river, in m.
    snap_status: >-
      `snapped`; `doubtful`, where a river of another order is about as near; or, if it was not snapped, `distant`,
      `misread` (swapped axes or a wrong CRS) or `no_coordinates`.
    river_x: The easting of its place on the river.
    river_y: The northing of its place on the river.
    <<: *covariates
    benchmark_<species>_<lifestage>: The benchmark supplied on its edge, in fish per m².

frame:
  description: The river that each survey stands for. The Parquet file has the lines, drawn downstream.
  columns:
    year: &year The survey's year; blank where the project names no survey.
    stratum: &stratum The stratum; `all` where neither outlines nor the lines name any.
    <<: &stretch
      edge: The edge.
      order: Its Strahler order.
      start_m: Where the stretch starts, in m from the edge's upstream end.
      end_m: Where it ends, in m from the edge's upstream end.
      length_km: Its length, in km.

frame_lengths:
  description: >-
    Each stratum's river, in the frame and out of it. Each year's figures add up to the network. River is counted
    under the first reason that applies: its stratum, its order, a lake, a barrier, an exclusion.
  columns:
    year: *year
    stratum: The stratum; `all` where none is named, and blank for the river that is in no stratum.
    frame_km: River in the frame, in km.
    order_km: River of orders that are not surveyed, in km.
    lake_km: Lines across lakes, in km.
    barrier_km: River above impassable barriers, in km.
    exclusion_km: River in `frame_exclusions`, in km.
    unsurveyed_km: All the river of a stratum that `frame.surveys` leaves out of this survey, in km.
    no_stratum_km: River that is in no stratum, in km.

barrier_effects:
  description: >-
    What each barrier shuts off, the most river opened first. Lengths are of all orders, and lines across lakes are
    not river. The figures are blank for a barrier that is on no river. The Parquet file has the points.
  columns:
    name: The barrier's name, or else its number in its file.
    edge: The edge that it was snapped to.
    snap_m: Its distance from that edge, or else from the nearest, in m.
    barriers_below: The fewest impassable barriers on any way from it to the sea.
    km_above: All the river above it, in km.
    km_opened: >-
      The river that removing it would open, as far as the next impassable barriers, once those below it are gone; in
      km. River that fish reach by another arm is not counted. It is 0 unless `status` is `impassable`.
    lake_km_opened: The lines across lakes that it would also open, in km.
    fish_<species>_<lifestage>: >-
      The fish that the opened river would hold at its benchmark density. The columns are there only where there are
      benchmarks and widths.
    fish_km: The part of `km_opened` with a width and a benchmark, on which the fish are counted; the least, if they differ.
    year: The year of the project's latest frame, for which the barriers are taken; blank where it names no survey.
    status: "`impassable`, `passable`, or `absent` where that year is outside its `first_year` and `last_year`."
    snap_status: As for sites, but `doubtful` wherever another branch is about as near, whatever its order.
    x: *x
    y: *y

frame_changes:
  description: The river that entered or left the frame, or changed stratum. The Parquet file has the lines.
  columns:
    year: The later survey's year.
    previous_year: The year of the survey before it.
    change: "`added`, `removed`, or `moved` to another stratum."
    reason: "What had kept it out, or now does: `order`, `barrier`, `exclusion` or `stratum`."
    stratum: Its stratum in the later survey; blank if removed.
    previous_stratum: Its stratum in the earlier survey; blank if added.
    <<: *stretch

edge_benchmarks:
  description: The benchmark on every edge of the network.
  columns:
    edge: The edge.
    species: The species.
    lifestage: The life stage.
    benchmark: The density expected of healthy habitat, in fish per m².
    source: "`network` where it was supplied on the lines, or `fitted` to this project's own catches."

area_benchmarks:
  description: Each area's benchmark, over its part of each frame. Strata that a survey did not sample are left out.
  columns:
    frame: "`surveyed`, or `common` for the river orders in `survey.common_orders`."
    year: *year
    species: The species.
    lifestage: The life stage.
    scale: "`national`, `stratum`, `order`, `region`, or any other layer of `boundaries`."
    name: The area; `all` at the national scale.
    benchmark: >-
      The length-weighted mean of its edges, in fish per m², with each stratum shrunk by its non-target share. Blank
      if under half of the length has one.
    length_km: The area's river in the frame, in km.
    known_km: The part of that river that has a benchmark, in km.
