"""Inputs of the adult stock assessment and forecasts."""

from dataclasses import replace

from salmostat.schema.inputs.spec import Column, InputSpec

_CHECKS = "salmostat.inputs.checks.adults"
_TAG_CHECKS = "salmostat.inputs.checks.tags"


def _optional(column: Column, description: str | None = None) -> Column:
    return replace(column, required=False, description=description or column.description)


def _fish(name: str, description: str, required: bool = True) -> Column:
    return Column(name, "number", description, required, minimum=0, maximum=1e9)


def _tally(name: str, description: str, required: bool = True) -> Column:
    return replace(_fish(name, description, required), kind="integer")


def _percent(name: str, description: str) -> Column:
    return Column(name, "number", description, False, minimum=0, maximum=100, unit="%")


RIVER = Column("river", "id", "The river or district.")
BRANCH = Column("branch", "name", "The branch of the river. Blank means the whole river.", False)
YEAR = Column("year", "integer", "The year.", minimum=1700, maximum=2200)
DATE = Column("date", "date", "The date. With no `season`, it decides the season by `adults.seasons`.")
SEASON = Column("season", "name", "The part of the run, such as early or late. Blank means the whole run.", False)
SIZE = Column("size", "id", "The size group, such as small or large. `adults.sea_ages` says which are grilse.")
SEX = Column("sex", "text", "f or female, m or male; anything else counts as not known.", False)
LENGTH = Column("length", "number", "Fork length, cm.", False, minimum=15, maximum=200, unit="cm")
REGION = Column("region", "name", "The region that the river is in.", False)
SIZE_OR_LENGTH = Column("size", "name", "The size group. If blank, `length` decides it by `adults.sizes`.", False)
ROWS = _tally("count", "How many fish the row stands for; 1 if blank.", False)
EGGS = Column("eggs_per_fish", "number", "Eggs for each fish, males included.", False, minimum=0, maximum=50_000)

