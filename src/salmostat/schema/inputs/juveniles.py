"""Inputs: electrofishing catches, their sites, the survey design, and corrections to any table."""

from dataclasses import replace

from salmostat.schema.inputs.limits import MAX_PASSES
from salmostat.schema.inputs.rivers import PINNED_TO
from salmostat.schema.inputs.spec import Column, InputSpec

_SITE = Column("site", "id", "The site's name or code.", aliases=("site id", "site code"))
_YEAR = Column("year", "integer", "The year of the survey.", minimum=1800, maximum=2100)
_STRATUM = Column("stratum", "id", "The stratum's name.")
_REGION = Column("region", "name", "The reporting region.", required=False)


def _measure(name: str, description: str, unit: str, **limits: float) -> Column:
    return replace(Column(name, "number", description, required=False, unit=unit), **limits)  # type: ignore[arg-type]


# What may be known of a site, in `sites` or beside its catches.
SITE_COLUMNS = (
    Column("order", "integer", "Strahler river order.", required=False, minimum=1, maximum=12),
    _measure("altitude", "Height above sea level, m.", "m", minimum=-500, maximum=9000),
    _measure("gradient", "Slope of the river, %.", "%", minimum=0),
    _measure("uca", "Upstream catchment area, km².", "km2", minimum=0),
    _measure("distance_to_sea", "Distance to the sea along the river, km.", "km", minimum=0),
    Column("hydrometric_area", "name", "The hydrometric area.", required=False),
    _REGION,
    Column("catchment", "name", "The catchment.", required=False),
    Column("sac", "name", "The protected site (Special Area of Conservation), if any.", required=False),
)

METHODS = ("removal", "timed", "mark_recapture", "count")

CATCHES = InputSpec(
    "catches",
    "Electrofishing catches: one row for each pass, species and life stage; or one for each visit, with `counts`; "
    "or one for each fish, with `per_fish`. Any column of `sites` may be given here too.",
    (
        _SITE,
        Column("date", "date", "The day of the visit.", may_be_blank=True),
        replace(_YEAR, description="The year, for visits with no date.", required=False),
        Column("species", "species", "Any species; `none` marks a visit that caught nothing.", may_be_blank=True),
        Column("lifestage", "lifestage", "`fry`, `parr` or another. With no such column, it is `all`.", required=False),
        Column(
            "pass",
            "integer",
            "The pass, from 1; `0.5` is a timed sweep. With no such column, every visit had one pass.",
            required=False,
            minimum=1,
            maximum=MAX_PASSES,
            aliases=("run", "pass number", "run number"),
        ),
        Column("count", "integer", "Fish caught.", minimum=0, maximum=1_000_000, may_be_blank=True),
        _measure("area", "Wetted area fished, m².", "m2", above=0),
        _measure("length", "Length of river fished, m; with `width`, it stands in for `area`.", "m", above=0),
        _measure("width", "Mean wetted width, m.", "m", above=0),
        Column("visit", "name", "Tells apart visits to one site on one day.", required=False),
        Column("team", "name", "Who fished.", required=False),
        Column("passes", "integer", "How many passes were fished.", required=False, minimum=0, maximum=MAX_PASSES),
        Column("fished", "text", "`no` marks a visit that was not fished, and is not a zero.", required=False),
        Column("uncounted", "text", "Any text marks a species that was seen but not counted.", required=False),
        _measure(
            "fish_length",
            "The length of the fish, the mean of those counted, or a class such as `50-74`, mm.",
            "mm",
            minimum=10,
            maximum=2000,
        ),
        _measure(
            "fish_weight",
            "The weight of the fish, or the mean of those counted, g.",
            "g",
            above=0,
            maximum=60_000,
            lenient=True,
        ),
        Column("age", "lifestage", "Age, such as `0+` or `2`; it stands in for `lifestage`.", required=False),
        Column(
            "method",
            "text",
            "`removal` (the default), `timed`, `mark_recapture` or `count`, or the usual words for these.",
            required=False,
            lenient=True,
        ),
        _measure("seconds", "The time fished in a timed visit, s.", "s", minimum=0, lenient=True),
        Column(
            "recaptured",
            "integer",
            "How many of `count` bore a mark from pass 1; or `yes` or `no`.",
            required=False,
            minimum=0,
            lenient=True,
        ),
    ),
    located=True,
    other_columns=True,
)

