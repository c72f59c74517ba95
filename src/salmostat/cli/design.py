"""`salmostat design`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    import pandas as pd

    from salmostat.schema.config.model import Config

_MOST_PROBLEMS = 40  # past this, those of one kind are grouped
_ADVICE = """
Drew {sites:,} sites and {reserves:,} reserves{label}, in {folder}
  For the crews: {maps}site_list.csv, waypoints_{year}.gpx and design.gpkg. Take reserves in the order listed.
  Afterwards: in design_{year}.csv, set the status of each site that was tried to `sampled`, `not sampled`, or
  `non-target` if there was no river to fish. Leave the reserves that were not needed as they are.
  Then add these files under `inputs` in the config, beside any that are there:
    sites: {inside}/sites.csv
    design: {inside}/design_{year}.csv
    strata: {inside}/strata_{year}.csv"""


def design(
    directory: Annotated[Path, typer.Argument(help="The project's folder.")],
    preview: Annotated[
        bool,
        typer.Option(
            "--preview", help="Show the strata and the precision that more sites would give, but draw nothing."
        ),
    ] = False,
    cores: Annotated[int | None, typer.Option(min=1, help="How many cores to use. The default is all.")] = None,
) -> None:
    """Draw the next survey: spatially balanced random sites on the sample frame."""
    from salmostat.cli.next_survey import prepare
    from salmostat.cli.survey_files import DESIGNS, MAPS, site_list, vacant_folder, write_design
    from salmostat.core.problem_text import grouped
    from salmostat.core.problems import Problems
    from salmostat.schema.config.load import load_config
    from salmostat.survey.draw import draw_sites

    config, problems = load_config(directory), Problems()
    survey = prepare(directory, config, cores, problems)
    folder = None if preview else vacant_folder(directory, survey.year)
    # A preview also draws, to find the same errors. It shows no sites, so that nobody can pick a draw that they like.
    sites = draw_sites(survey.frame, config.design, survey.year, config.seed, problems, survey.legacy)
    if folder:
        listed = site_list(sites, survey.frame)
        write_design(
            folder, survey.year, listed, survey.frame, survey.rivers, survey.strata, survey.planning, config, problems
        )

    label = " (simulated)" if config.simulated else ""
    print(f"\nThe survey of {survey.year}{label}:\n{_allocation(sites, survey.strata, survey.year)}")
    print(_left_out(survey.lengths))
    if survey.planning is not None:
        print(_forecasts(survey.planning, config), end="")
    if found := list(problems):
        print("", *(grouped(found) if len(found) > _MOST_PROBLEMS else found), sep="\n")
    if folder:
        reserves = int((sites["role"] == "reserve").sum())
        counts = {"sites": len(sites) - reserves, "reserves": reserves, "year": survey.year}
        maps = f"{MAPS} to print, " if (folder / MAPS).exists() else ""
        print(_ADVICE.format(label=label, folder=folder, maps=maps, inside=f"{DESIGNS}/{survey.year}", **counts))


def _text(table: pd.DataFrame) -> str:
    return table.rename_axis(index=None, columns=None).to_string()


def _allocation(sites: pd.DataFrame, strata: pd.DataFrame, year: int) -> str:
    first = sites[sites["first_year"] == year]
    due = first["role"] != "reserve"
    counts = first[["stratum"]].assign(
        **{
            "sites": due,
            "three-pass": due & (first["planned_passes"] == 3),
            "legacy": first["role"] == "legacy",
            "reserves": ~due,
        }
    )
    table = counts.groupby("stratum").sum()
    table.insert(0, "frame, km", strata.set_index("stratum")["frame_km"].round(1))
    return _text(table)


def _left_out(lengths: pd.DataFrame) -> str:
    from salmostat.rivers.frame import LEFT_OUT

    km = lengths[["frame_km", *LEFT_OUT]].sum()
    parts = [f"\n  {km[column]:>9,.1f} km  {reason}" for column, reason in LEFT_OUT.items() if km[column] >= 0.05]
    if not parts:
        return f"\nThe frame is the whole network, {km.sum():,.1f} km."
    return f"\nThe frame holds {km['frame_km']:,.1f} km of the network's {km.sum():,.1f} km. Left out:{''.join(parts)}"


def _by_size(rows: pd.DataFrame, column: str, form: str, *beside: str) -> str:
    table = rows.pivot(index=["label", *beside], columns="sites", values=column).map(form.format)
    return _text(table.reset_index(list(beside)))


def _forecasts(planning: pd.DataFrame, config: Config) -> str:
    """The planning table, for the life stages of the species that steers the draw."""
    species = config.design.species.lower()
    rows, text = planning[(planning["species"] == species) & (planning["lifestage"] != "overall")], ""
    rows = rows.assign(label=rows["stratum"] + ", " + rows["lifestage"])
    if len(known := rows.dropna(subset="margin_percent")):
        table = _by_size(known, "margin_percent", "±{:.0f}%")
        text += f"\nThe 90% margin of error of {species} density, by number of sites:\n{table}\n"
    if len(graded := rows.dropna(subset="right_grade")):
        share = (graded["mean"] / graded["benchmark"]).map("{:.0%}".format)
        graded = graded.assign(**{"of benchmark": share, "grade": graded["right_grade"]})
        table = _by_size(graded, "p_right_grade", "{:.0%}", "of benchmark", "grade")
        text += f"\nThe chance of the right grade, by number of sites, if densities are as last estimated:\n{table}\n"
        if (graded["benchmark_source"] == "fitted").any():
            text += (
                "The benchmark was fitted to this project's own catches, so a grade is only a comparison with the "
                "river's own best years.\n"
            )
    return text
