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
