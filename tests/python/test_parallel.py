import concurrent.futures
import multiprocessing
import os
import signal
import threading
import time

import laguerre as lg
import numpy as np
import pytest
from dask.distributed import Client
from scipy import stats

MEANS = np.linspace(10, 400, 64)
ENDLESS = {"measures": "availability", "times": 3000, "method": "simulation", "runs": 30_000_000}


@pytest.mark.parametrize("kind", [concurrent.futures.ThreadPoolExecutor, concurrent.futures.ProcessPoolExecutor])
def test_an_executor_changes_no_result(measured, kind):
    band = {"measures": "steady_availability", "band": 0.8, "draws": 64}
    here = measured.solve(**band).to_csv()
    with kind(2) as executor:
        table = measured.sweep({"m": MEANS}, "steady_availability", executor=executor)
        assert measured.solve(**band, executor=executor).to_csv() == here
        with pytest.raises(lg.LaguerreError, match="with m = -1"):
            measured.sweep({"m": [1, -1]}, "steady_availability", executor=executor)
    np.testing.assert_allclose(table["steady_availability"], MEANS / (MEANS + 3), rtol=1e-14)


def test_a_worker_that_is_lost_in_mid_sweep_changes_no_result(measured):
    question = {"grid": {"m": MEANS}, "measures": "availability", "times": [50, 200]}
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        victims, killed_at = [next(iter(client.run(os.getpid).values()))], []

        def kill(counting, done, total):
            if victims and 0 < done < total:
                os.kill(victims.pop(), signal.SIGKILL)
                killed_at.append(done)

        table = measured.sweep(**question, executor=client, progress=kill)
    assert killed_at and table.to_csv() == measured.sweep(**question).to_csv()


def test_a_simulation_that_loses_a_worker_gives_the_result_of_one_machine():
    class Ramp(stats.rv_continuous):
        def _pdf(self, x):
            return 2 * x

    # Plain pickle cannot ship a local class.
    unit = lg.repairable(Ramp(a=0, b=1)(scale=100), lg.lognormal(mean=4, cv=1))
    question = {"measures": ["availability", "mttf"], "times": [500, 3000], "method": "simulation", "runs": 50_000}
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        victims = [next(iter(client.run(os.getpid).values()))]

        def kill(counting, done, total):
            if victims and counting == "batches of runs" and done < total:
                os.kill(victims.pop(), signal.SIGKILL)

        spread = unit.solve(**question, executor=client, progress=kill)
    assert not victims and spread.to_csv() == unit.solve(**question).to_csv()


class Recording(concurrent.futures.ThreadPoolExecutor):
    def __init__(self):
        super().__init__(2)
        self.futures = []

    def submit(self, *task):
        self.futures.append(super().submit(*task))
        return self.futures[-1]


def test_workers_find_their_way_past_pilots_to_the_runs_of_a_rare_event():
    pumps = lg.component("p", lg.weibull(shape=1.5, mean=2000), lg.lognormal(mean=8, cv=1), count=3, needed=1, crews=1)
    question = {"measures": "unreliability", "times": 8760, "precision": 0.03}
    with Recording() as executor:
        spread = lg.blocks(pumps).solve(**question, executor=executor)
    assert spread.to_csv() == lg.blocks(pumps).solve(**question).to_csv()
    assert executor.futures and all(None not in future.result() for future in executor.futures)


def test_an_executor_that_cancels_ends_the_sweep(measured):
    class Cancelling:
        def submit(self, *task):
            future = concurrent.futures.Future()
            future.cancel()
            return future

    with pytest.raises(concurrent.futures.CancelledError):
        measured.sweep({"m": MEANS}, "mttf", executor=Cancelling())


def test_callbacks_may_solve(measured):
    class Solving(stats.rv_continuous):
        def _pdf(self, x):
            return 2 * x * mttf(measured) / 97

        def _cdf(self, x):
            return x * x

        def _ppf(self, p):
            return np.sqrt(p)

    unit = lg.from_dict(
        {"model": "blocks", "structure": "a", "parameters": {"m": 1}}
        | {"components": {"a": {"lifetime": Solving(a=0, b=1)(), "repair": "exponential(mean = m)"}}}
    )
    with concurrent.futures.ThreadPoolExecutor(2) as executor:
        table = unit.sweep({"m": MEANS}, "mttf", executor=executor, progress=lambda *_: mttf(measured))
    np.testing.assert_allclose(table["mttf"], 2 / 3, rtol=1e-10)
    assert lg.invert(lambda s: mttf(measured) / s, times=1).value == pytest.approx(97)


def test_a_long_quantile_stops_at_ctrl_c():
    slow = lg.sum(lg.weibull(shape=1.5, mean=3), lg.lognormal(mean=4, cv=1))
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        slow.quantile(np.linspace(0.01, 0.99, 1_000_000))
    assert slow.cdf(0) == 0


def mttf(model):
    return model.solve("mttf")["mttf"].value


def test_a_forked_child_can_solve(measured):
    here = mttf(measured)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(mttf, [measured]).get(timeout=60) == here


def test_a_long_call_lets_other_threads_run_and_stops_at_ctrl_c(unit):
    has_begun = threading.Event()

    def interrupt():
        has_begun.wait()
        time.sleep(0.1)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        unit.solve(**ENDLESS, progress=lambda *_: has_begun.set())
    assert unit.solve("availability", 0)["availability"].value == 1


def test_an_exception_from_progress_ends_the_call(unit):
    def give_up(counting, done, total):
        raise TimeoutError(counting)

    with pytest.raises(TimeoutError):
        unit.solve(**ENDLESS, progress=give_up)