SPECS: tuple[InputSpec, ...] = (
    InputSpec(
        "adult_catches",
        "Catches of adults by sea age, for trends and forecasts. Rows of one river and year are added up.",
        (
            RIVER,
            YEAR,
            _fish("grilse", "One-sea-winter fish caught."),
            _fish("msw", "Multi-sea-winter fish caught."),
            Column("effort", "number", "Rod days fished.", False, minimum=0, aliases=("rod_days",), lenient=True),
            Column(
                "fate",
                "text",
                "What became of the row's fish. With `exploitation`, those kept and a share of those released are "
                "taken from the spawners.",
                False,
                choices=("kept", "retained", "released"),
                lenient=True,
            ),
            REGION,
        ),
        together=("river", "year"),
    ),
    InputSpec(
        "exploitation",
        "The share of the run that the catch stands for, kept and released together. It raises the catch to returns "
        "in the years that have no count or tagging.",
        (
            replace(RIVER, description="The river or district, or `all` for every one that has no row of its own."),
            _optional(YEAR, "The year. Blank means every year that has no row of its own."),
            replace(SIZE, description="`grilse` or `msw`, or a size group that stands for one; `all` for both."),
            replace(_percent("percent", "The catch, % of the run: the median. 0 if nobody fished."), required=True),
            _percent("p05", "5th percentile of that share, %. For an exact share, repeat `percent`."),
            _percent("p95", "95th percentile of that share, %. For an exact share, repeat `percent`."),
        ),
        unique=("river", "year", "size"),
        check=f"{_CHECKS}:check_exploitation",
    ),
    InputSpec(
        "adult_weights",
        "The weight of every fish caught, which gives its sea age. A river that is not in `adult_catches` gets its "
        "catch series from here.",
        (RIVER, YEAR, Column("weight", "number", "Weight, kg.", above=0, maximum=50, unit="kg"), SEX, ROWS, REGION),
    ),
    InputSpec(
        "adult_runs",
        "Returns that were counted, or estimated elsewhere, year by year.",
        (
            RIVER,
            BRANCH,
            YEAR,
            SIZE,
            _fish("returns", "Fish that returned, before any were removed."),
            _fish("p05", "5th percentile of the returns. For a complete count, repeat `returns`.", False),
            _fish("p95", "95th percentile of the returns. For a complete count, repeat `returns`.", False),
            _fish("spawners", "Fish left to spawn. If blank, `adult_removals` are taken from the returns.", False),
            REGION,
        ),
        unique=("river", "branch", "year", "size"),
        check=f"{_CHECKS}:check_runs",
    ),
    InputSpec(
        "tag_matrix",
        "A mark-recapture matrix, one row for each stratum (branch and season). Add a column for each stratum with a "
        "catch, headed by its branch and season (`Northwest early`), that holds how many of the row's tags were "
        "recaptured there.",
        (
            RIVER,
            BRANCH,
            YEAR,
            SEASON,
            Column(
                "size",
                "name",
                "The size group, for a Petersen estimate of each. Blank means all sizes. A year with no such rows has "
                "its size groups added up.",
                False,
            ),
            replace(_tally("tagged", "Fish tagged and released in the stratum."), may_be_blank=True),
            replace(_tally("catch", "Fish examined for tags in the stratum, tagged or not."), may_be_blank=True),
            _tally("recaptured", "In place of the columns of strata, where no tag left its own stratum.", False),
        ),
        unique=("river", "branch", "year", "size", "season"),
        together=("river", "year"),
        other_columns=True,
        check=f"{_TAG_CHECKS}:check_tag_matrix",
    ),
    InputSpec(
        "tag_records",
        "Mark-recapture fish by fish: a row for each fish tagged, and for each fish examined at a recapture trap.",
        (
            RIVER,
            BRANCH,
            DATE,
            SEASON,
            Column("event", "text", "`tagged` and released, or `caught` and examined.", choices=("tagged", "caught")),
            Column("tag", "name", "The tag's number; blank or `no tag` for a fish caught without one.", False),
            SIZE_OR_LENGTH,
            LENGTH,
            _optional(ROWS, "How many untagged fish the row stands for; 1 if blank."),
        ),
        check=f"{_TAG_CHECKS}:check_tag_records",
    ),
    InputSpec(
        "adult_samples",
        "Fish sampled without regard to size at the recapture traps, one by one or as tallies. They split the returns "
        "by size, and give lengths, sex ratios and the shares of previous spawners and hatchery fish.",
        (
            RIVER,
            BRANCH,
            _optional(YEAR),
            _optional(DATE),
            SEASON,
            SIZE_OR_LENGTH,
            ROWS,
            LENGTH,
            SEX,
            Column("origin", "text", "Where the fish was reared.", False, choices=("wild", "hatchery")),
            Column("previous_spawner", "text", "Whether it had spawned before.", False, choices=("yes", "no")),
        ),
    ),
    InputSpec(
        "adult_biology",
        "Averages of each size group, where the samples behind them are not to hand. They win over `adult_samples`.",
        (
            RIVER,
            BRANCH,
            _optional(YEAR, "The year. Blank means every year that has no row of its own."),
            SEASON,
            SIZE,
            _optional(LENGTH, "Mean fork length, cm."),
            _percent("female_percent", "Females, % of the fish."),
            _percent("previous_spawner_percent", "Previous spawners, % of the fish."),
            _optional(EGGS, "Eggs for each fish, males included. If blank, from length by `adults.fecundity`."),
        ),
        unique=("river", "branch", "year", "season", "size"),
        check=f"{_CHECKS}:check_biology",
    ),
    InputSpec(
        "adult_removals",
        "Fish that fisheries, broodstock collection and other known losses took from the run.",
        (
            RIVER,
            BRANCH,
            YEAR,
            Column("fishery", "id", "The fishery or other cause."),
            SEASON,
            SIZE,
            replace(_fish("count", "Fish removed. Blank means not known, and the report says so."), may_be_blank=True),
            Column(
                "below_traps",
                "text",
                "`yes` if taken before the recapture traps, so that they are added to a mark-recapture estimate. "
                "With `exploitation`, if taken before they reached the rods.",
                False,
                choices=("yes", "no"),
            ),
        ),
        together=("river", "year"),
        check=f"{_CHECKS}:check_removals",
    ),
    InputSpec(
        "spawning_areas",
        "The habitat that sets the conservation requirement. Rows must not overlap: a river's rows are added up.",
        (
            RIVER,
            _optional(BRANCH, "The branch. Blank for habitat that lies in no branch."),
            Column("sub_area", "name", "A part of the branch or river that should meet its own requirement.", False),
            Column("area", "number", "Spawning and rearing habitat, m².", above=0, unit="m2"),
            Column("eggs_required", "number", "If blank, the area times `adults.eggs_per_m2`.", False, above=0),
            Column("p05", "number", "5th percentile of `eggs_required`, where that is uncertain.", False, above=0),
            Column("p95", "number", "95th percentile of `eggs_required`.", False, above=0),
        ),
        unique=("river", "branch", "sub_area"),
        together=("river",),
        check=f"{_CHECKS}:check_areas",
    ),
    InputSpec(
        "fence_counts",
        "Adults counted at a fence, counter or trap, for run timing, trends and in-season advice.",
        (
            RIVER,
            Column("fence", "id", "The fence, counter or trap."),
            _optional(YEAR),
            _optional(DATE, "The day, or the last day of the period counted. Blank for a whole season's total."),
            SIZE,
            replace(
                _fish(
                    "count",
                    "Fish counted in the day or period, less any that went down; not a running total. "
                    "Blank means not counted.",
                ),
                minimum=-1e9,
                may_be_blank=True,
            ),
        ),
        together=("river", "fence", "year"),
        check=f"{_CHECKS}:check_fence_counts",
    ),
    InputSpec(
        "smolts",
        "The smolt run of each year: a complete count, or a trap's catch with the tags that measure its efficiency.",
        (
            RIVER,
            BRANCH,
            YEAR,
            _optional(SEASON, "The week or other period, where the trap has a row for each."),
            _tally("count", "Smolts counted; with `tagged`, all those that the trap caught, recaptures included."),
            _tally("tagged", "Tagged smolts released above the trap.", False),
            _tally("recaptured", "Tagged smolts that the trap caught.", False),
            Column(
                "same_trap",
                "text",
                "`yes` if the tagged smolts came from this trap's own catch, so that `count` holds recaptures twice.",
                False,
                choices=("yes", "no"),
            ),
        ),
        unique=("river", "branch", "year", "season"),
        together=("river", "branch", "year"),
        check=f"{_CHECKS}:check_smolts",
    ),
    InputSpec(
        "sea_temperatures",
        "Monthly mean sea temperatures, for forecasts. A river uses its own rows, else its region's, else those that "
        "name neither.",
        (
            Column("river", "name", "The river that the temperature is for.", False),
            _optional(REGION, "The region that the temperature is for."),
            YEAR,
            Column("month", "integer", "The month, 1 to 12.", minimum=1, maximum=12),
            Column("temperature", "number", "Mean sea temperature, °C.", minimum=-3, maximum=35),
        ),
        unique=("river", "region", "year", "month"),
    ),
    InputSpec(
        "harvest_plan",
        "Next year's fisheries, for harvest advice: a row for each season and size group.",
        (
            RIVER,
            BRANCH,
            SEASON,
            SIZE,
            _fish("harvest", "Fish that nets and traps would take, before any angling; 0 if blank.", False),
            _percent("angling_percent", "Anglers' catch in the season, % of the size group's whole run after harvest."),
            _percent("release_mortality", "Released fish that die, %. If blank, `harvest.release_mortality`."),
            _percent("run_percent", "The season's part of the run, %. If blank, from the latest tag estimate."),
            _optional(EGGS, "Eggs for each fish, males included. If blank, the mean of recent years."),
        ),
        unique=("river", "branch", "season", "size"),
        together=("river",),
        check=f"{_CHECKS}:check_harvest_plan",
    ),
)
CROSS_CHECKS: tuple[str, ...] = ()
