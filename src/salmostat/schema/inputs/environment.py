"""Inputs that put the fish counts in context: site measurements, wetted areas, rainfall and river flow."""

from salmostat.schema.inputs.spec import Column, InputSpec

MEASUREMENTS = InputSpec(
    "measurements",
    "Anything measured at sites, one row a result: water chemistry, habitat, introgression. Coordinates are needed "
    "only for sites that `sites` does not place.",
    (
        Column("site", "id", "The site's name or code."),
        Column("date", "date", "The day of the sample. Give this or `year`.", required=False),
        Column("year", "integer", "The year of the sample.", required=False, minimum=1800, maximum=2200),
        Column("variable", "id", "What was measured.", aliases=("determinand",)),
        Column(
            "value",
            "censored",
            "The result. `<0.01` or `ND` is below the detection limit, and `>6` is above the method's range.",
            aliases=("result",),
        ),
        Column("unit", "text", "Such as mg/l, µS/cm or %.", required=False, aliases=("units",)),
    ),
    located=True,
    check="salmostat.inputs.checks.measurements:check_measurements",
)

WETTED_AREAS = InputSpec(
    "wetted_areas",
    "The wetted area of river that salmon can reach, for each river or each region. It turns rod catches into catches "
    "per km².",
    (
        Column("river", "name", "A river of `adult_catches`. Give this or `region`.", required=False),
        Column("region", "name", "A region of `adult_catches`; used only where no river is named.", required=False),
        Column("wetted_area", "number", "In km².", above=0, unit="km2", aliases=("wetted_km2",)),
    ),
    check="salmostat.inputs.checks.wetted_areas:check_wetted_areas",
)


def _series(name: str, what: str, amount: Column) -> InputSpec:
    return InputSpec(
        name,
        f"{what}, one row for each station and day or month. A row may instead hold a whole year, with the months as "
        "headers (`jan` to `dec`). With coordinates, the stations are mapped.",
        (
            Column(
                "station", "name", "The gauge or area; by default the file's name.", required=False, aliases=("gauge",)
            ),
            Column(
                "date", "date", "The day; for a month, its first, middle or last. Give this or `year`.", required=False
            ),
            Column("year", "integer", "The calendar year.", required=False, minimum=1700, maximum=2200),
            Column("month", "text", "1 to 12, or the month's English name.", required=False),
            Column("day", "integer", "The day of the month.", required=False, minimum=1, maximum=31),
            amount,
        ),
        located=True,
        other_columns=True,
        check=f"salmostat.inputs.checks.weather:check_{name}",
    )


RAINFALL = _series(
    "rainfall",
    "Rainfall",
    Column("rainfall", "number", "The total, in mm.", required=False, unit="mm", aliases=("rain", "precipitation")),
)
FLOW = _series(
    "flow",
    "River flow",
    Column("flow", "number", "The mean, in m³/s.", required=False, unit="m3/s", aliases=("discharge",)),
)

SPECS: tuple[InputSpec, ...] = (MEASUREMENTS, WETTED_AREAS, RAINFALL, FLOW)
CROSS_CHECKS: tuple[str, ...] = ()
