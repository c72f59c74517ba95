import numpy as np
import pandas as pd
import pytest

from salmostat.core.problems import Problems
from salmostat.inputs.load import load_input
from salmostat.inputs.text.tag_numbers import not_tag_numbers
from salmostat.populations.open_population import open_population
from salmostat.populations.yearly_jolly_seber import yearly_estimates
from salmostat.schema.config.model import Config
from salmostat.schema.config.populations import OpenPopulation


@pytest.fixture
def read(tmp_path):
    def run(text, **source):
        (tmp_path / "fish.csv").write_text(text, encoding="utf-8")
        problems, config = Problems(), Config(inputs={"encounters": {"path": "fish.csv", **source}})
        return load_input("encounters", config, tmp_path, problems), " ".join(map(str, problems))

    return run


def lake(survival, capture, killed, rng, joining=400):
    """The fish alive in each year, the histories of those caught, and which of these were killed."""
    years = len(capture)
    entry = np.repeat(np.arange(years), [2 * joining, *[joining] * (years - 1)])
    alive, lost = np.zeros((2, len(entry)), bool)
    caught, truth = np.zeros((len(entry), years), bool), []
    for year in range(years):
        alive |= entry == year
        truth.append(alive.sum())
        caught[:, year] = alive & (rng.random(len(entry)) < capture[year])
        lost |= caught[:, year] & (rng.random(len(entry)) < killed)
        alive &= ~lost & (rng.random(len(entry)) < survival[year])
    return np.array(truth), caught[caught.any(axis=1)], lost[caught.any(axis=1)]


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("fish,year,released\n1,2001,\n1,2003,no\n2,2002,yes\n3,2002,yes\n", {}),
        ("id,y2003,y2002,y2001\n1,-1,0,1\n2,0,1,0\n3,,1,\n", {"columns": {"fish": "id"}, "counts": "y{year}"}),
        ("fish,2001,2002,2003,released\n1,x,,x,no\n2,,x,,yes\n3,,x,,\n", {"counts": "{year}"}),
        ("ch,freq\n101,-1\n010,2\n", {"constants": {"fish": "{row}", "year": "2001"}}),
    ],
)
def test_every_layout_gives_the_same_captures(read, text, source):
    table, said = read(text, **source)
    fish = table.assign(kept=table["released"] == "no").groupby("fish")
    found = sorted(list(zip(rows["year"], rows["kept"], strict=True)) for _, rows in fish)
    assert found == [[(2001, False), (2003, True)], [(2002, False)], [(2002, False)]]
    assert not said


@pytest.mark.parametrize(
    ("text", "source", "words"),
    [
        ("fish,y2001,y2002\n1,1,maybe\n", {"counts": "y{year}"}, "line 2, column y2002: 'maybe' does not say"),
        ("fish,y2001,y2002\n1,1,2\n", {"counts": "y{year}"}, "holds a 2"),
        ("fish,y2001,y2002\n1,0,0\n", {"counts": "y{year}"}, "never caught"),
        ("fish,y2001,y2002\n", {"counts": "y{year}"}, "no rows"),
        ("fish,y2001,y2002\n1,-1,1\n", {"counts": "y{year}"}, "yet it was caught again"),
        ("fish,p1,p2\n1,1,1\n", {"counts": "p{pass}"}, "each column's year"),
        ("fish,ch\n1,101\n2,11\n", {"constants": {"year": "2001"}}, "line 3, column history: This history is shorter"),
        ("ch\n101\n", {"constants": {"year": "2001"}}, "constants: {fish: '{row}'}"),
    ],
)
def test_doubtful_histories_are_reported(read, text, source, words):
    assert words in read(text, **source)[1]


@pytest.mark.parametrize("word", ["no tag", "Untagged", "NO-TAG", "tag lost", "?", "n/a", "NT", "sans marque", "999"])
def test_stand_ins_are_no_fish(word):
    labels = pd.Series([*(f"T{n}" for n in range(20)), "T1", "0", "FACE", *[word] * 5])
    assert set(labels[not_tag_numbers(labels)]) == {word}


def test_fish_may_go_by_letters_and_each_untagged_fish_kept_is_another(read):
    table, said = read("fish,year,released\nNT,2001,\nBob,2001,\nno tag,2001,no\nno tag,2002,no\nno tag,2002,\n")
    assert table["fish"].nunique() == len(table) == 4
    assert "line 6, column fish: 'no tag' is not a tag number" in said


def test_recaptures_within_a_year_are_not_blamed_on_the_numbers(read):
    table, _ = read("fish,date\n1,2024-04-10\n1,2024-05-10\n2,2024-05-10\n")
    problems = Problems()
    result = open_population(table, OpenPopulation(), np.random.default_rng(0), problems)
    said = " ".join(map(str, problems))
    assert "Only calendar years can be occasions" in said and "same number" not in said
    assert result.year_by_year["abundance"].isna().all()


def test_yearly_estimates_are_unbiased_with_losses_and_a_year_not_fished():
    rng = np.random.default_rng(2)
    survival, capture = [0.8, 0.5, 0.7, 0.7, 0.6, 0.6, 0.6], [0.3, 0.5, 0.4, 0, 0.35, 0.5, 0.4]
    lakes = [lake(survival, capture, 0.15, rng) for _ in range(200)]
    found = [yearly_estimates(caught, lost, np.arange(7)).set_index("year") for _, caught, lost in lakes]
    years = [1, 2, 4, 5]
    errors = np.array([one["abundance"][years] - truth[years] for one, (truth, _, _) in zip(found, lakes, strict=True)])
    typical = pd.concat(found).groupby("year").mean()
    assert np.abs(errors.mean(axis=0) / typical["abundance"][years]).max() < 0.03
    assert errors.std(axis=0) == pytest.approx(typical["se"][years], rel=0.15)
    assert typical["survival"].dropna().tolist() == pytest.approx([0.8, 0.5, 0.7, 0.6], abs=0.015)
    scatter = pd.concat(found).groupby("year")["survival"].std()
    assert scatter.dropna().tolist() == pytest.approx(typical["survival_se"].dropna().tolist(), rel=0.15)


@pytest.mark.slow
def test_the_constant_model_does_not_take_fish_killed_for_natural_deaths(read):
    truth, caught, lost = lake([0.7] * 6, [0.4] * 6, 0.4, np.random.default_rng(4))
    wide = pd.DataFrame(caught.astype(int), columns=range(2001, 2007)).assign(released=np.where(lost, "no", "yes"))
    table, _ = read(wide.to_csv(index_label="fish"), counts="{year}")
    result = open_population(table, OpenPopulation(), np.random.default_rng(0), Problems())
    survival = result.parameters.set_index("parameter").loc["survival"]
    assert survival["lower"] < 0.7 < survival["upper"] and result.fit["not_released"].item() == lost.sum()
    assert result.years["abundance"].tolist() == pytest.approx(truth, rel=0.15)
