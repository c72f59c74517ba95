"""Water chemistry, habitat, weather and wetted areas for the simulated country."""

from typing import Any

import numpy as np
import pandas as pd

from salmostat.simulate.setting import Setting

FIRST_WEATHER_YEAR = 1981
# Each determinand's unit, typical value, detection limit and own noise, then how its logarithm follows farming,
# lime-rich rock, peat and sea spray. Those that share a cause are correlated, as in real rivers, and so get thinned.
_DETERMINANDS = {
    "Total nitrogen": ("mg/l", 0.6, 0.05, 0.55, (0.6, 0, 0.2, 0)),
    "Nitrate": ("mg/l", 0.25, 0.02, 0.7, (1.1, 0.2, -0.3, 0)),
    "Ammonia": ("mg/l", 0.015, 0.01, 0.7, (0.3, 0, 0, 0)),
    "Phosphate": ("µg/l", 8, 3, 0.7, (0.6, 0, 0, 0)),
    "Dissolved organic carbon": ("mg/l", 6, 0.5, 0.25, (0, 0, 0.6, 0)),
    "Chloride": ("mg/l", 12, 0.5, 0.15, (0.1, 0, 0, 0.5)),
    "Sodium": ("mg/l", 7, 0.2, 0.15, (0.1, 0, 0, 0.5)),
    "Calcium": ("mg/l", 6, 0.1, 0.12, (0.1, 0.5, -0.1, 0)),
    "Alkalinity": ("µeq/l", 300, 10, 0.12, (0.1, 0.55, -0.1, 0)),
    "Labile aluminium": ("µg/l", 4, 10, 0.6, (0, -0.8, 0, 0)),
}
# Each flow type's share of a second-order stream, and the change in its logarithm with each order.
_FLOW_TYPES = {"Pool": (0.3, -0.35), "Glide": (0.25, -0.05), "Run": (0.25, 0.15), "Riffle": (0.2, 0.2)}


def example_inputs(setting: Setting, rng: np.random.Generator) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """Tables by input name, and the config that they need: none, since the defaults are those of NEPS."""
    surveyed = setting.visits.loc[setting.visits["designed"], ["site", "date"]]
    visits = surveyed.merge(setting.sites, on="site")
    measurements = pd.concat([_chemistry(visits, rng), _habitat(visits, rng)])
    rainfall, flow = _weather(setting, rng)
    wetted = setting.rivers[["river"]].assign(wetted_area=setting.rivers["wetted_km2"].round(4))
    tables = {
        "measurements": measurements.sort_values(["date", "site"], kind="stable", ignore_index=True),
        "wetted_areas": wetted,
        "rainfall": rainfall,
        "flow": flow,
    }
    return tables, {}


def _standard(values: Any) -> np.ndarray:
    values = np.asarray(values, dtype=float)
    return (values - values.mean(axis=0)) / np.maximum(values.std(axis=0), 1e-9)


def _patches(places: pd.DataFrame, rng: np.random.Generator) -> np.ndarray:
    """A smooth random surface, like the geology of a country."""
    waves = _standard(places[["x", "y"]]) @ rng.normal(0, 1.2, (2, 8)) + rng.uniform(0, 2 * np.pi, 8)
    return _standard(np.cos(waves).sum(axis=1))


def _results(visits: pd.DataFrame, variable: str, values: Any, unit: str) -> pd.DataFrame:
    return visits[["site", "date"]].assign(variable=variable, value=values, unit=unit)


def _chemistry(visits: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    height = _standard(visits["altitude"])
    causes = _standard(
        np.column_stack(
            [
                _patches(visits, rng) - height,
                _patches(visits, rng) - 0.3 * height,
                _patches(visits, rng) + 0.5 * height,
                0.5 * _patches(visits, rng) - _standard(np.log1p(visits["distance_to_sea"])),
            ]
        )
    )
    ph = 6.9 + causes @ (0.05, 0.5, -0.1, 0) + rng.normal(0, 0.12, len(visits))
    parts = [_results(visits, "pH", [f"{value:.2f}" for value in ph], "")]
    for name, (unit, typical, limit, noise, effects) in _DETERMINANDS.items():
        values = typical * np.exp(causes @ effects + rng.normal(0, noise, len(visits)))
        texts = [f"<{limit:g}" if value < limit else f"{float(f'{value:.3g}'):g}" for value in values]
        parts.append(_results(visits, name, texts, unit))
    return pd.concat(parts)


def _habitat(visits: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    shares, slopes = np.array(list(_FLOW_TYPES.values())).T
    weights = rng.gamma(10 * shares * np.exp(np.outer(visits["order"].to_numpy(dtype=float) - 2, slopes)))
    # Surveyors judge shares to the nearest 5%.
    percent = 5 * rng.multinomial(20, weights / weights.sum(axis=1, keepdims=True))
    return pd.concat(_results(visits, name, percent[:, i].astype(str), "%") for i, name in enumerate(_FLOW_TYPES))


def _weather(setting: Setting, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Monthly rainfall for each region, and the flow that it gives at a gauge on the region's largest river."""
    sites = setting.sites
    largest = setting.rivers.drop_duplicates("region")["river"]
    gauges = sites[sites["catchment"].isin(largest)].sort_values("uca").drop_duplicates("catchment", keep="last")
    gauges = gauges.sort_values("region")
    centres = sites.groupby("region")[["x", "y"]].mean().loc[gauges["region"]]
    months = pd.date_range(f"{FIRST_WEATHER_YEAR}-01", f"{max(setting.years)}-12", freq="MS")
    east, north = _standard(centres).T
    usual = np.outer(1 + 0.3 * np.cos(2 * np.pi * (months.month.to_numpy() - 12) / 12), 110 * np.exp(-0.2 * east))
    # A month is wet or dry everywhere, or on one side of the country.
    fronts = rng.normal(size=(len(months), 3)) @ np.array([np.full(len(east), 0.35), 0.15 * east, 0.1 * north])
    rain = usual * np.exp(fronts + rng.normal(0, 0.1, usual.shape))
    evaporation = 0.3 - 0.25 * np.cos(2 * np.pi * (months.month.to_numpy() - 1) / 12)
    runoff_mm = (0.7 * rain + 0.3 * np.vstack([usual[:1], rain[:-1]])) * (1 - evaporation[:, None])
    flow = runoff_mm * gauges["uca"].to_numpy() * 1000 / (86400 * months.days_in_month.to_numpy()[:, None])

    def table(stations: pd.Series, places: pd.DataFrame, name: str, values: np.ndarray) -> pd.DataFrame:
        where = places[["x", "y"]].round().reset_index(drop=True).assign(station=stations.to_numpy())
        when = pd.DataFrame({"year": months.year, "month": months.month})
        return where[["station", "x", "y"]].merge(when, how="cross").assign(**{name: values.T.ravel()})

    return (
        table(gauges["region"], centres, "rainfall", rain.round(1)),
        table(gauges["catchment"], gauges, "flow", flow.round(3)),
    )
