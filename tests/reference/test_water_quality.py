"""The Environment Agency's water quality export, from the file to its chapter."""

import pandas as pd
import pytest
import yaml
from environment_stages import MEASURE, chapter_of, staged
from support import CHECKOUT, SHARED, needs_shared


@pytest.mark.slow
@needs_shared
def test_an_environment_agency_export_needs_only_the_manuals_config(tmp_path):
    manual = (CHECKOUT / "docs/methods/measurements.md").read_text(encoding="utf-8")
    config = yaml.safe_load(manual.split("```yaml")[1].split("```")[0])
    [file] = (SHARED / "data/water-quality").glob("*.csv")
    config["inputs"]["measurements"]["path"] = str(file)
    project = staged(tmp_path, MEASURE, config)

    raw = pd.read_csv(file, dtype=str)
    listed = {problem.line for problem in project.problems}
    assert listed | set(project.tables["inputs/measurements"]["source_line"]) >= set(raw.index + 2)
    assert not project.problems.errors
    rivers = raw[raw["sampleMaterialType"].str.startswith("RIVER")]
    value = pd.to_numeric(rivers["result"].str.lstrip("<>"), errors="coerce") / (1 + rivers["result"].str.contains("<"))
    by_site = value.groupby([rivers["determinand.prefLabel"], rivers["samplingPoint.notation"]]).mean()
    expected = by_site.groupby(level=0).mean().dropna()
    found = project.tables["measurement_estimates"].set_index("variable")["mean"]
    assert found.to_dict() == pytest.approx(expected.to_dict())
    text, figures = chapter_of(project, "water_chemistry")
    assert "Water from 30 sites" in text
    assert "Orthophosphate, reactive as P was highest at" in text
    assert "('Nitrogen, Total Oxidised as N', 'Nitrate as N', '1.00')" in text
    assert figures == 2
