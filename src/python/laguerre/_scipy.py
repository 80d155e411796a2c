"""SciPy's distributions as laws: native ones where there are such, and otherwise tabulated. It imports no SciPy."""

import functools
import math
import uuid
from collections.abc import Callable
from typing import Any

import numpy as np

from ._errors import LaguerreError
from ._law import Law, written
from ._table import Floats, Table, tabulate

# A native law stands for a distribution if it gives these probabilities at the distribution's own quantiles.
PROBABILITIES = np.array([1e-4, 0.02, 0.3, 0.5, 0.8, 0.99, 1 - 1e-6])
AGREEMENT = 1e-10
# The first panels of a table lie between these quantiles. They are not round, so that none falls on a kink.
SEED_PROBABILITIES = np.r_[1.3e-6, 1.1e-3, np.linspace(0.0213, 0.9781, 17), 0.99893]

# For each of SciPy's names: its shapes, and the law for those at a scale, which begins at 0.
NATIVE: dict[str, tuple[str, Callable[..., Law]]] = {
    "expon": ("", lambda scale: written("exponential", mean=scale)),
    "weibull_min": ("c", lambda scale, c: written("weibull", shape=c, scale=scale)),
    "rayleigh": ("", lambda scale: written("weibull", shape=2, scale=scale * math.sqrt(2))),
    "gamma": ("a", lambda scale, a: written("gamma", shape=a, scale=scale)),
    "erlang": ("a", lambda scale, a: written("gamma", shape=a, scale=scale)),
    "chi2": ("df", lambda scale, df: written("gamma", shape=df / 2, scale=2 * scale)),
    "lognorm": ("s", lambda scale, s: written("lognormal", median=scale, sigma=s)),
    "invgauss": ("mu", lambda scale, mu: written("inverse_gaussian", mean=mu * scale, shape=scale)),
    "wald": ("", lambda scale: written("inverse_gaussian", mean=scale, shape=scale)),
    "fisk": ("c", lambda scale, c: written("loglogistic", shape=c, scale=scale)),
    "lomax": ("c", lambda scale, c: written("lomax", shape=c, scale=scale)),
    "pareto": ("b", lambda scale, b: written("lomax", shape=b, scale=scale)),
    "gompertz": ("c", lambda scale, c: written("gompertz", shape=c, rate=1 / scale)),
    "halfnorm": ("", lambda scale: written("truncated_normal", mu=0, sigma=scale)),
    "truncnorm": ("a b", lambda scale, a, _: written("truncated_normal", mu=-a * scale, sigma=scale)),
}


