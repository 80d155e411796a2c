"""Sends batches of models, or of one simulation's runs, to an executor."""

import concurrent.futures
import os
import pickle
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from ._call import Call
from ._errors import LaguerreError

# The labels of the measures, and the times.
Asked: TypeAlias = tuple[list[str], list[float]]
Case: TypeAlias = tuple[list[tuple[str, float]], bool, int, float | None]

# Tasks for each worker, so that a slow or lost one holds up little, and the most models or batches of runs in one task.
TASKS_PER_WORKER = 4
MOST_CASES = 256
MOST_BATCHES = 2048
# Seconds between looks at whether the caller has given up.
POLL = 0.05


# A task depends on nothing but its arguments, so it can be run again if its worker is lost.
def solve_cases(model: bytes, call: Call, asked: Asked, cases: list[Case]) -> list[Any]:
    """A solution for each case."""
    return list(pickle.loads(model)._core.solve_cases(call, asked, cases))


def run_batches(model: bytes, call: Call, asked: Asked, case: Case, order: object, batches: range) -> list[Any]:
    """The tallies of each batch, or None for one that is left to the caller."""
    parts = list(pickle.loads(model)._core.run_batches(call, asked, case, order, (batches.start, batches.stop)))
    return parts + [None] * (len(batches) - len(parts))


class Sender:
    """Has work done on a Dask client or a `concurrent.futures` executor, until it is closed."""

    def __init__(self, executor: Any, model: object, call: Call) -> None:
        if hasattr(executor, "get_executor"):
            self.workers = sum(executor.nthreads().values())
            executor = executor.get_executor(pure=False)
        else:
            self.workers = getattr(executor, "_max_workers", None) or os.cpu_count() or 1
        if not hasattr(executor, "submit"):
            raise LaguerreError("executor must be a Dask client or a concurrent.futures executor")
        self.executor, self.model, self.progress = executor, pickle.dumps(model), call.progress
        # The executor already runs a task on each of its cores.
        self.call = replace(call, threads=call.threads or 1, progress=None)
        self.is_closed = threading.Event()

    def models(self, asked: Asked, cases: list[Case]) -> list[Any]:
        """A solution for each case."""
        return self._spread(solve_cases, (asked,), cases, MOST_CASES, "models")

    def runs(self, asked: Asked, case: Case, order: object, start: int, stop: int) -> list[Any]:
        """The tallies of some batches of the sample that `order` leads to."""
        return self._spread(run_batches, (asked, case, order), range(start, stop), MOST_BATCHES, "batches of runs")

    def _spread(
        self, task: Callable[..., list[Any]], shared: tuple[Any, ...], items: Sequence[Any], most: int, counting: str
    ) -> list[Any]:
        size = min(max(len(items) // (TASKS_PER_WORKER * max(self.workers, 1)), 1), most)
        futures = []
        results: list[Any] = []
        try:
            for first in range(0, len(items), size):
                futures.append(self.executor.submit(task, self.model, self.call, *shared, items[first : first + size]))
            for future in futures:
                # `wait` overlooks a future that was cancelled before a worker took it, and `done` does not.
                while not future.done():
                    if self.is_closed.is_set():
                        raise concurrent.futures.CancelledError
                    concurrent.futures.wait([future], timeout=POLL)
                results += future.result()
                if self.progress is not None:
                    self.progress(counting, len(results), len(items))
        finally:
            for future in futures:
                future.cancel()
        return results

    def close(self) -> None:
        """Cancel whatever has not been run."""
        self.is_closed.set()
