import math
import pickle

import laguerre as lg
import numpy as np
import pandas as pd
import pytest


def test_a_solution_has_arrays_errors_and_every_form(unit, tmp_path):
    solution = unit.solve(["availability", "mttf"], times=[10, 500], twin=True)
    availability = solution["availability"]
    np.testing.assert_allclose(availability.values, [0.986291559575, 0.960183955056], atol=1e-11, rtol=0)
    assert solution.converged and availability.errors.max() < 1e-10
    assert solution["mttf"].value == pytest.approx(90.2745292950934, abs=1e-10)
    assert solution.twin["availability"].values[1] == pytest.approx(0.960183971779, abs=1e-11)
    frame = solution.to_pandas()
    assert list(frame.index) == [10, 500] and frame["availability"].tolist() == availability.values.tolist()
    assert "0.986291559" in repr(solution) and "0.986291559" in solution._repr_html_()
    assert [line.get_label() for line in solution.plot().lines] == ["as given", "exponential twin"]
    solution.report(tmp_path / "report.html")
    assert "<svg" in (tmp_path / "report.html").read_text()
    assert repr(pickle.loads(pickle.dumps(solution))) == repr(solution)


def test_a_missed_tolerance_warns_at_the_callers_line(unit):
    with pytest.warns(lg.ToleranceWarning, match="misses the tolerance") as caught:
        assert not unit.solve("availability", 10, tol=1e-20).converged
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda unit: unit.solve("availabilty", 1), "availability"),
        (lambda unit: unit.solve("availability", [1, float("nan")]), "time"),
        (lambda unit: unit.solve("availability", [[1, 2]]), "flat list"),
        (lambda unit: unit.solve("availability", 1, method="magic"), "method"),
        (lambda unit: unit.solve("availability", 1, runs=-1), "runs"),
        (lambda unit: unit.sweep({"x": [1]}), "parameter"),
        (lambda _: lg.load("two-stat"), "two-state"),
        (lambda _: lg.load("missing.toml"), "missing.toml"),
        (lambda _: lg.loads("model = 'blocks'\nstructur = 'a'"), "line 2"),
        (lambda _: lg.from_dict({"model": "blocks", "structure": object()}), "structure"),
    ],
)
def test_bad_input_is_a_value_error_that_says_why(unit, ask, words):
    with pytest.raises(ValueError, match=words):
        ask(unit)


def test_users_text_stays_text():
    keys = {"model": "blocks", "title": '<b>"$x$"\\</b>', "structure": "'web-1'"}
    model = lg.from_dict(keys | {"components": {"web-1": {"lifetime": lg.exponential(rate=1)}}})
    solution = model.solve("availability", [1, 2], importance=True)
    assert model.title == keys["title"] and "<b>" not in solution._repr_html_() + solution.report()
    assert solution["birnbaum('web-1')"].values.tolist() == [1, 1]


def test_models_pickle_with_their_data_files(measured, tmp_path):
    copy = pickle.loads(pickle.dumps(measured.with_parameters(m=297)))
    assert copy.solve("steady_availability")["steady_availability"].value == pytest.approx(0.99, abs=1e-14)

    (tmp_path / "c.tra").write_text("ctmc\n0 1 1\n1 0 3\n")
    (tmp_path / "c.lab").write_text("#DECLARATION\ninit down\n#END\n0 init\n1 down\n")
    packed = pickle.dumps(lg.load(tmp_path / "c.tra", up="!down"))
    (tmp_path / "c.tra").unlink()
    assert float(pickle.loads(packed).solve("steady_availability")["steady_availability"]) == pytest.approx(0.75)


def test_a_sweep_has_a_row_for_each_point():
    model = lg.repairable("exponential(rate = a)", "exponential(rate = b)", a=1, b=1)
    table = model.sweep({"a": [1, 2], "b": "3:5:1"}, "availability", times=[0.1, 1])
    a, b, t = table["a"][:, None], table["b"][:, None], table.times
    np.testing.assert_allclose(table["availability"], (b + a * np.exp(-(a + b) * t)) / (a + b), rtol=1e-12)
    assert len(table) == 6 and len(table.to_pandas()) == 12 and table["b"].tolist() == [3, 4, 5] * 2


def test_decisions(measured):
    solution = measured.solve("steady_availability", sensitivity=True, band=0.9)
    slope, own = solution.sensitivities["steady_availability"]["m"], solution["steady_availability"]
    assert abs(slope.value - 3 / 100**2) <= slope.error < 1e-9
    ends = 97 * np.exp(0.2 * 1.6448536 * np.array([-1, 1]))
    np.testing.assert_allclose([own.low, own.high], ends / (ends + 3), rtol=1e-4)
    assert solution.band["draws"] == 1024 and len(solution.plot().patches) == 1

    best = measured.optimize({"m": (10, 297)}, maximize="steady_availability")
    assert best.places == {"m": "upper bound"} and best.value == pytest.approx(0.99)
    assert best.plot().get_xlabel() == "m"


