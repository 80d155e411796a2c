"""Sends batches of models to an executor."""

import concurrent.futures
import os
import pickle
import threading
from dataclasses import replace
from typing import Any, TypeAlias

from ._call import Call
from ._errors import LaguerreError

Case: TypeAlias = tuple[list[tuple[str, float]], bool, int, float | None]

# Tasks for each worker, so that a slow or lost one holds up little, and the most cases in one task.
TASKS_PER_WORKER = 4
MOST_CASES = 256
# Seconds between looks at whether the caller has given up.
POLL = 0.05


def solve_cases(model: bytes, call: Call, labels: list[str], times: list[float], cases: list[Case]) -> list[Any]:
    """One task. It depends on nothing but its arguments, so it can be run again if its worker is lost."""
    return list(pickle.loads(model)._core.solve_cases(call, labels, times, cases))


class Sender:
    """Solves batches on a Dask client or a `concurrent.futures` executor, until it is closed."""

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

    def __call__(self, labels: list[str], times: list[float], cases: list[Case]) -> list[Any]:
        size = min(max(len(cases) // (TASKS_PER_WORKER * max(self.workers, 1)), 1), MOST_CASES)
        parts = [cases[first : first + size] for first in range(0, len(cases), size)]
        futures = [self.executor.submit(solve_cases, self.model, self.call, labels, times, part) for part in parts]
        results: list[Any] = []
        try:
            for future in futures:
                while not concurrent.futures.wait([future], timeout=POLL).done:
                    if self.is_closed.is_set():
                        raise concurrent.futures.CancelledError
                results += future.result()
                if self.progress is not None:
                    self.progress("models", len(results), len(cases))
        finally:
            for future in futures:
                future.cancel()
        return results

    def close(self) -> None:
        """Cancel whatever has not been run."""
        self.is_closed.set()
