import math
import pickle

import laguerre as lg
import numpy as np
import pytest
from scipy import stats

NEW_WEIBULL = stats.make_distribution(stats.weibull_min)


@pytest.mark.parametrize(
    ("distribution", "native"),
    [
        (stats.expon(), "exponential"),
        (stats.expon(2, 3), "sum(deterministic"),
        (stats.weibull_min(1.5, scale=100), "weibull"),
        (stats.rayleigh(scale=10), "weibull"),
        (stats.gamma(a=2.5, loc=1, scale=4), "sum(deterministic"),
        (stats.chi2(3), "gamma"),
        (stats.lognorm(0.8, 0, 3), "lognormal"),
        (stats.invgauss(0.5, scale=7), "inverse_gaussian"),
        (stats.fisk(3, scale=2), "loglogistic"),
        (stats.pareto(3, scale=2), "sum(deterministic"),
        (stats.gompertz(0.1, scale=20), "gompertz"),
        (stats.uniform(1, 3), "uniform"),
        (stats.triang(0.25, 1, 4), "triangular"),
        (stats.truncnorm(-2, np.inf, loc=6, scale=3), "truncated_normal"),
        (stats.truncnorm(-2, 1, loc=6, scale=3), "given"),
        (stats.fatiguelife(0.5, scale=10), "given"),
        (stats.Uniform(a=1, b=4), "uniform"),
        (NEW_WEIBULL(c=1.5) * 100, "weibull"),
        (NEW_WEIBULL(c=1.5) * 100 + 2, "sum(deterministic"),
        (stats.truncate(stats.Normal(mu=5, sigma=2), 1, 7), "given"),
    ],
)
def test_a_scipy_distribution_keeps_its_law(distribution, native):
    law = lg.law(distribution)
    assert law.text.startswith(native)
    times = distribution.mean() * np.array([0.3, 1, 1.7])
    np.testing.assert_allclose(law.cdf(times), distribution.cdf(times), rtol=1e-11)
    assert law.mean() == pytest.approx(distribution.mean(), rel=1e-11)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (stats.norm(10, 1), "negative"),
        (stats.Normal(mu=10, sigma=1), "negative"),
        (stats.expon(loc=-1), "negative"),
        (stats.poisson(3), "discrete"),
        (stats.weibull_min, "parameters"),
        (stats.weibull_min(-1), "valid"),
        (stats.expon(scale=[1, 2]), "one valid number"),
        (3.5, "expected a law"),
    ],
)
def test_what_is_no_duration_is_refused(source, words):
    with pytest.raises(ValueError, match=words):
        lg.law(source)


def test_bad_arguments_are_refused_with_the_engines_message():
    with pytest.raises(lg.LaguerreError, match="shape"):
        lg.weibull(shape=-1, scale=1)


def test_a_tabulated_law_solves_pickles_and_simulates():
    # A generalised gamma law with a power of 1 is a gamma law, which has a form of its own.
    called = pickle.loads(pickle.dumps(lg.repairable(stats.gengamma(2, 1, scale=5), stats.expon())))
    exact = lg.repairable(lg.erlang(stages=2, mean=10), stats.expon()).solve("availability", 7, method="uniformization")
    for options in ({}, {"method": "simulation", "runs": 2000}):
        found = called.solve("availability", 7, **options)["availability"]
        assert abs(found.value - exact["availability"].value) <= found.error + exact["availability"].error


def test_an_exception_in_a_distribution_reaches_the_caller():
    class Brittle(stats.rv_continuous):
        def _cdf(self, x):
            return -np.expm1(-x)

        def _pdf(self, x):
            raise ZeroDivisionError("in the density")

        def _stats(self):
            return 1, 1, None, None

    with pytest.raises(ZeroDivisionError, match="in the density"):
        lg.repairable(Brittle(a=0)(), stats.expon()).solve("hazard", 1)


class Terraced(stats.rv_continuous):
    """Four fifths evenly from 1 to 2, and the rest from 7 to 9. Nothing says where its jumps are."""

    def _pdf(self, x):
        return 0.8 * (x < 2) + 0.1 * (x >= 7)

    def _cdf(self, x):
        return np.interp(x, [1, 2, 7, 9], [0, 0.8, 0.8, 1])


@pytest.mark.parametrize(
    "distribution",
    [
        Terraced(a=1, b=9)(),
        stats.rv_histogram(([8, 0, 2], [1, 2, 7, 9]), density=False),
        stats.Mixture([stats.Uniform(a=1, b=2), stats.Uniform(a=7, b=9)], weights=[0.8, 0.2]),
    ],
)
def test_a_density_with_jumps_has_an_honest_error(distribution):
    native = lg.mixture(weights=[0.8, 0.2], of=[lg.uniform(min=1, max=2), lg.uniform(min=7, max=9)])
    found, right = (
        lg.repairable(lg.weibull(shape=1.5, scale=30), repair).solve("availability", [3, 7.5, 20])["availability"]
        for repair in (distribution, native)
    )
    assert np.all(abs(found.values - right.values) <= found.errors + right.errors)


def test_a_narrow_spike_is_not_lost():
    class Spiked(stats.rv_continuous):
        def _pdf(self, x):
            return 0.999 * np.exp(-x) + 0.001 * stats.norm.pdf(x, 0.73, 1e-5)

        def _cdf(self, x):
            return -0.999 * np.expm1(-x) + 0.001 * stats.norm.cdf(x, 0.73, 1e-5)

    assert lg.law(Spiked(a=0)()).mean() == pytest.approx(0.999 + 0.001 * 0.73, rel=1e-11)


@pytest.mark.parametrize(
    ("distribution", "mean"),
    [
        (stats.exponweib(3, 0.3), math.gamma(1 + 1 / 0.3) * (3 - 3 * 2 ** (-1 / 0.3) + 3 ** (-1 / 0.3))),
        (stats.invweibull(1.05), math.gamma(1 - 1 / 1.05)),
        (stats.invweibull(0.4), math.inf),
        (stats.foldcauchy(4.7), math.inf),
    ],
)
def test_a_mean_comes_from_the_density_and_not_from_scipy(distribution, mean):
    found = lg.repairable(distribution, stats.expon()).solve("mttf")["mttf"]
    assert found.value == mean or abs(found.value - mean) <= found.error + 4e-15 * mean


def test_the_noise_of_a_distribution_goes_into_the_error():
    class Rounded(stats.rv_continuous):
        def _pdf(self, x):
            return np.exp(-x) * (1 + 1e-7 * np.sin(1e9 * x))

        def _cdf(self, x):
            return -np.expm1(-x)

    with pytest.warns(lg.ToleranceWarning, match="no more accurate"):
        found = lg.repairable(Rounded(a=0)(), stats.expon()).solve("mttf")["mttf"]
    assert abs(found.value - 1) <= found.error < 1e-4
