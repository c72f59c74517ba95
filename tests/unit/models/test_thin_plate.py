import numpy as np
import pytest

from salmostat.models.smooths import thin_plate


def test_thin_plate_matches_the_dense_definition_and_thins_many_knots():
    u = np.sort(np.random.default_rng(2).uniform(-1, 1, 300))
    values, vectors = np.linalg.eigh(np.abs(u[:, None] - u) ** 3)
    leading = vectors[:, np.argsort(-np.abs(values))[:3]]
    expected = leading @ np.linalg.svd(np.array([np.ones(300), u]) @ leading)[2][-1]
    assert abs(thin_plate(u)[1] @ expected) == pytest.approx(1, abs=1e-10)
    assert len(thin_plate(np.linspace(-1, 1, 5000))[0]) == 2000
