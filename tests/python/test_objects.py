"""Models from objects, against closed forms and against the files that say the same."""

import inspect
import math
import pickle
import re
import tomllib
from pathlib import Path

import laguerre as lg
import numpy as np
import pandas as pd
import pytest
from laguerre._blocks import ComponentKeys
from laguerre._load import ModelKeys

ROOT = Path(__file__).parents[2]
HOURS = {"uptime": [820, 1340, 1500, 990, 1450, 2100], "repair": [5, 9, 3, 12, 7, 6]}


def steady(model):
    return model.solve("steady_availability")["steady_availability"].value


def up(name, chance):
    return lg.component(name, availability=chance)


def keys_of(table):
    source = (ROOT / "src/input/keys.rs").read_text()
    return set(re.findall(r'"(\w+)"', re.search(rf'"{table}",\s*&\[(.*?)\]', source, re.DOTALL)[1]))


def test_every_key_of_a_model_file_is_a_keyword():
    def keywords(function):
        return set(inspect.signature(function).parameters)

    assert keys_of("component") == {*ComponentKeys.__annotations__, "lifetime", "repair"}
    assert keys_of("every file") == {*ModelKeys.__annotations__, "model"}
    assert keys_of("blocks") - keywords(lg.blocks) == {"groups", "components"}
    assert keys_of("common_cause") == keywords(lg.common_cause)
    assert keys_of("state") == keywords(lg.state) - {"name"}
    assert keys_of("transition") - {"from"} == keywords(lg.transition) - {"source"}


def test_a_bridge_with_awkward_names_has_its_closed_form():
    a, b, c, d, e = (up(name, 0.9) for name in ("pump a", "o'clock", "series", '<b>"', "насос"))
    bridge = lg.blocks(lg.parallel(lg.series(a, b), lg.series([c, d]), lg.series(a, e, d), lg.series(c, e, b)))
    assert steady(bridge) == pytest.approx(2 * 0.9**2 + 2 * 0.9**3 - 5 * 0.9**4 + 2 * 0.9**5, abs=1e-14)
    assert "pump a" in bridge._repr_svg_() and "<b>" not in bridge._repr_svg_()
    assert set(bridge.importance().components) == {own.name for own in (a, b, c, d, e)}
    assert "<b>" not in bridge.importance()._repr_html_()
    cuts = bridge.cuts(1)
    assert cuts.count == 4 and cuts.to_pandas()["probability"].tolist() == pytest.approx([0.01, 0.01, 1e-3, 1e-3])


def test_a_deep_and_shared_structure_is_never_written_out():
    shared = chain = up("first", 0.5)
    for k in range(60):
        shared = lg.parallel(shared, lg.series(shared, up(f"spare {k}", 0.5)))
    for k in range(1500):
        chain = lg.series(chain, up(f"link {k}", 0.999))
    assert steady(lg.blocks(shared)) == pytest.approx(0.5)
    assert steady(lg.blocks(chain)) == pytest.approx(0.5 * 0.999**1500, rel=1e-11)


def test_objects_make_the_keys_that_a_file_would():
    a, b = (lg.component(name, lg.exponential(rate=1), "exponential(rate = 9)", crew="fitters") for name in "ab")
    cause = lg.common_cause(a, b, beta=0.1)
    model = lg.blocks(lg.at_least(1, a, b, name="pair"), crews={"fitters": 1}, common_cause=cause, times=5)
    unit = {"lifetime": "exponential(rate = 1.0)", "repair": "exponential(rate = 9)", "crew": "fitters"}
    assert tomllib.loads(model.text) == {
        "model": "blocks",
        "times": [5],
        "structure": "pair",
        "groups": {"pair": "at_least(1, a, b)"},
        "crews": {"fitters": 1},
        "common_cause": [{"members": ["a", "b"], "beta": 0.1}],
        "components": {"a": unit, "b": unit},
    }


