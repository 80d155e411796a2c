"""A distribution's density as polynomials on panels, from which the extension takes every function of the law.

Only the density is followed, on whole arrays. SciPy's other functions and its moments are often numerical integrals of
six or eight digits, so they only say where to look. The total mass, which must be 1, checks the whole table.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._errors import LaguerreError

Floats = NDArray[np.float64]
Function = Callable[[Floats], Floats]

# The polynomials go through Chebyshev points that include the ends, so that no jump hides beside an edge.
DEGREE = 24
ANGLES = np.pi * np.arange(DEGREE, -1, -1) / DEGREE
SHARES = np.cos(ANGLES / 2) ** 2
TO_COEFFICIENTS = np.linalg.inv(np.cos(np.outer(ANGLES, np.arange(DEGREE + 1)))).T
# Clenshaw and Curtis's weights, for a panel of width 1.
WEIGHTS = TO_COEFFICIENTS[:, ::2] @ (1 / (1 - np.arange(0, DEGREE + 1, 2.0) ** 2))

EPSILON = float(np.finfo(np.float64).eps)
# A panel is done when its last coefficients are this share of its values, and those are within this ratio of one
# another. The second keeps the digits of small probabilities.
ROUNDING = 16 * EPSILON
MOST_RATIO = 100.0
# A panel is cut at this share of its width, which no round number falls on.
CUT = 0.4817
# Halves that both keep this share of their parent's misfit show noise, if that is so small or they hold so little.
NOISY, MOST_NOISE, NEGLIGIBLE_MASS = 0.1, 1e-5, 1e-20
MOST_PANELS = 50_000
# The tails are followed in steps of this ratio, so many at a time: towards 0 until this much probability is left, and
# towards infinity until the density is this small. Past those, and past these times, they go as powers.
TAIL_RATIO, TAIL_STEPS = 8.0, 12
LEAST_HEAD, LEAST_DENSITY = 1e-40, 1e-290
TIMES = 1e-280, 1e140
# A moment diverges unless the tail's power is this far past its order.
POWER_MARGIN = 1e-9
# A panel narrower than its neighbours, and than this share of the first panel that held it, is on a jump or kink.
BROKEN = 2e-4
# Missing mass past the first of these is looked for, and past the second the density is not that of the distribution.
MISSING = 1e-11, 1e-6
MOST_SEARCHES = 40


@dataclass(frozen=True, eq=False)
class Table:
    """A law in the form that the extension takes."""

    edges: Floats
    # For each panel: the Chebyshev coefficients of the density, and how far that may be off as a share of itself.
    coefficients: Floats
    noise: Floats
    # The probability before the first edge and after the last, each with the power of the time that it goes as.
    head: tuple[float, float]
    tail: tuple[float, float]
    moments: tuple[float, float]
    breakpoints: list[float]
    # The share of the probability, or of the mean, that may be misplaced.
    error: float


class Panels(NamedTuple):
    """Stretches of time, each with the density at its points."""

    low: Floats
    high: Floats
    values: Floats

    @classmethod
    def sample(cls, density: Function, low: Floats, high: Floats) -> "Panels":
        # A panel holds its start but not its end. One that starts on a jump may still be given the value before it.
        first, last = np.nextafter(low, high)[:, None], np.nextafter(high, low)[:, None]
        points = np.clip(low[:, None] + (high - low)[:, None] * SHARES, np.minimum(first, last), last)
        return cls(low, high, density(points.ravel()).reshape(points.shape))

    @classmethod
    def joined(cls, parts: Sequence["Panels"]) -> "Panels":
        whole = cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))
        return whole.only(np.argsort(whole.low))

    def only(self, chosen: NDArray[np.bool_] | NDArray[np.intp]) -> "Panels":
        return Panels(self.low[chosen], self.high[chosen], self.values[chosen])

    def halves(self, density: Function) -> "Panels":
        """All the first parts, and then all the second."""
        middle = self.low + CUT * (self.high - self.low)
        return Panels.sample(density, np.r_[self.low, middle], np.r_[middle, self.high])

    def masses(self) -> Floats:
        masses: Floats = (self.high - self.low) * (self.values @ WEIGHTS)
        return masses

    def misfits(self) -> Floats:
        return np.asarray(np.abs(self.values @ TO_COEFFICIENTS[:, -4:]).max(axis=1))

    def are_done(self) -> NDArray[np.bool_]:
        top, bottom, width = self.values.max(axis=1), self.values.min(axis=1), self.high - self.low
        # Rounding the points moves the values by this much. It is no excuse for a jump, which any width would give.
        of_points = np.minimum(EPSILON * self.high / width, MOST_NOISE) * (top - bottom)
        is_fitted = (self.misfits() <= ROUNDING * top + 4 * of_points) & (top <= MOST_RATIO * bottom)
        return np.asarray(is_fitted | (top < LEAST_DENSITY) | (width <= 8 * EPSILON * self.high))


def refined(density: Function, panels: Panels) -> Panels:
    """Cut the panels until each is a polynomial, as far as the density's own noise allows."""
    done: list[Panels] = []
    while True:
        is_done = panels.are_done() | (sum(len(part.low) for part in [*done, panels]) > MOST_PANELS)
        done.append(panels.only(is_done))
        if is_done.all():
            return Panels.joined(done)
        parents = panels.only(~is_done)
        panels, misfits = parents.halves(density), parents.misfits()
        is_small = (misfits < MOST_NOISE * parents.values.min(axis=1)) | (parents.masses() < NEGLIGIBLE_MASS)
        is_misfit = misfits > ROUNDING * parents.values.max(axis=1)
        is_noise = is_small & is_misfit & (panels.misfits().reshape(2, -1) > NOISY * misfits).all(axis=0)
        done.append(parents.only(is_noise))
        panels = panels.only(~np.r_[is_noise, is_noise])


