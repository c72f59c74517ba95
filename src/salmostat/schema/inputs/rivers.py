"""Inputs: river lines, terrain, land cover, and the layers that shape the sample frame."""

from salmostat.schema.inputs.spec import Column, InputSpec

COVERS = ("conifer", "deciduous", "mixed", "urban")
PINNED_TO = Column("edge", "text", "The line of `network` that it is on; the nearest if not given.", False)


def _years(what: str) -> tuple[Column, Column]:
    return (
        Column("first_year", "integer", f"The first year in which {what}.", False, minimum=1000, maximum=2200),
        Column("last_year", "integer", f"The last year in which {what}.", False, minimum=1000, maximum=9999),
    )


SPECS: tuple[InputSpec, ...] = (
    InputSpec(
        "network",
        "River lines, drawn downstream, in any vector format and CRS that GDAL reads. "
        "Columns named `benchmark_<species>_<lifestage>` give each line's benchmark in fish per m².",
        (
            Column("edge", "id", "The line's name; its number in the file if not given.", False),
            Column(
                "local_area",
                "number",
                "The area that drains straight to the line, in km².",
                False,
                minimum=0,
                unit="km2",
            ),
            Column(
                "order",
                "integer",
                "Strahler order, used in place of the derived one, and carried downstream.",
                False,
                1,
                15,
            ),
            Column(
                "uca",
                "number",
                "Catchment area at the downstream end in km², used in the same way.",
                False,
                minimum=0,
                unit="km2",
            ),
            Column("lake", "text", "`yes`, `lake` or a name such as `Loch Eck` where it crosses still water.", False),
            Column("river", "text", "The river's name, for the maps.", False),
            Column("stratum", "name", "The stratum that the line is in, if strata have no outlines.", False),
            Column("width", "number", "Mean wetted width, m.", False, minimum=0, unit="m", lenient=True),
        ),
        form="gis",
    ),
    InputSpec(
        "elevation",
        "A terrain model in metres: one raster, or its tiles. For another unit, give `multiply: {elevation: ...}`. "
        "With no `network`, the rivers are derived from it.",
        form="gis",
    ),
    InputSpec(
        "land_cover",
        "Rasters or polygons. Name a raster's codes with `values: {cover: {42: conifer}}`, and a layer of one kind "
        "with `constants: {cover: urban}`.",
        (
            Column(
                "cover",
                "text",
                "`conifer`, `deciduous`, `mixed` or `urban`; anything else is other land.",
                may_be_blank=True,
            ),
        ),
        form="gis",
    ),
    InputSpec(
        "barriers",
        "Points, as a GIS layer or a table with coordinates. The river above an impassable one is not in the frame.",
        (
            Column("name", "id", "The barrier's name.", False),
            Column("passable", "text", "`yes` or `no`; impassable if not given.", False),
            PINNED_TO,
            *_years("it blocks the river"),
        ),
        form="gis",
    ),
    InputSpec(
        "lakes",
        "Polygons. The river inside them is not in the frame, and a river that ends at one is joined to its outflow.",
        form="gis",
    ),
    InputSpec(
        "frame_exclusions",
        "Polygons. The river inside them is not in the frame, for instance because it cannot be waded.",
        _years("it is left out"),
        form="gis",
    ),
    InputSpec(
        "boundaries",
        "A polygon layer for each scale, as `scale: file`. `stratum` divides the sample frame, `hydrometric_area` "
        "gives the neighbours of the capture model, and `region`, `sac`, `catchment` and others become site columns.",
        (Column("name", "id", "The area's name.", may_be_blank=True), *_years("a stratum has this outline")),
        form="gis_by_name",
    ),
)
CROSS_CHECKS: tuple[str, ...] = ()
