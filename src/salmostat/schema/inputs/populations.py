"""The inputs of the site studies."""

from salmostat.schema.inputs.spec import Column, InputSpec

_SITE = Column("site", "id", "The site's name or code.")
_SPECIES = Column("species", "species", "The species.")
_LIFESTAGE = Column("lifestage", "lifestage", "The life stage.")
_DATE_OR_YEAR = (
    Column("date", "date", "The day of capture.", required=False),
    Column("year", "integer", "The year, where there is no date.", required=False, minimum=1, maximum=9999),
)

TIMED_CATCHES = InputSpec(
    "timed_catches",
    "Catches from timed fishing at open sites. Those made on the day of a multi-pass visit in `catches`, or given a "
    "`closed_density`, calibrate the rest. A species or life stage with no row at a visit counts as zero.",
    (
        _SITE,
        Column("date", "date", "The day of the visit."),
        _SPECIES,
        _LIFESTAGE,
        Column("count", "integer", "Fish caught.", minimum=0, may_be_blank=True),
        Column("seconds", "number", "Seconds of fishing, from the timer.", above=0, may_be_blank=True),
        Column(
            "closed_density",
            "number",
            "Fish per m² (not per 100 m²) from a closed-site estimate of the same visit, if `catches` lacks it.",
            required=False,
            minimum=0,
            maximum=50,
        ),
    ),
    unique=("site", "date", "species", "lifestage"),
)

LENGTHS = InputSpec(
    "lengths",
    "Lengths of juveniles, for habitat saturation: one row for each fish, size class or sample mean.",
    (
        _SITE,
        *_DATE_OR_YEAR,
        _SPECIES,
        _LIFESTAGE,
        Column(
            "length",
            "number",
            "Fork length in mm.",
            minimum=15,
            maximum=1500,
            unit="mm",
            aliases=("fork_length", "fish_length", "mean_length"),
        ),
        Column("count", "integer", "The fish that the row stands for; 1 if blank.", required=False, minimum=0),
    ),
)

COHORTS = InputSpec(
    "cohorts",
    "Repeated estimates of the abundance of one year class at each site.",
    (
        _SITE,
        Column("date", "date", "The day of the estimate."),
        Column("abundance", "number", "Fish of the year class in the site.", minimum=0),
        Column(
            "area", "number", "Wetted area in m². Only a site's first is used.", above=0, may_be_blank=True, unit="m2"
        ),
    ),
    unique=("site", "date"),
)

ENCOUNTERS = InputSpec(
    "encounters",
    "Every capture and recapture of individually marked fish in one water: a row for each capture, or a row for each "
    "fish with its `history`, or with a column a year named by `counts`.",
    (
        Column("fish", "id", "The fish's own number, the same at each capture.", aliases=("fish_id",)),
        *_DATE_OR_YEAR,
        Column("length", "number", "Fork length in cm.", required=False, above=0, unit="cm", aliases=("fork_length",)),
        Column("mass", "number", "Mass in kg.", required=False, above=0, unit="kg", aliases=("weight",)),
        Column("pounds", "number", "Pounds, in place of `mass`.", required=False, minimum=0, aliases=("weight_lb",)),
        Column("ounces", "number", "Ounces, added to `pounds`.", required=False, minimum=0, aliases=("weight_oz",)),
        Column(
            "released",
            "text",
            "`no` if the fish died or was kept; in a history, at its last capture.",
            required=False,
            choices=("yes", "no"),
            lenient=True,
        ),
        Column(
            "history",
            "text",
            "A 1 or 0 for each year from `year` on, as in 0110.",
            required=False,
            aliases=("ch", "capture_history"),
        ),
        Column(
            "freq",
            "integer",
            "The fish that share a history; negative if they were not released at their last capture.",
            required=False,
            aliases=("frequency",),
            lenient=True,
        ),
    ),
    located=True,
    check="salmostat.inputs.checks.encounters:check_encounters",
)

SPECS: tuple[InputSpec, ...] = (TIMED_CATCHES, LENGTHS, COHORTS, ENCOUNTERS)
CROSS_CHECKS: tuple[str, ...] = ()
