"""The spatial balance of the GRTS draw on a real river network."""

import geopandas as gpd
import pytest
import shapely
from support import SHARED, needs_shared
from survey_draws import balance, draw, frame_of

EDEN = SHARED / "data/eden/Eden_River_Network.shp"


@pytest.mark.slow
@needs_shared
def test_balance_on_the_eden():
    frame = frame_of(shapely.force_2d(gpd.read_file(EDEN).explode().geometry.to_numpy()))
    assert balance(frame, (draw(frame, seed).query("role == 'main'") for seed in range(300))) <= 0.16
