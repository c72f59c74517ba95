import numpy as np
import pytest
import statsmodels.api as sm

from salmostat.models.least_squares import least_squares, with_intercept


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("stack", [(), (4,), (2, 3)])
def test_each_regression_of_a_stack_matches_statsmodels(stack, weighted):
    rng = np.random.default_rng(1)
    matrix, response = rng.normal(size=(*stack, 12, 3)) * [1, 100, 0.01], rng.normal(size=(*stack, 12))
    weights = rng.uniform(0.1, 9, response.shape) if weighted else None
    found = least_squares(matrix, response, weights)
    for at in np.ndindex(stack):
        expected = sm.WLS(response[at], matrix[at], weights[at] if weighted else 1.0).fit()
        np.testing.assert_allclose(found.coefficients[at], expected.params, rtol=1e-9)
        np.testing.assert_allclose(found.unscaled[at], expected.normalized_cov_params, rtol=1e-9)
        np.testing.assert_allclose(found.residuals[at], expected.resid, rtol=1e-9)


@pytest.mark.parametrize("unit", [1e-15, 1, 1e15])
def test_the_unit_of_a_column_does_not_matter(unit):
    x = np.arange(1990.0, 2020)
    found = least_squares(with_intercept(x * unit), 3 + 2 * x)
    np.testing.assert_allclose(found.coefficients, [3, 2 / unit], rtol=1e-9)


def test_a_regression_that_the_data_cannot_identify_is_blank_and_spoils_no_other():
    x = np.array([[5.0, 5, 5], [0, 0, 0], [0, 1, 2]])
    found = least_squares(with_intercept(x), np.tile([1.0, 3, 5], (3, 1)))
    assert all(np.isnan(part[:2]).all() for part in found)
    np.testing.assert_allclose(found.coefficients[2], [1, 2])


def test_one_point_gives_no_line():
    assert np.isnan(least_squares(with_intercept(np.array([2.0])), np.array([1.0])).coefficients).all()