def test_check_release_moments_and_downtime(unit):
    check = unit.check("availability", [10], runs=5000)
    assert check.agrees and set(check.methods) == {"laguerre", "convolution", "simulation"}
    keys = {"model": "tokuno-yamada", "lifetime": "exponential(rate = 0.2 * 0.9^n)", "perfect_debugging": 0.9}
    release = lg.load(keys).release(reliability=0.95, mission=2.5, costs=[1, 10, 0.2], fault_content=30)
    assert (release.failures, round(release.time, 2)) == (25, 491.74)  # Tokuno (1999), table 2.3
    entry = lg.load("general-1984").moments(10).entry
    np.testing.assert_allclose(entry["coefficients"], entry["recursion"], atol=1e-6)
    risk = unit.downtime(100, at=[0, 5], twin=True)
    assert risk.exceeds.values[0] == pytest.approx(1 - np.exp(-1), abs=1e-10) and len(risk.plot().lines) == 2


HOURS, FAILED = [120, 340, 500, 90, 450], [True, True, False, True, False]


def test_fit_takes_a_file_a_frame_and_arrays(tmp_path):
    frame = pd.DataFrame({"hours": HOURS, "failed": FAILED})
    frame.to_csv(tmp_path / "lives.csv", index=False)
    spans = pd.DataFrame({"lifetime": pd.to_timedelta(HOURS, unit="h"), "failed": FAILED})
    for data, options in [(tmp_path / "lives.csv", {}), (frame, {}), (spans, {}), (HOURS, {"failed": FAILED})]:
        fitted = lg.fit(data, family="exponential", **options)
        assert fitted.lifetime["parameters"]["rate"] == pytest.approx(3 / 1500)
    both = lg.fit(lifetime=np.array(HOURS) + 0.5, repair=[1, 2, 6], family="exponential")
    assert float(both.model.solve("steady_unavailability")["steady_unavailability"]) == pytest.approx(3 / 303.5)
    both.save(tmp_path / "m.toml")
    assert lg.load(tmp_path / "m.toml").parameters == both.model.parameters and len(both.plot()) == 2


def test_fit_takes_a_log_with_timestamps():
    start = pd.Timestamp("2025-03-01", tz="Europe/Paris") + pd.to_timedelta([0, 300, 700, 1200], unit="h")
    log = pd.DataFrame({"start": start, "end": start + pd.to_timedelta([1, 2, 6, 3], unit="h")})
    assert lg.fit(log, family="exponential").repair["parameters"]["rate"] == pytest.approx(1 / 3)


def test_fit_does_not_pair_or_drop_values_in_silence():
    hours, failed = pd.Series(HOURS), pd.Series(FAILED)
    with pytest.raises(lg.LaguerreError, match="indexes differ"):
        lg.fit(hours.sort_values(), failed=failed)
    assert "1 of the values of lifetime" in repr(lg.fit([1, 2, 3, np.nan], family="exponential"))


def test_a_keyword_that_no_law_uses_is_a_key_of_the_unit():
    unit = lg.repairable("weibull(shape = 2, scale = s)", lg.exponential(mean=10), s=1000, replace_at_age=300)
    assert unit.parameters == {"s": 1000}
    mttf = 1000 * math.sqrt(math.pi) / 2 * math.erf(0.3) / -math.expm1(-0.09)
    assert unit.solve("mttf")["mttf"].value == pytest.approx(mttf, rel=1e-9)
    with pytest.raises(lg.LaguerreError, match="replace_at_age"):
        lg.repairable(lg.exponential(mean=9), lg.exponential(mean=1), replace_at_ag=300)


def test_a_probable_slip_is_warned_of():
    unit = {"lifetime": "exponential(mean = 9)", "repair": "exponential(mean = 1)"}
    with pytest.warns(lg.InputWarning, match="forgotten"):
        model = lg.from_dict({"model": "blocks", "structure": "a", "components": {"a": unit, "forgotten": unit}})
    assert model.solve("steady_availability")["steady_availability"].value == pytest.approx(0.9)


def test_a_fault_tree_is_a_model(tmp_path):
    gates = "".join(
        f"<define-gate name='{kind}'><{kind}><event name='a'/><event name='b'/></{kind}></define-gate>"
        for kind in ("and", "or")
    )
    events = "".join(f"<define-basic-event name='{name}'><float value='0.1'/></define-basic-event>" for name in "ab")
    path = tmp_path / "tree.xml"
    path.write_text(f"<opsa-mef><define-fault-tree name='t'>{gates}{events}</define-fault-tree></opsa-mef>")
    assert lg.load(path, top="or").solve("unavailability", 1)["unavailability"].value == pytest.approx(0.19)
    with pytest.raises(lg.LaguerreError, match="several top events"):
        lg.load(path)
