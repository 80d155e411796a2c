"""Routes, explanations, and the kernel as a matrix series."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import laguerre as lg
import numpy as np
import pytest


def test_each_measure_has_its_route_and_an_explanation_when_asked():
    model = lg.load("weibull-lognormal")
    solution = model.solve(["availability", "reliability"], [100])
    assert (solution["availability"].route, solution["reliability"].route) == (("laguerre",), ("laws",))
    assert solution.explanation is None
    assert "passed over steps" in model.solve("availability", [100], explain=True).explanation
    assert model.solve("availability", [100], method="convolution")["availability"].route == ("convolution",)


def test_the_powers_of_a_kernel_count_the_stays():
    basis = lg.Basis.window(4)
    kernel = lg.repairable(lg.exponential(rate=2), lg.exponential(rate=2), count=1).kernel(basis)
    # Three stays of rate 2 take an Erlang time, and lead from up to down.
    assert (kernel**3).invert([1.0])[0] == pytest.approx(np.array([[0, 1], [1, 0]]) * 4 * np.exp(-2), abs=1e-11)
    total = kernel.renewal_inverse()
    assert (total - kernel @ total).sharp == pytest.approx(lg.MatrixSeries.unit(2, basis).sharp, abs=1e-13)
    rebuilt = lg.MatrixSeries.from_entries([[kernel[i, j] for j in range(2)] for i in range(2)])
    assert (pickle.loads(pickle.dumps(rebuilt)).sharp == kernel.sharp).all()


def test_series_that_do_not_fit_are_refused():
    unit = lg.MatrixSeries.unit(2, lg.Basis(8))
    with pytest.raises(lg.LaguerreError, match="do not fit"):
        unit @ lg.MatrixSeries.unit(3, lg.Basis(8))
    with pytest.raises(lg.LaguerreError, match="bases"):
        unit + lg.MatrixSeries.unit(2, lg.Basis(8, scale=2))


def test_what_has_no_exact_form_is_simulated_and_says_so():
    pumps = {"lifetime": "weibull(shape = 1.5, mean = life)", "repair": "lognormal(mean = 8, cv = 1)", "count": 3}
    keys = {"model": "blocks", "structure": "p", "components": {"p": pumps | {"needed": 1, "crews": 1}}}
    model = lg.from_dict(keys | {"parameters": {"life": 20000}})
    solution = model.solve("unreliability", 8760, precision=0.1)
    risk = solution["unreliability"]
    assert risk.simulated
    assert risk.error < 0.1 * risk.value < 1e-7
    assert "simulated" in repr(risk)
    assert solution.to_pandas()["unreliability simulated"].all()
    with pytest.warns(lg.ToleranceWarning, match="simulated"):
        model.solve("unreliability", 8760)
    ask = partial(model.sweep, {"life": [1e4, 2e4]}, "unreliability", 8760, precision=0.1)
    with ThreadPoolExecutor(2) as executor:
        remote = ask(executor=executor)
    assert remote.runs[1].measures["unreliability"].simulated
    assert remote["unreliability"].tolist() == ask()["unreliability"].tolist()
