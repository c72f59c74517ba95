"""What the capture model found, how it was chosen and how well it fits."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, Heading, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.draw import maps, palette, style
from salmostat.report.draw.colour_classes import classes_of
from salmostat.report.draw.effect_plots import effect_panels, level_rows, split_effects, variable_name
from salmostat.report.draw.geography import base_map, outlines
from salmostat.report.draw.grade_plots import SKETCHED

CHAPTER = Chapter(
    title="Capture probability",
    order=740,
    batch="models",
    needs=("capture_fit", "capture_effects", "capture_residuals", "capture_selection", "site_densities"),
    uses=("site_table", "boundaries"),
)

_AXIS = "Capture probability"
_FEWEST_TO_PLOT = 10


def write(results: Results) -> Iterator[Block]:
    removals = results["site_densities"].query("method == 'removal'")
    if removals.empty:
        return
    fits, samples = results.get("capture_fit"), removals.dropna(subset="p_first")
    if fits is None or samples.empty:
        yield Finding(
            "The share of the fish that a pass catches is not known, so the counts are given as they are. They are "
            "lower than the numbers of fish that were there.",
        )
        yield LeftOut(CHAPTER.title, "Add visits with two or more passes, a `capture_model` or `capture.probability`.")
        return
    fit = fits.iloc[0]
    effects = results["capture_effects"].rename(columns={"p": "mean"})
    yield from _findings(fit, samples, effects)
    yield from _spread_findings(fit, samples)
    if fit["origin"] == "stated":
        yield Caution(
            "The capture probability was stated in the project's settings, not estimated from these catches. "
            "If it is wrong, every density is wrong with it."
        )
        return
    if fit["origin"] == "saved":
        yield Caution("The model was fitted in another project. It assumes that fishing here was done in the same way.")
    if fit["formula"] == "1":
        yield Paragraph("The model gives every fish the same chance of being caught on every pass.")
    else:
        yield Paragraph(f"The log odds of catching a fish on a pass are modelled as: {fit['formula']}.")
    yield _fit_table(fits)
    if len(effects):
        yield Heading("What changes capture probability")
        yield from _effects(results, effects)
    if len(residuals := results["capture_residuals"]) >= _FEWEST_TO_PLOT:
        yield from _residuals(residuals)
    if (selection := results.get("capture_selection")) is not None:
        yield from _selection(selection)


def _findings(fit: pd.Series, samples: pd.DataFrame, effects: pd.DataFrame) -> Iterator[Finding]:
    low, high = (wording.percent(value) for value in (samples["p_first"].min(), samples["p_first"].max()))
    share = low if low == high else f"between {low} and {high}"
    source = {
        "fitted": f"by a model fitted to {wording.count(fit['visits'], 'visit')} with two or more passes",
        "saved": "by a model saved from another project",
        "stated": "as stated in the settings",
    }[fit["origin"]]
    text = f"The first pass caught {share} of the fish present, {source}. Counts are corrected for the rest."
    thin = fit["origin"] == "fitted" and fit["few_visits"]
    text += " With so few visits, that correction is rough." if thin else ""
    yield Finding(text)
    plain = effects[effects["kind"] != "combined"]
    teams = plain[(plain["variable"] == "team") & (plain["visits"] > 0)]
    if teams["level"].nunique() > 1:
        span = f"{wording.percent(teams['mean'].min())} to {wording.percent(teams['mean'].max())}"
        yield Finding(f"In like conditions, the {teams['level'].nunique()} teams caught from {span} on a first pass.")
    for variable in ("species", "lifestage"):
        rows = plain[(plain["variable"] == variable) & plain["group"].isin(["", "first"])]
        if 1 < len(rows) <= 4:
            parts = [f"{wording.percent(row.mean)} for {row.level}" for row in rows.itertuples()]
            yield Finding(f"Other things being equal, the first pass caught {wording.listed(parts)}.")
    dispersion = fit[["dispersion_within", "dispersion_between"]].astype(float).max()
    if dispersion > 1.05:
        yield Finding(
            f"Catches varied {wording.number(dispersion, 1)} times as much as chance alone would give, and the "
            "model's uncertainty was widened to match."
        )


def _spread_findings(fit: pd.Series, samples: pd.DataFrame) -> Iterator[Finding]:
    yield Finding(
        "Capture probability also varies from visit to visit. Each site's interval allows for that, with a standard "
        f"deviation of {wording.number(fit['visit_sd'], 2)} in the log odds."
    )
    if simpler := int(((samples["p_source"] == "simpler model") & (samples["count"] > 0)).sum()):
        yield Finding(
            f"For {wording.count(simpler, 'sample')} with fish the model gave no sound probability, and a simpler "
            "model's was used."
        )


def _fit_table(fits: pd.DataFrame) -> Table:
    columns = [
        Column("visits", "Visits fitted"),
        Column("parameters", "Parameters"),
        Column("loglik", "Log-likelihood", 1),
        Column("dispersion_within", "Dispersion within visits", 2),
        Column("dispersion_between", "Dispersion between visits", 2),
        Column("bic", "Adjusted BIC", 1),
    ]
    return Table(fits, columns, "The fit of the capture model. A dispersion of 1 is what chance alone gives.")


def _effects(results: Results, effects: pd.DataFrame) -> Iterator[Block]:
    small, long = split_effects(effects)
    if small:
        caption = (
            "How each variable changes capture probability, with the others held at their average. It is that of the "
            "first pass, unless marked as later. Bands and lines are 95% intervals."
        )
        visits = _fitted_visits(results)
        if any(name in visits and rows["kind"].iloc[0] == "curve" for name, rows in small.items()):
            caption += " Ticks under a curve mark the visits fitted."
        alt = f"Panels of capture probability against {wording.listed(map(variable_name, small), 12)}."
        yield Figure("effects", effect_panels(small, _AXIS, _limits(pd.concat(small)), visits), caption, alt)
    for variable, rows in long.items():
        subject = f"for each {variable_name(variable)}"
        if rows["kind"].iloc[0] == "area" and (mapped := _area_map(results, variable, rows)):
            yield mapped
            continue
        if rows["kind"].iloc[0] == "combined":
            subject = "for each team in the areas that it fished"
            yield Paragraph(
                "Most teams fish only their own area, so a team's effect is hard to tell from the area's. Their "
                "combined effect is better known than either."
            )
        span = f"from {wording.percent(rows['mean'].min())} to {wording.percent(rows['mean'].max())}"
        caption = (
            f"First-pass capture probability {subject}{{}}, with 95% intervals. In brackets are the visits fitted."
        )
        drawn = list(level_rows(rows, _AXIS, _limits(pd.concat(long))))
        for part, figure in drawn:
            alt = f"Dot plot of capture probability {subject}, {span}."
            yield Figure(variable, figure, caption.replace("{}", part), alt)
        if not drawn:
            columns = [Column("level", wording.capital(variable_name(variable))), Column("visits", "Visits fitted")]
            columns += [Column("group", "Group")] if rows["group"].any() else []
            columns += [Column("mean", f"{_AXIS} (95% interval)", 2, between=("lower", "upper"))]
            yield Table(rows, columns, f"First-pass capture probability {subject}.", "capture_effects")


def _fitted_visits(results: Results) -> dict[str, pd.Series]:
    """By variable, its values at the visits that the model was fitted to, as far as the date and the site give them."""
    visits, sites = results["capture_residuals"], results.get("site_table")
    if visits.empty or results["capture_fit"]["origin"].iloc[0] != "fitted":
        return {}
    values = {} if sites is None else dict(sites[sites["site"].isin(visits["site"])].select_dtypes("number").items())
    return values | {"doy": visits["date"].dt.day_of_year, "year": visits["date"].dt.year}


def _limits(effects: pd.DataFrame) -> tuple[float, float]:
    return max(0, effects["lower"].min() - 0.03), min(1, effects["upper"].max() + 0.03)


def _area_map(results: Results, variable: str, rows: pd.DataFrame) -> Figure | None:
    sites = results.get("site_table")
    if sites is None:
        return None
    if variable in sites and pd.api.types.is_numeric_dtype(sites[variable]):
        sites[variable] = sites[variable].map("{:g}".format, na_action="ignore")
    base = base_map(results, sites)
    shapes, sketched = outlines(results, variable, sites)
    values = rows.groupby("level")["mean"].mean().reindex(shapes.index)
    if base is None or values.isna().all():
        return None
    classes = classes_of(values, 5)
    figure, [ax] = maps.map_figure(base, tallest=3.2)
    maps.draw_areas(ax, shapes, classes.colours(values), outline="white")
    style.legend(figure, classes.entries | ({"No estimate": palette.NO_DATA} if values.isna().any() else {}), _AXIS)
    subject = f"first-pass capture probability in each {variable_name(variable)}"
    caption = f"The {subject}, smoothed over neighbours, with all else at its average." + (
        f" {SKETCHED}" if sketched else ""
    )
    alt = f"Map of the {subject}: lowest in {values.idxmin()} and highest in {values.idxmax()}."
    return Figure(variable, figure, caption, alt)


def _residuals(rows: pd.DataFrame) -> Iterator[Block]:
    yield Heading("How well the model fits")
    yield Paragraph(
        "Each point is a visit with two or more passes. If the model is sound, the share of the catch taken on the "
        "first pass scatters evenly about what it expects, and the residuals show no drift or fan."
    )
    dated = rows.dropna(subset="date")
    figure, axes = style.new_figure(3 if len(dated) else 2, height=2.3)
    dots: dict[str, Any] = {
        "s": 0.5 * maps.point_size(len(rows)),
        "alpha": 0.8 if len(rows) < 200 else 0.3,
        "linewidths": 0,
    }
    axes[0].scatter(rows["expected"], rows["observed"], **dots)
    axes[0].axline((0.5, 0.5), slope=1, color=palette.RED, linewidth=0.9)
    axes[0].set(title="First-pass share", xlabel="Expected", ylabel="Observed", xlim=(0, 1.02), ylim=(-0.02, 1.02))
    axes[1].scatter(rows["count"], rows["residual"], **dots)
    axes[1].set(title="By size of catch", xlabel="Fish caught", ylabel="Pearson residual")
    if rows["count"].max() > 100 * rows["count"].min():
        axes[1].set_xscale("log")
    style.plain_ticks(axes[1].xaxis)
    if len(dated):
        years = dated["date"].dt.year
        in_one_year = years.nunique() == 1
        day = dated["date"].dt.day_of_year
        axes[2].scatter(day if in_one_year else years + (day / 366 - 0.5) * 0.9, dated["residual"], **dots)
        axes[2].set(title="By date", xlabel="Day of the year" if in_one_year else "Year", ylim=axes[1].get_ylim())
        axes[2].locator_params(axis="x", integer=True, nbins=4)
        if not in_one_year:
            style.year_axis(axes[2], list(years.unique()), 4)
    for ax in axes[1:]:
        ax.axhline(0, color=palette.RED, linewidth=0.9)
    within = wording.percent(np.mean(rows["residual"].abs() < 2))
    caption = f"Checks of the capture model. {within} of residuals lie between −2 and 2; chance alone would give 95%."
    yield Figure(
        "residuals", figure, caption, f"Scatter plots of {wording.count(len(rows), 'visit')} against the model."
    )


def _selection(candidates: pd.DataFrame) -> Iterator[Block]:
    path = candidates[candidates["chosen"]].sort_values("step")
    failed = int(candidates["bic"].isna().sum())
    yield Heading("How the model was chosen")
    yield Paragraph(
        "At each step every allowed change of one term was tried, and the one that lowered the adjusted BIC most was "
        f"taken, until none lowered it. {wording.count(len(candidates), 'model was', 'models were')} tried"
        + (f", of which {failed} could not be fitted." if failed else ".")
    )
    if len(path) > 1:
        figure, [ax] = style.new_figure(height=style.rows_height(len(path)) - 0.2)
        ax.plot(path["bic"] - path["bic"].min(), range(len(path)), marker="o")
        style.name_rows(ax, list(path["move"]))
        ax.set_yticklabels([wording.shortened(move, 56) for move in path["move"]])
        ax.set_xlabel("Adjusted BIC above that of the final model")
        fall = wording.number(path["bic"].max() - path["bic"].min())
        alt = f"The BIC falls by {fall} in {wording.count(len(path) - 1, 'step')}."
        yield Figure("selection", figure, "The path from the starting model, at the top, to the final one.", alt)
    columns = [Column("step", "Step"), Column("move", "Change"), Column("parameters", "Parameters")]
    yield Table(path, [*columns, Column("bic", "Adjusted BIC", 1)], "The steps taken.", "capture_selection")