def test_states_share_a_clock_and_take_parameters():
    mean = lg.Parameter("mean", 400)
    two, one, none = lg.state("two", up=True), lg.state("one", up=True), lg.state("none", up=False)
    moves = [lg.transition(two, one, rate=2 / mean), lg.transition("one", {none: 1}, rate=1 / mean)]
    repairs = [lg.transition(*ends, lg.deterministic(12), clock="shop") for ends in ((one, two), (none, one))]
    table = lg.states(moves, repairs).sweep({mean: [100, 400]}, "mttf")
    # Gaver's mean time to failure of a parallel pair.
    assert table["mttf"] == pytest.approx(table[mean] * (1 + 0.5 / -np.expm1(-12 / table[mean])), rel=1e-10)


def test_a_parameter_goes_into_laws_and_brings_its_uncertainty():
    days = lg.Parameter("days", 4, uncertainty=lg.uniform(min=3, max=5))
    life = lg.weibull(shape=2, mean=lg.Parameter("hours", np.float64(24) * days + -1))
    assert life.mean() == pytest.approx(95)
    band = lg.repairable(life, lg.deterministic(1)).solve("mttf", band=0.5)["mttf"]
    assert [band.low, band.value, band.high] == pytest.approx([83, 95, 107], abs=0.5)


def test_fits_serve_as_laws_each_with_its_own_uncertainty():
    first = lg.fit(HOURS, family="weibull", repair_family="lognormal")
    second = lg.fit({"uptime": [3 * own for own in HOURS["uptime"]]}, family="weibull")
    assert first.lifetime["family"] == "weibull" and first.lifetime == first.to_dict()["lifetime"]
    asked = {"measures": "steady_unavailability", "band": 0.9}
    alone = lg.blocks(lg.component("a", first.lifetime, first.repair)).solve(**asked)[asked["measures"]]
    own = first.model.solve(**asked)[asked["measures"]]
    assert np.allclose([alone.low, alone.value, alone.high], [own.low, own.value, own.high], rtol=0.1, atol=0)

    copy = pickle.loads(pickle.dumps(first))
    parts = [lg.component(name, fit.lifetime) for name, fit in zip("abc", (first, second, copy), strict=True)]
    parameters = lg.blocks(lg.series(parts)).parameters
    assert list(parameters) == ["lifetime_shape", "lifetime_scale", "lifetime_shape_2", "lifetime_scale_2"]
    assert parameters["lifetime_scale_2"] == pytest.approx(3 * parameters["lifetime_scale"], rel=1e-6)


def test_a_fit_is_not_taken_for_what_it_is_not():
    ages = pd.DataFrame({"age": [10, 30, 45, 55, 60, 70], "failed": [1, 1, 1, 1, 1, 0]})
    wearing = lg.fit(ages, age="age", failed="failed", family="power-law").lifetime
    unit = lg.blocks(lg.component("a", wearing, lg.deterministic(0)))
    assert unit.solve("failures", 70)["failures"].value == pytest.approx(5, rel=1e-6)
    with pytest.raises(lg.LaguerreError, match="minimal repair"):
        lg.repairable(wearing, lg.deterministic(0))
    logged = lg.fit(ROOT / "docs/examples/outages.csv")
    with pytest.raises(lg.LaguerreError, match="in days and in hours"):
        lg.blocks(lg.component("a", logged.lifetime), time_unit="days")


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: lg.blocks(lg.series(up("a", 0.9), up("a", 0.8))), "two different components"),
        (lambda: lg.blocks(lg.series(up(f"a{k}", lg.Parameter("p", k / 9)) for k in (1, 2))), "different parameters"),
        (lambda: lg.blocks(lg.component("a", lg.exponential(mean=1), count=2, needed=3)), "needed"),
        (lambda: lg.series("a"), "expected what `component` makes"),
        (lambda: lg.at_least(up("a", 0.9)), "how many"),
        (lambda: lg.component(lg.exponential(mean=1)), "its name"),
        (lambda: lg.Parameter("two words", 1), "a parameter's name"),
        (lambda: lg.Parameter("p", 1) * math.nan, "not a number"),
        (lambda: lg.states(lg.state("a", up=True), lg.transition("a", "b", rate=1)), "`b`"),
    ],
)
def test_a_slip_is_named(build, message):
    with pytest.raises(lg.LaguerreError, match=message):
        build()


def test_an_unknown_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="replace_at"):
        lg.component("a", lg.exponential(mean=1), replace_at=3)
