"""Site classes, their setting, and the shares of river in each."""

import pandas as pd
import pytest
from pytest import approx
from scipy.stats import binomtest
from support import make_project
from trend_projects import analysed, visits

from salmostat.core.problems import SalmostatError
from salmostat.schema.config.load import load_config
from salmostat.status.classes import site_classes


def classes_of(densities, scheme, species="salmon", lifestage="fry"):
    table = pd.DataFrame({"species": species, "lifestage": lifestage, "density": densities})
    return list(site_classes(table, scheme).fillna("-"))


def test_a_class_starts_at_its_limit():
    assert classes_of([0.86, 0.8599, 0.45, 0.23, 0.09, 0.0001, 0, None], "nfcs") == list("ABBCDEF-")
    assert classes_of([0.21, 0.12, 0.05, 0.02, 0.019], "nfcs", "trout", "parr") == list("ABCDE")
    assert classes_of([0.5], "nfcs", "brook trout") == classes_of([0.5], None) == ["-"]


def test_own_limits_take_our_names_for_fish_in_any_order(tmp_path):
    scheme = load_config(make_project(tmp_path, {"classes": {"Salmo salar": {"0+": {"fair": 10, "good": 29}}}})).classes
    assert classes_of([0.29, 0.1, 0.09, 0], scheme) == ["good", "fair", "below fair", "below fair"]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("sfcc", "Write `classes: nfcs`"),
        ({"salmon": {"A": 86}}, "each need a name and a lower limit"),
        ({"salmon": [86, 45]}, "needs its life stages"),
        ({"salmon": {"fry": {"A": "45-85"}}}, "class 'A' for salmon fry is '45-85'"),
        ({"salmon": {"fry": {"A": -1}}}, "0 or more"),
        ({"salmon": {"fry": {"A": 5, "B": 5}}}, "both start at 5"),
        ({"salmon": {"1+": {"A": 5}, "2+": {"A": 2}}}, "salmon parr are given twice"),
    ],
)
def test_bad_limits_are_explained_at_their_line(tmp_path, given, words):
    with pytest.raises(SalmostatError, match=f"line 1.*{words}"):
        load_config(make_project(tmp_path, {"classes": given}))


def test_shares_are_those_of_the_sites_with_binomial_limits(tmp_path):
    """The six sites hold 20, 40, 60, 80, 100 and 120 fry per 100 m²."""
    job = analysed(tmp_path, {"classes": "nfcs", "capture": {"probability": 0.5}}, catches=visits([10], area=100))
    assert "".join(job.tables["site_densities"].query("lifestage == 'fry'")["class"]) == "DCBBAA"
    shares = job.tables["class_shares"].query("lifestage == 'fry'").set_index("class")
    assert list(shares.index) == list("ABCDEF")
    assert list(6 * shares["share"]) == approx([2, 2, 1, 1, 0, 0])
    assert shares.loc["A", "se"] == approx((2 / 9 / 5) ** 0.5)
    assert list(shares.loc["F", ["lower", "upper"]]) == approx([0, binomtest(0, 6).proportion_ci(0.9).high])


@pytest.mark.parametrize(
    ("limits", "words"),
    [({"samon": {"fry": {"good": 20}}}, "limits for 'samon fry'"), ({"salmon": {"fry": {"good": 0.2}}}, "per m²")],
)
def test_limits_that_look_mistaken_are_reported(tmp_path, limits, words):
    job = analysed(tmp_path, {"classes": limits, "capture": {"probability": 0.5}}, catches=visits([10], area=100))
    assert any(words in one.problem for one in job.problems if one.severity == "warning")