_OF_VISITS = (
    "site",
    "date",
    "year",
    "visit",
    "area",
    "length",
    "width",
    "team",
    "passes",
    "fished",
    "method",
    "seconds",
)

VISITS = InputSpec(
    "visits",
    "One row for each electrofishing visit, joined to `catches` by `visit`, else by site and date, else by site. "
    "A visit with no fish is a zero. Any column of `sites` may be given here too.",
    tuple(column for column in CATCHES.columns if column.name in _OF_VISITS),
    located=True,
    needs_date=False,
    other_columns=True,
)
# Beside a table of visits, the catches need only what joins them to it.
JOINED_CATCHES = replace(CATCHES, columns=(replace(_SITE, required=False), *CATCHES.columns[1:]), needs_date=False)

SPECS: tuple[InputSpec, ...] = (
    CATCHES,
    VISITS,
    InputSpec(
        "sites",
        "Where the sites are and what they are like. Other columns, such as land-cover shares, are kept for formulas; "
        "`benchmark_<species>_<lifestage>` is the density expected at the site, in fish per m².",
        (_SITE, *SITE_COLUMNS, PINNED_TO),
        located=True,
        other_columns=True,
        check="salmostat.inputs.checks.survey:check_sites",
    ),
    InputSpec(
        "design",
        "The sites drawn for each survey, with their design weights.",
        (
            _YEAR,
            _SITE,
            _STRATUM,
            Column("weight", "number", "The length of river that the site stands for, km.", above=0, may_be_blank=True),
            Column(
                "status",
                "text",
                "Only `sampled` counts; with no such column, all do. `non-target` is river that is not there to fish, "
                "such as a dry bed. `reserve` and `planned` were never tried. Any other site was missed.",
                required=False,
            ),
            Column("role", "text", "`reserve` marks a site that was drawn to replace another.", False, lenient=True),
        ),
        unique=("year", "site"),
        check="salmostat.inputs.checks.survey:check_design",
    ),
    InputSpec(
        "strata",
        "The length of the sample frame in each stratum and survey.",
        (_YEAR, _STRATUM, Column("frame_km", "number", "River in the frame, km.", above=0, unit="km"), _REGION),
        unique=("year", "stratum"),
    ),
    InputSpec(
        "neighbours",
        "Which areas adjoin, for `mrf` terms. One row a pair is enough.",
        (Column("name", "id", "An area."), Column("neighbour", "id", "An area that adjoins it.")),
    ),
    InputSpec(
        "corrections",
        "Changes to any other table, so that raw files are never edited. Further columns named as in that table, "
        "such as `site`, `date`, `species` and `pass`, choose the rows.",
        (
            Column("input", "text", "The input to change; `catches`, if blank.", required=False),
            Column("file", "text", "Only rows of the file of this name.", required=False),
            Column("line", "integer", "Only the row at this line.", required=False, minimum=1),
            Column("action", "text", "`correct` a value or `exclude` rows.", choices=("correct", "exclude")),
            Column(
                "column", "text", "The column to correct, by salmostat's name for it or by its header.", required=False
            ),
            Column("old", "text", "Only rows where that column holds this.", required=False),
            Column("new", "text", "The right value, as it would be written in the file.", required=False),
            Column("reason", "id", "Why; it is shown with the problems."),
        ),
        other_columns=True,
    ),
)
CROSS_CHECKS: tuple[str, ...] = (
    "salmostat.inputs.checks.survey:compare_tables",
    "salmostat.inputs.checks.unread:report_unread",
    "salmostat.inputs.table.corrections:report_idle",
)