def tail_edges(density: Function, start: float, ratio: float) -> list[float]:
    """Times in a geometric series from `start`, as far as the density matters."""
    edges = [start]
    while True:
        times = edges[-1] * ratio ** np.arange(1.0, TAIL_STEPS + 1)
        for time, value in zip(times.tolist(), density(times).tolist(), strict=True):
            edges.append(time)
            if value < LEAST_DENSITY or (ratio < 1 and value * time < LEAST_HEAD) or not TIMES[0] < time < TIMES[1]:
                return edges


def power_law(density: Function, edge: float, inwards: float) -> tuple[float, float, float]:
    """The probability beyond an edge, the power that it goes as, and how much that power still drifts."""
    values = density(edge * inwards ** np.arange(3.0))
    if values.min() < LEAST_DENSITY:
        return 0.0, 1.0, 0.0
    near, far = (1 + np.log(values[1:] / values[:-1]) / math.log(inwards)).tolist()
    if near * (inwards - 1) <= 0:
        raise LaguerreError(f"the distribution's density does not fall off beyond {edge:g}")
    return float(values[0]) * edge / abs(near), near, abs(near - far)


def find_missing_mass(density: Function, cdf: Function, panels: Panels, outside: float) -> Panels:
    """Cut the panels whose mass is not what the cdf says, until the spikes between their points have been found."""
    for _ in range(MOST_SEARCHES):
        missing = abs(1 - outside - math.fsum(panels.masses()))
        if missing < MISSING[0]:
            break
        is_off = np.abs(np.diff(cdf(np.r_[panels.low, panels.high[-1]])) - panels.masses()) > 0.05 * missing
        is_off &= panels.high - panels.low > MOST_NOISE**2 * panels.high
        if not 0 < is_off.sum() <= DEGREE:
            break
        panels = Panels.joined([panels.only(~is_off), refined(density, panels.only(is_off).halves(density))])
    return panels


def with_singular_slivers(cdf: Function, panels: Panels) -> Panels:
    """Where the density is infinite, doubles give out before the panels hold nothing. Those take the cdf's mass."""
    width, values = panels.high - panels.low, panels.values.copy()
    is_singular = (width <= 8 * EPSILON * panels.high) & (panels.masses() > MISSING[0] / 100)
    if is_singular.any():
        masses = cdf(panels.high[is_singular]) - cdf(panels.low[is_singular])
        values[is_singular] = (masses / width[is_singular])[:, None]
    return Panels(panels.low, panels.high, values)


