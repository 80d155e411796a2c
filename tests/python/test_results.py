"""Results as numbers, as tables and as pictures."""

import math
import pickle
from xml.etree import ElementTree

import laguerre as lg
import numpy as np
import pytest


def test_values_act_as_numbers_and_arrays():
    solution = lg.load("two-state", mu=0.9).solve(["availability", "steady_availability"], [0, 1])
    number, curve = solution["steady_availability"], solution["availability"]
    assert 1 - number == pytest.approx(0.1) and 0.8 < number < 1 and f"{number:.1%}" == "90.0%"
    assert round(number, 3) == 0.9 and int(10.5 * number) == 9 and math.sqrt(number) == pytest.approx(0.9**0.5)
    assert list(curve - number) == pytest.approx([0.1, 0.1 / math.e]) and f"{curve:.2f}" == "[1.00, 0.94]"
    assert len(curve) == 2 and curve[-1] == min(curve) == np.min(curve) and (curve > 0.95).tolist() == [True, False]
    curve += 1
    assert curve[0] == 2 and solution["availability"][0] == 1
    assert solution["availability"] and number in {number} and number not in (None, "text") and not np.iterable(number)


def test_importance_is_ranked_in_the_long_run_or_at_a_time():
    slow = lg.component("slow", lg.exponential(rate=0.001), lg.exponential(rate=0.004))
    quick = lg.component("quick", lg.exponential(rate=1), lg.exponential(rate=9))
    model = lg.blocks(lg.series(quick, slow))
    table = model.importance().to_pandas()
    assert list(table.index) == ["slow", "quick"] and table["birnbaum"].tolist() == pytest.approx([0.9, 0.8])
    assert list(model.importance(1).to_pandas().index) == ["quick", "slow"]


def test_a_notebook_shows_the_digits_and_marks_of_the_text(unit):
    solution = unit.solve("availability", np.arange(1, 200), method="simulation", runs=200)
    page = ElementTree.fromstring(f"<div>{solution._repr_html_().replace('<br>', ' ')}</div>")
    rows = [[cell.text or "" for cell in row] for row in page.iter("tr")]
    assert "Simulated" in page.findtext("p") and "±" in rows[1][1] and len(rows) < 70 and rows[-1][0] == "199"
    assert all(cell in repr(solution) for cell in rows[1])


def test_laws_and_models_have_pictures(tmp_path):
    assert "density" in lg.weibull(shape=2, mean=9)._repr_svg_()
    assert "distribution function" in lg.empirical([1, 2, 6])._repr_svg_()
    assert lg.law("exponential(mean = mtbf)")._repr_svg_() is None and lg.load("thesis-2")._repr_svg_() is None
    lg.load("web-tier").draw(tmp_path / "web.png")
    assert (tmp_path / "web.png").read_bytes().startswith(b"\x89PNG")


def test_a_fault_tree_opens_at_any_gate(tmp_path):
    events = "".join(f'<define-basic-event name="{name}"><float value="0.1"/></define-basic-event>' for name in "abc")
    (tmp_path / "t.xml").write_text(
        '<opsa-mef><define-fault-tree name="t">'
        '<define-gate name="all"><or><gate name="both"/><basic-event name="c"/></or></define-gate>'
        '<define-gate name="both"><and><basic-event name="a"/><basic-event name="b"/></and></define-gate>'
        f"{events}</define-fault-tree></opsa-mef>"
    )
    assert steady_down(lg.load(tmp_path / "t.xml")) == pytest.approx(0.109)
    assert steady_down(pickle.loads(pickle.dumps(lg.load(tmp_path / "t.xml", top="both")))) == pytest.approx(0.01)


def steady_down(model):
    return model.solve("unavailability", 1)["unavailability"].value


def test_a_pickled_result_draws_the_same_lines(measured):
    results = [
        measured.solve("availability", [0, 50, 100], progress=lambda *_: None),
        measured.sweep({"m": [50, 100]}, "mttf"),
        measured.downtime(200),
        measured.optimize({"m": (10, 20)}, maximize="mttf"),
        lg.fit([120, 340, 500, 90, 450], family="weibull"),
    ]
    for result in results:
        copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result))))
        drawn, again = ([own.get_xydata().tolist() for own in np.ravel(own.plot())[0].lines] for own in (result, copy))
        assert drawn and drawn == again
    assert "<svg" in pickle.loads(pickle.dumps(results[0])).report()
