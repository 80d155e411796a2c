"""What is asked, and how it is to be computed, in the forms that the extension takes."""

import operator
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._errors import LaguerreError

Measures: TypeAlias = str | Iterable[str] | None
Progress: TypeAlias = Callable[[str, int, int], object]

# As many as the command takes.
MOST_THREADS = 512
PROGRESS_WIDTH = 40


class Options(TypedDict, total=False):
    """The keywords that every computation takes. `Model.solve` describes them."""

    method: str | None
    tol: float
    precision: float | None
    runs: int
    seed: int
    explain: bool
    threads: int | None
    progress: bool | Progress


@dataclass(frozen=True)
class Call:
    """How to compute."""

    method: str | None = None
    tol: float = 1e-10
    precision: float | None = None
    runs: int = 100_000
    seed: int = 0
    explain: bool = False
    threads: int | None = None
    progress: Progress | None = None


@dataclass(frozen=True)
class Question:
    """What a solve or a sweep asks."""

    measures: list[str]
    times: NDArray[np.float64]
    vary: list[tuple[str, list[float]]] = field(default_factory=list)
    twin: bool = False
    sensitivity: bool = False
    importance: bool = False
    steady: bool = False
    band: float | None = None
    draws: int | None = None


def count(name: str, value: float, least: int = 0, most: int = 2**63) -> int:
    """A whole number within a range. It may be written as 1e6."""
    whole = int(value) if isinstance(value, float) and value.is_integer() else value
    if isinstance(whole, float) or not least <= operator.index(whole) <= most:
        raise LaguerreError(f"{name} must be a whole number from {least} to {most}, but is {value}")
    return operator.index(whole)


def numbers(name: str, values: ArrayLike | None) -> list[float]:
    """The same as `flat_array`, as a list."""
    return list(flat_array(name, values).tolist())


def flat_array(name: str, values: ArrayLike | None) -> NDArray[np.float64]:
    """A new array from a number, a sequence, or text such as '0:100:10'. None gives an empty one."""
    if values is None:
        return np.empty(0)
    if isinstance(values, str):
        return np.array(_core.parse_values(values), dtype=np.float64)
    try:
        array = np.asarray(values)
        if array.dtype.kind in "mMc":
            raise TypeError(f"these are of the type {array.dtype}")
        array = array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise LaguerreError(f"{name} must be plain numbers: {error}") from None
    if array.ndim > 1 or array.size == 0:
        raise LaguerreError(f"{name} must be one number or a flat list of some, but has the shape {array.shape}")
    return array.reshape(-1)


def labels(measures: Measures) -> list[str]:
    """A list from one measure or several."""
    return [] if measures is None else [measures] if isinstance(measures, str) else list(measures)


@contextmanager
def calling(options: Options) -> Iterator[Call]:
    """The call that some keywords ask for. A line of progress that it draws is cleared afterwards."""
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    threads, progress = options.get("threads"), options.get("progress", False)
    call = Call(
        method=options.get("method", Call.method),
        tol=options.get("tol", Call.tol),
        precision=options.get("precision"),
        runs=count("runs", options.get("runs", Call.runs)),
        seed=count("seed", options.get("seed", Call.seed)),
        explain=bool(options.get("explain", Call.explain)),
        threads=None if threads is None else count("threads", threads, 1, MOST_THREADS),
        progress=progress if callable(progress) else None,
    )
    if callable(progress) or not progress:
        yield call
        return
    try:
        yield replace(call, progress=lambda counting, done, total: _show(f"{done}/{total} {counting}"))
    finally:
        _show("")


def _show(text: str) -> None:
    print(f"\r{text:{PROGRESS_WIDTH}}\r", end="", file=sys.stderr, flush=True)