class Wrapped:
    """A distribution of either style."""

    def __init__(self, distribution: Any) -> None:
        self.distribution = distribution
        self.is_frozen = hasattr(distribution, "sf")
        ends = [np.asarray(end, dtype=np.float64) for end in distribution.support()]
        if ends[0].ndim > 0 or np.isnan(ends[0]):
            raise LaguerreError("a distribution needs one valid number for each of its parameters")
        self.low, self.high = float(ends[0]), float(ends[1])
        if self.low < 0:
            raise LaguerreError(
                f"a duration cannot be negative, but this distribution can be as low as {self.low}; "
                "truncate it at 0, or use truncated_normal"
            )

    def _call(self, frozen: str, new: str, x: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.array(getattr(self.distribution, frozen if self.is_frozen else new)(x), dtype=np.float64)

    def cdf(self, times: Floats) -> Floats:
        return self._call("cdf", "cdf", times)

    def quantiles(self, probabilities: Floats) -> Floats:
        return self._call("ppf", "icdf", probabilities)

    def density(self, times: Floats) -> Floats:
        values = self._call("pdf", "pdf", times)
        odd = ~np.isfinite(values)
        if odd.any():
            # Far in a tail, a formula may take infinity times 0. At a singularity, the next double is as good a place.
            is_in_tail = np.abs(self.cdf(times[odd]) - 0.5) > 0.5 - AGREEMENT
            beside = self._call("pdf", "pdf", np.nextafter(times[odd], math.inf))
            values[odd] = np.where(np.isfinite(beside), beside, np.where(is_in_tail, 0.0, math.nan))
        if np.isnan(values).any():
            raise LaguerreError(f"the distribution's pdf is not a number at {times[np.isnan(values)][0]}")
        return np.maximum(values, 0.0)

    def jumps(self) -> Floats:
        """The edges of a histogram, or the ends of a mixture's parts. The table finds any others, but more slowly."""
        family = getattr(self.distribution, "dist", None)
        if hasattr(family, "_hbins"):
            bins = np.asarray(getattr(family, "_hbins"), dtype=np.float64)  # noqa: B009
            if (bins[0], bins[-1]) == (self.low, self.high):
                return bins
            return np.asarray(self.low + (bins[1:-1] - bins[0]) * (self.high - self.low) / (bins[-1] - bins[0]))
        return np.array([end for part in getattr(self.distribution, "components", []) for end in part.support()], float)

    def table(self) -> Table:
        with np.errstate(all="ignore"):
            return tabulate(
                self.density, self.cdf, (self.low, self.high), self.quantiles(SEED_PROBABILITIES), self.jumps()
            )


def is_distribution(source: Any) -> bool:
    """Whether it has the methods of one of SciPy's distributions."""
    return hasattr(source, "support") and hasattr(source, "cdf")


def is_normal(source: Any) -> bool:
    """Whether it is a normal distribution, which a parameter may have though a duration may not."""
    return getattr(getattr(source, "dist", None), "name", type(source).__name__) in ("norm", "Normal")


def normal_text(normal: Any) -> str:
    """It as the section [uncertainty] writes it."""
    deviation = normal.std() if hasattr(normal, "std") else normal.standard_deviation()
    return f"normal(mean = {float(normal.mean())!r}, sd = {float(deviation)!r})"


def convert(distribution: Any) -> Law:
    """The law of a distribution."""
    if hasattr(distribution, "freeze"):
        if distribution.shapes:
            raise LaguerreError(f"give the distribution its parameters, as in {distribution.name}(1.5, scale=100)")
        distribution = distribution.freeze()
    is_discrete = any(kind.__name__ == "DiscreteDistribution" for kind in type(distribution).__mro__)
    if is_discrete or not hasattr(distribution, "pdf") or hasattr(getattr(distribution, "dist", None), "pmf"):
        raise LaguerreError("a discrete distribution is not taken; use empirical, or a mixture of deterministic laws")
    wrapped = Wrapped(distribution)
    times = wrapped.quantiles(PROBABILITIES)
    chances = wrapped.cdf(times)
    for candidate in _candidates(distribution, wrapped):
        try:
            native = candidate()
            if np.allclose(native.cdf(times), chances, rtol=AGREEMENT, atol=0):
                return native
        except (LaguerreError, TypeError):
            continue
    name = f"scipy_{uuid.uuid4().hex[:12]}"
    return Law(f"given(name = '{name}')", {name: wrapped.table()})


def _candidates(distribution: Any, wrapped: Wrapped) -> list[Callable[[], Law]]:
    """Native laws that may be the same. The new style has no public name, so each whose shapes it has is tried."""
    low, high = wrapped.low, wrapped.high
    if wrapped.is_frozen:
        family = getattr(distribution, "dist", None)
        names = [*(getattr(family, "shapes", None) or "").replace(",", " ").split(), "loc", "scale"]
        given = dict(zip(names, getattr(distribution, "args", ()), strict=False)) | getattr(distribution, "kwds", {})
        kinds = [getattr(family, "name", "")]
    else:
        unscaled = getattr(distribution, "_dist", distribution)
        shapes = {shape for own, _ in NATIVE.values() for shape in own.split()}
        given = {name: _parameter(unscaled, name, math.nan) for name in shapes}
        given["scale"] = _parameter(distribution, "scale", 1.0)
        kinds = [*NATIVE, "uniform", "triang"]

    def build(kind: str) -> Law:
        if kind == "uniform":
            return written("uniform", min=low, max=high)
        if kind == "triang":
            return written("triangular", min=low, mode=low + float(given.get("c", math.nan)) * (high - low), max=high)
        shapes, make = NATIVE[kind]
        from_zero = make(float(given.get("scale", 1.0)), *(float(given.get(own, math.nan)) for own in shapes.split()))
        return written("sum", written("deterministic", value=low), from_zero) if low > 0 else from_zero

    known = [kind for kind in kinds if kind in NATIVE or kind in ("uniform", "triang")]
    return [functools.partial(build, kind) for kind in known]


def _parameter(distribution: Any, name: str, otherwise: float) -> Any:
    """A parameter in the new style. A derived class may have the attribute only because another instance does."""
    try:
        return getattr(distribution, name)
    except (AttributeError, KeyError):
        return otherwise
