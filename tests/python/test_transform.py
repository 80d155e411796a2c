import cmath

import laguerre as lg
import numpy as np
import pytest
from scipy import special


@pytest.mark.parametrize("terms", [1, 64, 700])
def test_convolve_is_the_sum_of_products(terms):
    random = np.random.default_rng(0)
    a, b = random.random((terms, 3, 4)), random.random((terms, 2, 4)).transpose(0, 2, 1)
    last = sum(a[j] @ b[terms - 1 - j] for j in range(terms))
    np.testing.assert_allclose(lg.convolve(a, b)[-1], last, rtol=1e-12)


@pytest.mark.parametrize(
    ("a", "b"),
    [(np.ones((4, 2, 2)), np.ones((5, 2, 2))), (np.ones((4, 2)), np.ones((4, 2))), ([np.nan], [1]), ([], [])],
)
def test_convolve_refuses_what_does_not_fit(a, b):
    with pytest.raises(lg.LaguerreError):
        lg.convolve(a, b)


@pytest.mark.parametrize(
    ("transform", "function"),
    [
        (lambda s: 1 / (s**2 + 1), np.sin),
        (lambda s: 1 / cmath.sqrt(s), lambda t: 1 / np.sqrt(np.pi * t)),
        (lambda s: 1 / (np.sqrt(s + 1j) * np.sqrt(s - 1j)), special.j0),
    ],
)
def test_invert_covers_known_functions(transform, function):
    times = np.array([100, 0.01, 1, 7.5])
    inverse = lg.invert(transform, times)
    assert inverse.converged and np.all(np.abs(inverse.values - function(times)) <= inverse.errors)


def test_invert_passes_over_early_windows_in_which_the_transform_overflows():
    odd = 2 * np.arange(9) + 1
    heat = 1 - 4 / np.pi * np.sum((-1) ** np.arange(9) / odd * np.exp(-((odd * np.pi / 2) ** 2)))
    inverse = lg.invert(lambda s: 1 / (s * np.cosh(np.sqrt(s))), 1)
    assert abs(inverse.value - heat) <= inverse.error


def test_invert_warns_on_a_jump_and_passes_exceptions_on():
    with pytest.warns(lg.ToleranceWarning):
        assert lg.invert(lambda s: np.exp(-s) / s, [1, 3]).met.tolist() == [False, True]
    with pytest.raises(ZeroDivisionError):
        lg.invert(lambda s: 1 / 0, 1)


def test_series_give_the_availability_of_an_exponential_unit():
    basis = lg.Basis.window(2)
    life, repair = (
        lg.Series.from_law("exponential(rate = 1)", basis),
        lg.Series.from_laplace(lambda s: 3 / (3 + s), basis),
    )
    availability = (life * repair).renewal_inverse() * lg.Series.from_law("exponential(rate = 1)", basis, survival=True)
    assert availability.invert(1)[0] == pytest.approx(0.75 + 0.25 * np.exp(-4), abs=1e-11)