def found_breakpoints(panels: Panels, first_edges: Floats) -> list[float]:
    """The times that the panels close in on."""
    widths = panels.high - panels.low
    shares = widths / np.diff(first_edges)[np.searchsorted(first_edges, panels.low, side="right") - 1]
    is_narrow = (shares < BROKEN) & (widths < BROKEN * panels.high)
    found = []
    for run in np.split(np.arange(len(widths)), np.flatnonzero(np.diff(is_narrow)) + 1):
        # Panels also close in on the ends of the support, and on the time at which a tail underflows.
        if (
            is_narrow[run[0]]
            and 0 < run[0] <= run[-1] < len(widths) - 1
            and panels.values[run].max() > math.sqrt(LEAST_DENSITY)
        ):
            own = run[np.argmin(np.where(np.ptp(panels.values[run], axis=1) > 0, widths[run], 2 * widths[run]))]
            low, high = float(panels.low[own] - widths[own]), float(panels.high[own] + widths[own])
            shortest = (float(f"{(low + high) / 2:.{digits}e}") for digits in range(17))
            found.append(next(time for time in shortest if low <= time <= high))
    return found


def moment(panels: Panels, tail: tuple[float, float], centre: float, order: int) -> tuple[float, float]:
    """A moment about a centre, and the part of it that is in the tail."""
    mass, power = tail
    if mass > 0 and -power < order + POWER_MARGIN:
        return math.inf, 0.0
    width = panels.high - panels.low
    distances = (panels.low - centre)[:, None] + width[:, None] * SHARES
    beyond = mass * float(panels.high[-1]) ** order * power / (power + order) if mass > 0 else 0.0
    return math.fsum(width * ((panels.values * distances**order) @ WEIGHTS)) + beyond, beyond


def tabulate(density: Function, cdf: Function, support: tuple[float, float], seeds: Floats, jumps: Floats) -> Table:
    """The table of a law. `seeds` are times that are spread over its probability, and it may have `jumps` at others."""
    low, high = support
    known = [time for time in (low, high, *jumps.tolist()) if 0 < time < math.inf]
    edges = np.unique([*seeds[(low < seeds) & (seeds < high)], *known])
    before = tail_edges(density, edges[0], 1 / TAIL_RATIO) if low == 0 else []
    edges = np.unique([*before, *edges, *(tail_edges(density, edges[-1], TAIL_RATIO) if high == math.inf else [])])
    head = power_law(density, edges[0], TAIL_RATIO) if low == 0 else (0.0, 1.0, 0.0)
    tail = power_law(density, edges[-1], 1 / TAIL_RATIO) if high == math.inf else (0.0, 1.0, 0.0)
    if high == math.inf and tail[0] == 0:
        tail = faded_power_law(density, edges[-2])
        edges = edges[:-1] if tail[0] > 0 else edges
    panels = with_singular_slivers(cdf, refined(density, Panels.sample(density, edges[:-1], edges[1:])))
    panels = find_missing_mass(density, cdf, panels, head[0] + tail[0])
    total = head[0] + tail[0] + math.fsum(panels.masses())
    if not abs(total - 1) < MISSING[1]:
        raise LaguerreError(f"the distribution's density adds up to {total:.9g}, not 1")
    panels, ends = Panels(panels.low, panels.high, panels.values / total), (tail[0] / total, tail[1])
    mean, in_tail = moment(panels, ends, 0, 1)
    variance = moment(panels, ends, mean, 2)[0] if mean < math.inf else math.inf
    noise = panels.misfits() / np.maximum(panels.values.max(axis=1), LEAST_DENSITY)
    of_tail = in_tail / mean * tail[2] / (-tail[1] - 1) if in_tail > 0 else 0.0
    error = abs(total - 1) + float(panels.masses() @ noise) + head[0] * head[2] + tail[0] * tail[2] + of_tail
    found = [time for time in found_breakpoints(panels, edges) if not np.isclose(time, known, rtol=1e-9, atol=0).any()]
    return Table(
        edges=np.r_[panels.low, panels.high[-1]],
        coefficients=panels.values @ TO_COEFFICIENTS,
        noise=noise,
        head=(head[0] / total, head[1]),
        tail=ends,
        moments=(mean, variance),
        breakpoints=sorted({*known, *found}),
        error=error,
    )


def faded_power_law(density: Function, edge: float) -> tuple[float, float, float]:
    """The tail beyond the last edge at which the density is still seen, if it is a power there and so has only run out
    of range. Any other tail has ended."""
    values = density(edge / TAIL_RATIO ** np.arange(3.0))
    if values.min() < LEAST_DENSITY or not math.isclose(
        values[0] / values[1], values[1] / values[2], rel_tol=MOST_NOISE
    ):
        return 0.0, 1.0, 0.0
    return power_law(density, edge, 1 / TAIL_RATIO)
