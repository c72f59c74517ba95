import pytest

from salmostat import SalmostatError
from salmostat.schema.config.load import load_config


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "config").mkdir(exist_ok=True)
    (tmp_path / "config/config.yaml").write_text(text, encoding=encoding)
    return load_config(tmp_path)


def test_every_fault_is_listed_at_its_line_with_a_remedy(tmp_path):
    text = """\
titel: Tay
inputs:
  catchs: a.csv
  sites:
    path: b.csv
    colums: {site: id}
capture:
  formula: altitude + exec(x)
survey:
  common_orders: [2, three]
survey: {common_orders: [2, three]}
"""
    with pytest.raises(SalmostatError) as raised:
        load(tmp_path, text)
    said = str(raised.value)
    assert "line 1: Unknown key 'titel'. Did you mean 'title'?" in said
    assert "line 3: Unknown input 'catchs'. Did you mean 'catches'?" in said
    assert "line 6: Unknown key 'inputs.sites.colums'. Did you mean 'columns'?" in said
    assert "line 8: 'capture.formula'" in said
    assert "line 11: The key 'survey' is also on line 9." in said
    assert "'survey.common_orders' cannot be 'three'" in said


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_codes_stay_as_typed(tmp_path, encoding):
    config = load(tmp_path, "title: Spéy\ninputs:\n  catches: {path: a.csv, keep: {ok: [no, 007, 1.50]}}\n", encoding)
    assert config.title == "Spéy"
    assert config.inputs["catches"][0].keep == {"ok": ["no", "007", "1.50"]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("title: !!python/object/apply:os.getcwd []", "not valid YAML"),
        ("title: [a", "line 1"),
        ("- a", "key: value"),
        ("__use_yte__: true", "Unknown key"),
        ("format_version: 2", "Upgrade"),
        ("a: &a [*a]", "too many values"),
        ("capture: {probability: 55}", "less than 1"),
    ],
)
def test_a_config_is_data(tmp_path, text, words):
    with pytest.raises(SalmostatError, match=words):
        load(tmp_path, text)
