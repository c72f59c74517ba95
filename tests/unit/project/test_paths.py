import pytest

from salmostat.project.input_files import source_files
from salmostat.project.paths import inside
from salmostat.schema.config.source import Source


@pytest.mark.parametrize(
    ("path", "kept"),
    [
        ("resources/b..csv", "resources/b..csv"),
        ("../office/b..csv", "outside/up/office/b..csv"),
        ("C:\\Fish\\2024.xlsx", "outside/C/Fish/2024.xlsx"),
    ],
)
def test_a_release_keeps_a_file_under_its_own_name(path, kept):
    assert inside(path) == kept


def test_a_table_in_a_shapefile_rests_on_the_files_beside_it(tmp_path):
    for name in ("sites.dbf", "sites.cpg", "sites.shp", "~$sites.dbf", "other.dbf"):
        (tmp_path / name).touch()
    assert [file.suffix for file in source_files(Source(path="sites.dbf"), tmp_path)] == [".cpg", ".dbf", ".shp"]
