"""The laws, with the argument names of a model file.

An argument is a number, a `Parameter`, or text in a model's parameters, such as "mtbf / 0.9^n".
"""

import os
from collections.abc import Iterable
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _scipy
from ._errors import LaguerreError
from ._expression import Maybe, Number, quoted
from ._fitted import FittedLaw
from ._frame import plain
from ._law import Law, written


class Distribution(Protocol):
    """One of SciPy's distributions."""

    def support(self) -> Any: ...


LawLike: TypeAlias = Law | str | FittedLaw | Distribution


def law(source: Any) -> Law:
    """A law from its text, a fit's `lifetime` or `repair`, or a SciPy distribution, frozen or of the new style.

    >>> law("erlang(stages = 3, mean = 6)").variance()
    12.0
    """
    if isinstance(source, Law):
        return source
    if isinstance(source, str):
        return Law(source)
    if isinstance(source, FittedLaw):
        if source.is_minimally_repaired:
            raise LaguerreError("a fitted power law needs minimal repair; make it the lifetime of a `component`")
        return source.law()
    if _scipy.is_distribution(source):
        return _scipy.convert(source)
    raise LaguerreError(f"expected a law, its text or a SciPy distribution, but found {source!r}")


def exponential(*, rate: Maybe = None, mean: Maybe = None) -> Law:
    """No memory. Give the rate or the mean."""
    return written("exponential", rate=rate, mean=mean)


def erlang(*, stages: Number, rate: Maybe = None, mean: Maybe = None) -> Law:
    """A sum of exponential stages. Give the rate of one stage, or the mean of all together."""
    return written("erlang", stages=stages, rate=rate, mean=mean)


def gamma(*, shape: Maybe = None, rate: Maybe = None, scale: Maybe = None, mean: Maybe = None, cv: Maybe = None) -> Law:
    """Give the shape with one of rate, scale and mean, or the mean with the coefficient of variation."""
    return written("gamma", shape=shape, rate=rate, scale=scale, mean=mean, cv=cv)


def weibull(*, shape: Number, scale: Maybe = None, mean: Maybe = None) -> Law:
    """Survival exp(-(t / scale)^shape). Give the scale or the mean.

    >>> round(weibull(shape=2, mean=100).mean(), 9)
    100.0
    """
    return written("weibull", shape=shape, scale=scale, mean=mean)


def lognormal(
    *, mu: Maybe = None, sigma: Maybe = None, mean: Maybe = None, cv: Maybe = None, median: Maybe = None
) -> Law:
    """Give mu and sigma of the logarithm, the mean and the coefficient of variation, or the median and sigma."""
    return written("lognormal", mu=mu, sigma=sigma, mean=mean, cv=cv, median=median)


def inverse_gaussian(*, mean: Number, shape: Number) -> Law:
    """Its variance is mean^3 / shape."""
    return written("inverse_gaussian", mean=mean, shape=shape)


def loglogistic(*, shape: Number, scale: Number) -> Law:
    """Survival 1 / (1 + (t / scale)^shape)."""
    return written("loglogistic", shape=shape, scale=scale)


def gompertz(*, shape: Number, rate: Number) -> Law:
    """Survival exp(-shape (exp(rate t) - 1))."""
    return written("gompertz", shape=shape, rate=rate)


def lomax(*, shape: Number, scale: Number) -> Law:
    """Survival (1 + t / scale)^-shape."""
    return written("lomax", shape=shape, scale=scale)


def truncated_normal(*, mu: Number, sigma: Number) -> Law:
    """The normal law, given that it is positive."""
    return written("truncated_normal", mu=mu, sigma=sigma)


def deterministic(value: Number) -> Law:
    """A fixed time."""
    return written("deterministic", value=value)


def uniform(*, min: Number, max: Number) -> Law:
    """Any time between two, equally."""
    return written("uniform", min=min, max=max)


def triangular(*, min: Number, mode: Number, max: Number) -> Law:
    """A density that rises to its mode and falls again."""
    return written("triangular", min=min, mode=mode, max=max)


def empirical(
    values: ArrayLike | None = None,
    *,
    file: str | os.PathLike[str] | None = None,
    column: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Law:
    """Each measured value equally. Give the values, or the file that holds them.

    >>> empirical([1, 2, 6]).mean()
    3.0
    """
    values = plain("empirical", values)
    if np.asarray(values).dtype.kind == "b":
        raise LaguerreError("empirical: the values are true and false, which are no durations")
    words = {"file": None if file is None else os.fspath(file), "column": column, "sheet": sheet, "decimal": decimal}
    texts = {key: quoted(word) for key, word in words.items() if word is not None}
    return written("empirical", values=values, **texts)


def phase_type(*, initial: ArrayLike, generator: ArrayLike) -> Law:
    """The time until a Markov chain with this start and these rates among its phases leaves them."""
    return written("phase_type", initial=initial, generator=generator)


def mixture(*, weights: ArrayLike, of: Iterable[Any]) -> Law:
    """One of several laws, each with its probability."""
    return written("mixture", weights=weights, of=[law(part) for part in of])


def sum(*laws: Any) -> Law:
    """Several durations, one after another.

    >>> sum(deterministic(2), "exponential(mean = 3)").mean()
    5.0
    """
    return written("sum", *map(law, laws))


def aged(of: Any, *, age: Number) -> Law:
    """What is left of a law, given that it has lasted `age`."""
    return written("aged", law(of), age=age)
