"""The two sizes of the simulated country, its calendar and its invented names."""

from dataclasses import dataclass

from salmostat.schema.config.survey_design import Size

CRS = "EPSG:27700"
# In the North Sea: grid references work there, and no real place is drawn over.
WEST, SOUTH = 450_000, 690_000
SURVEY_YEARS = (2018, 2019, 2021)
YEARS = tuple(range(1997, SURVEY_YEARS[-1] + 1))
ORDERS = (2, 3, 4)

# Names are assigned by rank, not at random, so that one config fits the country of any seed.
_RIVERS = """
    Averon Brannie Calvie Dornach Ellick Fearnie Garvel Hallin Irrick Kessen Lorrin Morvie Nevan Orrel Pellan Quarrie
    Rannel Skerrin Tavie Ulvan Varrel Whinnie Yarrel Ardrie Brenna Corrach Dulvie Eskan Fallach Glennie Harrin Isker
    Kelvie Lunnet Marrach Nairie Ossel Perrin Ruthel Sorrach Tirran Urvie Vessa Wennel Aldra Borrel Cullach Drennie
    Errach Fintra Gorrie Hessel Ivrie Kirrach Lennet Mellach Norrie Ollach Pannel Rossach
"""
_STRATA = """
    Ardvenna Balcorrie Craigellan Dunmarrow Eskavaig Fernmuir Glenorra Halvaness Inchbrae Kilvarra Lorrandale Morvenny
    Norravoe Ormsaig Pitcarrow Quendry Rossmarr Strathellin Torvaig Ullaness Varrick Westerlaw Yarrowick Achbrenna
    Blairvane Corriemuir Drumvalla Ellanmore Finnadale Garvaness Hollinlaw Invercalla Kinlarrig Lochvarren Monessie
    Nethervane
"""
_REGIONS = """
    Norvay Caldmark Tarvay Bradmark Menteril Sudray Alvany Bervay Corvay Dalmark Erriden Forsay Galdry Herrow Islen
    Jarlmark Kenvay Lomark Marrowen Nessary Orvany Pentray Ravick Selmark Thorsay Urrock Vendry
"""
RIVER_NAMES, STRATUM_NAMES, REGION_NAMES = (tuple(names.split()) for names in (_RIVERS, _STRATA, _REGIONS))


@dataclass(frozen=True)
class Scale:
    """The size of the country, and the number of each kind of feature in it."""

    shape: tuple[int, int]  # rows and columns of the terrain
    source_km2: float  # the catchment at which a river starts
    longest_edge: int  # in cells
    hydrometric_areas: int
    strata: int
    regions: int
    rivers: int
    protected_sites: int
    lakes: int
    barriers: int
    sites: int  # fished in each survey
    historical_visits: int

    @property
    def stratum_names(self) -> tuple[str, ...]:
        return STRATUM_NAMES[: self.strata]

    @property
    def stratum_sites(self) -> dict[str, int]:
        """The sites of a survey, shared as equally as they can be."""
        each, more = divmod(self.sites, self.strata)
        return {name: each + (k < more) for k, name in enumerate(self.stratum_names)}

    @property
    def wider_strata(self) -> tuple[str, ...]:
        """The strata whose frame takes in fifth-order rivers in the last survey."""
        return self.stratum_names[::2]


SCALES: dict[Size, Scale] = {
    "simulated": Scale((600, 440), 0.9, 8, 14, 8, 6, 12, 4, 9, 16, 240, 700),
    "national": Scale((1950, 1220), 0.35, 3, 48, 36, 27, 60, 17, 90, 170, 855, 3848),
}
